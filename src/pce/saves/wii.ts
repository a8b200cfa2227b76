import { bigEndian, crc32, encodeLatin1, u32be } from "../../../protocol/index.js";
import { LARGEST_BRAM } from "../bram/layout.js";

export const WII_MAGIC = "$PCE";
export const WII_FILE_BYTES = 8224;
const SEED_AT = 4;
const CHECK_AT = 8;
const IMAGE_AT = 16;
const BLOCK_BYTES = 4;

/** The first block's key is the seed; each later one's is the complement of the scrambled block before it. */
function keyAt(file: Uint8Array, index: number): number {
  return index < BLOCK_BYTES ? file[SEED_AT + index]! : ~file[IMAGE_AT + index - BLOCK_BYTES]!;
}

export function unscrambleWii(file: Uint8Array): Uint8Array {
  return Uint8Array.from({ length: LARGEST_BRAM }, (_, index) => file[IMAGE_AT + index]! ^ keyAt(file, index));
}

export function wiiCheckHolds(file: Uint8Array, image: Uint8Array): boolean {
  return u32be(file, CHECK_AT) === crc32(image);
}

/** The Wii's file for an 8 KB image. The seed and the bytes of unknown meaning come from `original`, or are zero. */
export function scrambleWii(image: Uint8Array, original: Uint8Array = new Uint8Array(WII_FILE_BYTES)): Uint8Array {
  const file = new Uint8Array(original);
  file.set(encodeLatin1(WII_MAGIC));
  file.set(bigEndian(crc32(image), 4), CHECK_AT);
  for (let index = 0; index < LARGEST_BRAM; index++) file[IMAGE_AT + index] = image[index]! ^ keyAt(file, index);
  return file;
}
