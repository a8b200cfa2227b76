import { bigEndian, crc16, u16be } from "../../protocol/index.js";
import type { CdTextBlock, CdTextFields } from "./disc.js";

export const PACK_BYTES = 18;
export const PAYLOAD_BYTES = 12;
export const PAYLOAD_AT = 4;
export const GENRE_CODE_BYTES = 2;
export const MOST_BLOCKS = 8;
export const MOST_PACKS_A_BLOCK = 256;
/** The largest CD-Text that can exist, with a drive's header and a file's closing zero. */
export const LARGEST_CD_TEXT_BYTES = 4 + MOST_BLOCKS * MOST_PACKS_A_BLOCK * PACK_BYTES + 1;
/** In a pack's fourth byte, above the block number and the character position. */
export const DOUBLE_BYTE_BIT = 0x80;
/** A string that is only this stands for the previous track's. */
export const TAB = 9;

/** The pack types that hold a string for the disc and one for each track. */
export const FIELD_TYPES: Readonly<Record<keyof CdTextFields, number>> = {
  title: 0x80,
  performer: 0x81,
  songwriter: 0x82,
  composer: 0x83,
  arranger: 0x84,
  message: 0x85,
  code: 0x8e,
};
export const PackType = { first: 0x80, discId: 0x86, genre: 0x87, sizes: 0x8f } as const;
/** Offsets in the 36 bytes of a block's three size packs. */
export const Sizes = {
  encoding: 0,
  firstTrack: 1,
  lastTrack: 2,
  packCounts: 4,
  lastPacks: 20,
  languages: 28,
  length: 36,
} as const;
export const ENCODING_CODES: Readonly<Record<CdTextBlock["encoding"], number>> = {
  latin1: 0,
  ascii: 1,
  "ms-jis": 0x80,
};

const CRC_AT = 16;
const crcOf = (pack: Uint8Array): number => crc16(pack.subarray(0, CRC_AT), 0) ^ 0xffff;

export function packCrc(pack: Uint8Array): "good" | "absent" | "bad" {
  const stored = u16be(pack, CRC_AT);
  if (stored === crcOf(pack)) return "good";
  return stored === 0 ? "absent" : "bad";
}

export function sealPack(pack: Uint8Array): Uint8Array {
  pack.set(bigEndian(crcOf(pack), 2), CRC_AT);
  return pack;
}
