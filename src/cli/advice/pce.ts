import type { Advice } from "./advice.js";

const BARE_DATA = "For bare data, give the save's name and add --data.";

const BY_CONTENT: Readonly<Record<string, string>> = {
  data: BARE_DATA,
  disc: "Try `discwire pce info`.",
  entry: "Put it into a save file with `discwire bram put`.",
};

const BY_SAVE_SOURCE: Readonly<Record<string, string>> = {
  entry: "To rename a save, get and put it with --data.",
  file: "Name one, or use `discwire bram merge`.",
};

export const PCE_ADVICE: Advice = {
  usage: ({ saveSource }) => BY_SAVE_SOURCE[String(saveSource)],
  "file-exists": ({ isFormatted }) => (isFormatted ? "Add --force to erase it." : undefined),
  "not-backup-ram": ({ holds }) => BY_CONTENT[String(holds)],
  "not-pce-disc": "`discwire disc info` shows what it holds.",
  "bram-ambiguous": "Choose one with --id.",
  "bram-bad-checksum": "Use an older copy, or add --allow-damaged to take it as it is.",
  "bram-conflict": "Choose with --prefer first or --prefer last.",
  "bram-damaged": ({ problem }) =>
    problem === "bad-wii-check"
      ? "Convert it to keep its saves, or accept it with `discwire bram repair --checksums`."
      : "Run `discwire bram repair` first.",
  "bram-not-an-entry": BARE_DATA,
  "bram-save-exists": "Add --force to replace it.",
  "bram-unformatted": "Format it with `discwire bram format`.",
  "bram-unrepairable": "Add --drop-broken to cut it out and keep the sound saves.",
};
