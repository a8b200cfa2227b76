import type { Command } from "commander";
import type { Cli } from "./cli.js";

/** A command either describes itself to commander, or parses an older tool's arguments and returns its exit status. */
export type CommandModule =
  { define(command: Command, cli: Cli): void } | { run(args: readonly string[], cli: Cli): Promise<number> };

export const SUMMARIES: Readonly<Record<string, string>> = {
  cdi: "talk to a CD-i player: ROMs, saves, files, programs",
  rom: "examine a CD-i ROM dump on disk",
  disc: "read, verify, convert or dump a CD or an image",
  drive: "list and control CD drives",
  rip: "rip audio securely from a drive or an image",
  bram: "list, edit and convert PC Engine saves",
  pce: "show a PC Engine disc's boot block and overlays",
  sim: "serve a simulated player, or check an emulator's serial port",
  serve: "offer a player, disc or save over gRPC",
  web: "serve the browser page",
  trace: "print a recording",
  cdilink: "run with cdilink's options",
  cdparanoia: "run with cdparanoia's options",
  cdda2wav: "run with cdda2wav's options",
};

/** The commands that open a port or a drive. The older tools' commands take DISCWIRE_RECORD instead. */
export const RECORDING_COMMANDS: readonly string[] = ["cdi", "disc", "drive", "rip", "pce", "serve"];

/** Only the command that is run gets loaded. */
export function loadCommand(name: string): Promise<CommandModule> {
  return import(/* @vite-ignore */ `./${name}/command.js`);
}
