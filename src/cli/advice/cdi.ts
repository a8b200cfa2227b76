import type { ErrorDetails } from "../../../protocol/index.js";
import type { Advice } from "./advice.js";

const LIST_PORTS = "Plug the adapter in; `discwire cdi ports` lists the ports.";
const NOT_RUNNING = "Leave out --continue, and switch the player off and on. A stub stays running only after --keep.";

export const CDI_ADVICE: Advice = {
  usage: ({ ports }) => (ports === undefined ? undefined : "Choose one with --port."),
  "port-missing": ({ ports, path, tcp }) => {
    if (ports !== undefined) return "Plug one in, or name a port with --port; `--port sim` uses a simulated player.";
    if (tcp) return "Start the emulator or `discwire sim player` first, and check the address.";
    return path === undefined ? undefined : LIST_PORTS;
  },
  "port-failed": LIST_PORTS,
  "player-silent":
    "Start the command first, then switch the player on; `discwire cdi doctor` checks the cable. A player with no download subset needs the disc that `discwire cdi stub-disc` makes, and a stub that is already running needs --continue.",
  "line-garbage": ({ joining }) =>
    joining
      ? NOT_RUNNING
      : "Something is sending at another rate, or the adapter has TTL levels. If a stub is running, add --continue.",
  "line-noisy":
    "Check the cable and its ground wire, or try --baud 9600. If the player restarted, run the command again.",
  "stub-silent": ({ joining }) =>
    joining
      ? NOT_RUNNING
      : "The player may have been switched off or unplugged. Switch it off, run the command again, then switch it on.",
  "stub-did-not-start":
    "Try once more, in case the download was damaged. Discwire's stub may not suit this player: get CD-i Fan's cdistub (a605stub for a 605 with no extra memory) from cdiemu.org and add --stub FILE.",
  "stub-needed": "Leave out --no-stub, so that a full stub is downloaded.",
  "routine-crashed": "Restart the player and run the command again with --no-routines.",
  "memory-fault": "`discwire cdi memory` and `discwire cdi romlist` show what is there.",
  "verify-failed": ({ lineMayHelp }) => (lineMayHelp ? "Check the cable, or try --baud 9600." : undefined),
  "no-roms": "`discwire cdi modules` shows their addresses, and `discwire cdi upload` reads any range.",
  "rom-not-dumped": "`discwire cdi info --out FILE` records what the player shows, for a report.",
  "file-exists": ({ onPlayer }) =>
    onPlayer ? "Add --force to replace; the player's copy is kept on this computer first." : undefined,
  "file-protected": "Add --force to delete it all the same; the player writes it again when it starts.",
  "nvram-full": "Take a backup with `discwire cdi backup`, then delete a save with `discwire cdi rm`.",
  "nvram-image-unforced": "Add --force to do that. Its files and its chip are both kept on this computer first.",
  "undo-failed": ({ hadOld }) => {
    if (hadOld === undefined) return undefined;
    return hadOld
      ? "Once the player answers again, write the kept copy back with --force."
      : "Write it again with --force.";
  },
  "backup-damaged": "If you edited it on purpose, write it with `discwire cdi put`.",
  "backup-invalid": ({ hasLooseFiles }) =>
    hasLooseFiles
      ? "The saves beside it are ordinary files, which `discwire cdi put` writes one at a time."
      : undefined,
  "rules-invalid":
    "Discwire reads its own JSON format, not cditypes.rul. `discwire cdilink -dump cditypes.json` writes a copy to edit.",
  "module-missing": "`discwire rom modules` lists them.",
  "module-crc": ({ path }) =>
    path === undefined ? undefined : "Dump it again, or add --force to use it all the same.",
};

/** cdilink spells its options with one dash, and has no word for some. */
export const CDILINK_ADVICE: Advice = {
  ...Object.fromEntries(
    Object.entries(CDI_ADVICE).map(([code, entry]) => [
      code,
      (details: ErrorDetails): string | undefined =>
        (typeof entry === "function" ? entry(details) : entry)
          ?.replace("--no-stub", "-nostub")
          .replace("--baud", "-baudrate")
          .replaceAll(/--(?=port|continue|keep|stub|force)/g, "-"),
    ]),
  ),
  "routine-crashed": "Restart the player, and use `discwire cdi` with --no-routines.",
};
