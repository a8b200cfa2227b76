import type { Advice } from "./advice.js";

const FLAG_OF_SERVICE: Readonly<Record<string, string>> = {
  Player: "--player",
  Disc: "--disc",
  Drive: "--disc with a drive",
  BackupRam: "--bram",
};

export const BRIDGE_ADVICE: Advice = {
  usage: ({ isExposed }) => (isExposed ? "Add --token-file, --cert and --key, or listen on 127.0.0.1." : undefined),
  "bridge-read-only": "Start it with --writable.",
  "bridge-token": "Set DISCWIRE_BRIDGE_TOKEN to the one that it was started with.",
  "bridge-unreachable": "Check that `discwire serve` is running there, and that its certificate is trusted.",
  "device-missing": ({ service }) => {
    const flag = FLAG_OF_SERVICE[String(service)];
    return flag && `Start it with ${flag}.`;
  },
  "recording-invalid": ({ problem }) =>
    problem === "foreign"
      ? "--record makes one."
      : problem === "unplayable"
        ? "`discwire trace` prints it."
        : undefined,
};
