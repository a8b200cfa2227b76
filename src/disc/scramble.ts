import { RAW_SECTOR_BYTES } from "./address.js";
import { HEADER_AT, hasSync, MODE_AT } from "./sector.js";

/** The output of ECMA-130's shift register (x^15 + x + 1, preset to 1), lowest bit first. */
function makeSequence(): Uint8Array {
  const sequence = new Uint8Array(RAW_SECTOR_BYTES);
  let register = 1;
  for (let bit = HEADER_AT * 8; bit < RAW_SECTOR_BYTES * 8; bit++) {
    sequence[bit >> 3]! |= (register & 1) << (bit & 7);
    register = (register >> 1) | (((register ^ (register >> 1)) & 1) << 14);
  }
  return sequence;
}

let sequence: Uint8Array | undefined;

/** Scrambles a raw data sector in place, as it lies on the disc. Doing it again descrambles it. @public */
export function scrambleSector(sector: Uint8Array): void {
  sequence ??= makeSequence();
  const end = Math.min(sector.length, RAW_SECTOR_BYTES);
  for (let at = HEADER_AT; at < end; at++) sector[at]! ^= sequence[at]!;
}

/** Whether the sector at `offset` is scrambled, which turns modes 1 and 2 into 0x61 and 0x62. */
export function isScrambled(bytes: Uint8Array, offset = 0): boolean {
  return hasSync(bytes, offset) && (bytes[offset + MODE_AT] === 0x61 || bytes[offset + MODE_AT] === 0x62);
}

/**
 * The offset of the first sync pattern at or after `from`, or -1. Data that is read as audio arrives shifted.
 * @public
 */
export function findSync(bytes: Uint8Array, from = 0): number {
  for (let at = bytes.indexOf(0xff, from + 1); at > 0; at = bytes.indexOf(0xff, at + 1)) {
    if (hasSync(bytes, at - 1)) return at - 1;
  }
  return -1;
}
