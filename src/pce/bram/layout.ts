import { encodeLatin1, equalBytes, littleEndian, u16le } from "../../../protocol/index.js";

export const BRAM_TAG = encodeLatin1("HUBM");
/** Backup RAM is mapped here while it is in use, and its two pointers are addresses. */
export const BRAM_BASE = 0x8000;
export const LIMIT_AT = 4;
export const NEXT_FREE_AT = 6;
export const FIRST_ENTRY_AT = 16;
export const SMALLEST_BRAM = 2048;
export const LARGEST_BRAM = 8192;
/** The console probes for memory in steps of this size. */
export const BRAM_STEP = 256;

export const CHECKSUM_AT = 2;
/** The key is the 2-byte id and the 10-byte name. */
export const KEY_AT = 4;
export const KEY_BYTES = 12;
export const NAME_AT = 6;
export const ENTRY_HEADER_BYTES = 16;
export const TERMINATOR_BYTES = 2;

export function hasTag(bytes: Uint8Array, offset = 0): boolean {
  return equalBytes(bytes.subarray(offset, offset + BRAM_TAG.length), BRAM_TAG);
}

export function setWord(bytes: Uint8Array, offset: number, value: number): void {
  bytes.set(littleEndian(value, 2), offset);
}

/** One of the header's two pointers, as an offset. */
export function pointerAt(bytes: Uint8Array, offset: number): number {
  return u16le(bytes, offset) - BRAM_BASE;
}

/** The checksum that an entry, header included, ought to carry. */
export function entryChecksum(entry: Uint8Array): number {
  return entry.subarray(KEY_AT).reduce((sum, byte) => sum - byte, 0) & 0xffff;
}

export function checksumHolds(entry: Uint8Array): boolean {
  return u16le(entry, CHECKSUM_AT) === entryChecksum(entry);
}

export function buildEntry(key: Uint8Array, data: Uint8Array): Uint8Array {
  const entry = new Uint8Array(ENTRY_HEADER_BYTES + data.length);
  setWord(entry, 0, entry.length);
  entry.set(key, KEY_AT);
  entry.set(data, ENTRY_HEADER_BYTES);
  setWord(entry, CHECKSUM_AT, entryChecksum(entry));
  return entry;
}

/** Ends the chain of entries at `offset`. */
export function endChain(bytes: Uint8Array, offset: number): void {
  setWord(bytes, offset, 0);
  setWord(bytes, NEXT_FREE_AT, BRAM_BASE + offset);
}

export function limitIsPossible(bytes: Uint8Array): boolean {
  const limit = pointerAt(bytes, LIMIT_AT);
  return limit >= SMALLEST_BRAM && limit <= LARGEST_BRAM;
}

/** Emulators let the header and the length disagree both ways; only what both allow is safe to use. */
export function usableCapacity(bytes: Uint8Array): number {
  return hasTag(bytes) && limitIsPossible(bytes) ? Math.min(pointerAt(bytes, LIMIT_AT), bytes.length) : bytes.length;
}

/** Whether an entry of this size can lie at `offset` and leave room for the terminator. */
export function entryFits(offset: number, size: number, capacity: number): boolean {
  return size >= ENTRY_HEADER_BYTES && offset + size + TERMINATOR_BYTES <= capacity;
}
