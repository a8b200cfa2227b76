// The fields that UDF's structures share (ECMA-167, parts 1 and 3).
import { crc16, decodeLatin1, u8, u16le, u32le } from "../../../../protocol/index.js";
import { decodeUtf16 } from "../name-text.js";

export const Tag = {
  sparingTable: 0,
  primaryVolume: 1,
  anchor: 2,
  volumePointer: 3,
  partition: 5,
  logicalVolume: 6,
  terminator: 8,
  fileSet: 256,
  fileIdentifier: 257,
  moreExtents: 258,
  indirectEntry: 259,
  fileEntry: 261,
  extendedFileEntry: 266,
} as const;

/** A block of one of the volume's partitions. */
export interface UdfAddress {
  readonly block: number;
  readonly partition: number;
}

export const TAG_BYTES = 16;
const CHECKSUM_AT = 4;
const NO_ZONE = -2047;

/** What kind of descriptor the bytes hold, if its tag's checksum and its CRC are right. */
export function tagOf(bytes: Uint8Array): number | undefined {
  if (bytes.length < TAG_BYTES || u16le(bytes, 2) === 0) return undefined;
  let sum = 0;
  for (let at = 0; at < TAG_BYTES; at++) sum += at === CHECKSUM_AT ? 0 : bytes[at]!;
  const end = TAG_BYTES + u16le(bytes, 10);
  if ((sum & 0xff) !== bytes[CHECKSUM_AT] || end > bytes.length) return undefined;
  return crc16(bytes.subarray(TAG_BYTES, end), 0) === u16le(bytes, 8) ? u16le(bytes, 0) : undefined;
}

/** The block at which a descriptor says that it lies. */
export const statedBlock = (descriptor: Uint8Array): number => u32le(descriptor, 12);

/** The address in a long allocation descriptor, which begins with a length. */
export function longAddress(bytes: Uint8Array, at: number): UdfAddress {
  return { block: u32le(bytes, at + 4), partition: u16le(bytes, at + 8) };
}

/** The first byte gives the bits of each character: 8 or 16. */
export function decodeUdfText(bytes: Uint8Array): string {
  return bytes[0] === 16 ? decodeUtf16(bytes.subarray(1)) : decodeLatin1(bytes.subarray(1));
}

/** A text in a field of fixed size, whose last byte is the length in use. */
export function fixedText(bytes: Uint8Array, at: number, size: number): string {
  const used = Math.min(u8(bytes, at + size - 1), size - 1);
  return decodeUdfText(bytes.subarray(at, at + used)).split("\0")[0]!;
}

/** The name in a field that identifies a program or a standard, such as `*UDF Metadata Partition`. */
export function entityName(bytes: Uint8Array, at: number): string {
  return decodeLatin1(bytes.subarray(at + 1, at + 24)).split("\0")[0]!;
}

/** The low 12 bits of the first word are the zone, in minutes. */
export function udfDate(bytes: Uint8Array, at: number): Date | undefined {
  const zone = (u16le(bytes, at) << 20) >> 20;
  const year = u16le(bytes, at + 2);
  const { 0: month = 0, 1: day = 0, 2: hour = 0, 3: minute = 0, 4: second = 0 } = bytes.subarray(at + 4, at + 9);
  if (year < 1900 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return undefined;
  return new Date(Date.UTC(year, month - 1, day, hour, minute - (zone === NO_ZONE ? 0 : zone), second));
}
