import { DiscwireError } from "../../../protocol/index.js";
import type { BackupRam } from "../bram/backup-ram.js";
import { LARGEST_BRAM, SMALLEST_BRAM } from "../bram/layout.js";
import { packGzip, packRzip } from "./compression.js";
import { MEMORY_BASE_BYTES } from "./foreign.js";
import { scrambleWii } from "./wii.js";

/** An emulator, device or plain form that a save file can be made for. @public */
export type SaveTarget =
  | "raw"
  | "raw-8k"
  | "gzip"
  | "mednafen"
  | "retroarch"
  | "retroarch-rzip"
  | "mesen"
  | "geargrafx"
  | "ares"
  | "ootake"
  | "magic-engine"
  | "mister"
  | "mister-long"
  | "pocket"
  | "everdrive-pro"
  | "super-sd-system"
  | "wii";

/** What a {@link SaveTarget} expects. @public */
export interface SaveTargetInfo {
  /** What to call it in a sentence. */
  readonly title: string;
  /** The name that it looks for; `GAME` stands for the game's. */
  readonly fileName: string;
  /** The bytes of backup RAM that it has. */
  readonly capacity: number;
}

const small = (title: string, fileName: string): SaveTargetInfo => ({ title, fileName, capacity: SMALLEST_BRAM });
const large = (title: string, fileName: string): SaveTargetInfo => ({ title, fileName, capacity: LARGEST_BRAM });

/** Every {@link SaveTarget}. @public */
export const SAVE_TARGETS: Readonly<Record<SaveTarget, SaveTargetInfo>> = {
  raw: small("a plain 2 KB image", "GAME.sav"),
  "raw-8k": large("a plain 8 KB image", "GAME.sav"),
  gzip: small("a 2 KB image in gzip", "GAME.sav"),
  mednafen: small("Mednafen", "GAME.sav"),
  retroarch: small("RetroArch", "GAME.srm"),
  "retroarch-rzip": small("RetroArch, compressed", "GAME.srm"),
  mesen: small("Mesen2", "GAME.sav"),
  geargrafx: small("Geargrafx", "GAME.sav"),
  ares: small("ares", "GAME.bram"),
  ootake: small("Ootake", "bram/GAME_bram.dat"),
  "magic-engine": large("Magic Engine", "backup.ram"),
  mister: small("MiSTer", "GAME.sav"),
  "mister-long": small("MiSTer with Memory Base 128", "GAME.sav"),
  pocket: small("Analogue Pocket", "GAME.sav"),
  "everdrive-pro": small("Turbo EverDrive Pro", "gamedata/GAME/bram_exp.brm"),
  "super-sd-system": small("Super SD System 3", "bup/GAME.bup"),
  wii: large("Wii Virtual Console", "pcengine.bup"),
};

export function capacityOf(target: SaveTarget): number {
  if (Object.hasOwn(SAVE_TARGETS, target)) return SAVE_TARGETS[target].capacity;
  throw new DiscwireError("bad-argument", `"${target}" is not a known emulator or device.`, {
    hint: `Choose from ${Object.keys(SAVE_TARGETS).join(", ")}.`,
  });
}

function padded(image: Uint8Array, length: number, rest: Uint8Array = new Uint8Array(0)): Uint8Array {
  const bytes = new Uint8Array(length);
  bytes.set(image);
  bytes.set(rest.subarray(0, length - image.length), image.length);
  return bytes;
}

/**
 * The save file that `target` expects. Checksums are carried over as they are; saves that do not fit are `bram-full`.
 * `memoryBase` is the Memory Base 128 image for `mister-long`, which is otherwise blank.
 * @public
 */
export async function convertBackupRam(
  ram: BackupRam,
  target: SaveTarget,
  options: { readonly memoryBase?: Uint8Array } = {},
): Promise<Uint8Array> {
  const image = ram.resized(capacityOf(target)).bytes;
  switch (target) {
    case "gzip":
      return await packGzip(image);
    case "retroarch-rzip":
      return await packRzip(image);
    case "ootake":
      return padded(image, LARGEST_BRAM);
    case "mister-long":
      return padded(image, SMALLEST_BRAM + MEMORY_BASE_BYTES, options.memoryBase);
    case "wii":
      return scrambleWii(image);
    default:
      return image;
  }
}
