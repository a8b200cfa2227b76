// What the CRCs that a player computed say about the bytes that were read from it.
import { crc32 } from "../../../protocol/index.js";
import type { ShownBytes } from "./shown-bytes.js";

export interface ShownCrc {
  readonly start: number;
  readonly size: number;
  readonly crc: number;
}

/** A host reads a mirrored chip only once, where halves of at least this size have the same CRC. */
const SMALLEST_MIRROR = 32_768;

export const crcKey = (start: number, size: number): string => `${start}+${size}`;

/**
 * Proves the bytes that match a CRC, and fills in their mirrors. Where a CRC does not match, only what came in checked
 * frames stays proven.
 */
export function applyCrcs(bytes: ShownBytes, crcs: Iterable<ShownCrc>, framesAreChecked: boolean): void {
  const matched = new Map<string, number>();
  const failed: ShownCrc[] = [];
  // A mirror may itself be half of a larger one.
  for (const shown of [...crcs].sort((left, right) => left.size - right.size || left.start - right.start)) {
    const { start, size, crc } = shown;
    const read = bytes.likeliest(start, size);
    const twin = size >= SMALLEST_MIRROR ? matched.get(`${size} ${crc}`) : undefined;
    if (read.length < size) {
      if (twin !== undefined) bytes.prove(start, bytes.proven(twin, size));
    } else if (crc32(read) === crc) {
      bytes.prove(start, read);
      matched.set(`${size} ${crc}`, start);
    } else {
      failed.push(shown);
    }
  }
  for (const { start, size } of failed) {
    if (framesAreChecked) bytes.forgetUnproven(start, size);
    else bytes.doubt(start, size);
  }
}
