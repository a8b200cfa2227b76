import type { Command } from "commander";
import type { Cli } from "./cli.js";

/** A command either describes itself to commander, or parses an older tool's arguments and returns its exit status. */
type CommandModule =
  { define(command: Command, cli: Cli): void } | { run(args: readonly string[], cli: Cli): Promise<number> };

interface CommandEntry {
  readonly summary: string;
  load(): Promise<CommandModule>;
}

/** Only the command that is run gets loaded. */
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  cdi: { summary: "talk to a CD-i player: ROMs, saves, files, programs", load: () => import("./cdi/command.js") },
  rom: { summary: "examine a CD-i ROM dump on disk", load: () => import("./rom/command.js") },
  disc: { summary: "read, verify, convert or dump a CD or an image", load: () => import("./disc/command.js") },
  drive: { summary: "list and control CD drives", load: () => import("./drive/command.js") },
  rip: { summary: "rip audio securely from a drive or an image", load: () => import("./rip/command.js") },
  bram: { summary: "list, edit and convert PC Engine saves", load: () => import("./bram/command.js") },
  pce: { summary: "show a PC Engine disc's boot block and overlays", load: () => import("./pce/command.js") },
  sim: {
    summary: "serve a simulated player, or check an emulator's serial port",
    load: () => import("./sim/command.js"),
  },
  serve: { summary: "offer a player, disc or save over gRPC", load: () => import("./serve/command.js") },
  web: { summary: "serve the browser page", load: () => import("./web/command.js") },
  trace: { summary: "print a recording", load: () => import("./trace/command.js") },
  cdilink: { summary: "run with cdilink's options", load: () => import("./cdilink/command.js") },
  cdparanoia: { summary: "run with cdparanoia's options", load: () => import("./cdparanoia/command.js") },
  cdda2wav: { summary: "run with cdda2wav's options", load: () => import("./cdda2wav/command.js") },
};

/** The commands that open a port or a drive. The older tools' commands take DISCWIRE_RECORD instead. */
export const RECORDING_COMMANDS: readonly string[] = ["cdi", "disc", "drive", "rip", "pce", "serve"];
