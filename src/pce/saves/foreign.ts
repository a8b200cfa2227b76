import { DiscwireError } from "../../../protocol/index.js";
import { isEntryFile } from "../bram/backup-ram.js";
import { checksumHolds } from "../bram/layout.js";
import { startsWith } from "./compression.js";
import { WII_FILE_BYTES, WII_MAGIC } from "./wii.js";

type Identity = readonly [what: string, hint?: string, holds?: "disc" | "entry"];

export const MEMORY_BASE_BYTES = 131072;
const UNPACK = "Unpack it, and give the save file inside.";
const STATE = "Load it in the emulator, save in the game, and use the save file that this writes.";

const BY_MAGIC: readonly (readonly [magic: string, ...Identity])[] = [
  ["PK\x03\x04", "a ZIP archive", UNPACK],
  ["7z\xbc\xaf", "a 7-Zip archive", UNPACK],
  ["Rar!", "a RAR archive", UNPACK],
  ["\x1f\x8b", "compressed twice", UNPACK],
  ["#RZIPv", "an RZIP file of an unknown version, or compressed twice", "Save again with compression off."],
  ["MDFNSVST", "a Mednafen save state", STATE],
  ["RASTATE", "a RetroArch save state", STATE],
  ["MComprHD", "a CHD disc image", "Open it as a disc.", "disc"],
  [WII_MAGIC, `a Wii save that is cut short of its ${WII_FILE_BYTES} bytes`, "Extract it again."],
];

const BY_SIZE: Readonly<Record<number, Identity>> = {
  0: ["empty"],
  32768: ["32 KB without the HUBM tag, like the cartridge RAM of Populous or the Tsushin Booster"],
  70976: ["the size of a Wii save container (data.bin)", "Extract pcengine.bup from it with a Wii save tool."],
  [MEMORY_BASE_BYTES]: ["128 KB without the HUBM tag, like a Memory Base 128 image"],
};

function identify(content: Uint8Array): Identity {
  const known = BY_MAGIC.find(([magic]) => startsWith(content, magic));
  if (known) return [known[1], known[2], known[3]];
  if (isEntryFile(content) && checksumHolds(content)) {
    return ["a single save", "Import it into a save file.", "entry"];
  }
  return BY_SIZE[content.length] ?? [`${content.length} bytes that do not begin with the HUBM tag`];
}

/** The error for a file that is not backup RAM, saying what it is instead. */
export function notBackupRam(content: Uint8Array, name: string): DiscwireError {
  const [what, hint, holds] = identify(content);
  return new DiscwireError("not-backup-ram", `${name} is not PC Engine backup RAM: it is ${what}.`, {
    hint,
    details: holds && { holds },
  });
}
