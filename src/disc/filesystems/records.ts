import { decodeLatin1, u8, u16be, u32be, u32le } from "../../../protocol/index.js";
import { DATA_SECTOR_BYTES } from "../address.js";

/** The owner and attributes that CD-i and CD-ROM XA add to a directory record. @public */
export interface XaAttributes {
  /** The number of the owner's group. */
  readonly group: number;
  /** The number of the owner. */
  readonly user: number;
  /** Bits 0 to 10 are permissions; 11 Form 1, 12 Form 2, 13 interleaved, 14 CD audio, 15 directory. */
  readonly attributes: number;
  /** The number in the subheader of each of the file's sectors, or 0. */
  readonly fileNumber: number;
}

/** A directory record of ISO 9660 or of the CD-i file system, which share their layout. */
export interface DirectoryRecord {
  readonly name: Uint8Array;
  /** The first block of the data, after any extended attribute record. */
  readonly block: number;
  readonly size: number;
  readonly modified: Date | undefined;
  readonly flags: number;
  readonly isDirectory: boolean;
  /** For an interleaved file: this many blocks of its own, then `gap` of others'. */
  readonly unit: number;
  readonly gap: number;
  readonly xa: XaAttributes | undefined;
  /** What follows the name and any XA field. */
  readonly systemUse: Uint8Array;
}

export const RecordFlag = { hidden: 0x01, directory: 0x02, associated: 0x04, continues: 0x80 } as const;
export const XaBit = { form1: 0x0800, form2: 0x1000, interleaved: 0x2000, audio: 0x4000, directory: 0x8000 } as const;

const NAME_AT = 33;
const XA_FIELD_BYTES = 14;

/** Years since 1900, month, day, hour, minute, second, and the zone in quarter hours. All zeros means "not given". */
export function recordDate(bytes: Uint8Array): Date | undefined {
  // By index, since array destructuring makes an iterator for each entry of a disc.
  const { 0: year = 0, 1: month = 0, 2: day = 0, 3: hour = 0, 4: minute = 0, 5: second = 0, 6: zone = 0 } = bytes;
  if (month < 1 || month > 12 || day < 1 || day > 31) return undefined;
  return new Date(Date.UTC(1900 + year, month - 1, day, hour, minute - 15 * ((zone << 24) >> 24), second));
}

function xaAttributes(field: Uint8Array): XaAttributes {
  return { group: u16be(field, 0), user: u16be(field, 2), attributes: u16be(field, 4), fileNumber: u8(field, 8) };
}

/** CD-i leaves the little-endian halves blank, has no zone, and marks a directory in its attributes. */
export function parseRecord(record: Uint8Array, isCdi: boolean): DirectoryRecord {
  const nameEnd = NAME_AT + u8(record, NAME_AT - 1);
  const extra = record.subarray(nameEnd + (nameEnd % 2));
  const hasXa = isCdi || (extra.length >= XA_FIELD_BYTES && decodeLatin1(extra.subarray(6, 8)) === "XA");
  const xa = hasXa && extra.length > 8 ? xaAttributes(extra) : undefined;
  const flags = u8(record, 25);
  return {
    name: record.subarray(NAME_AT, nameEnd),
    block: (isCdi ? u32be(record, 6) : u32le(record, 2)) + u8(record, 1),
    size: isCdi ? u32be(record, 14) : u32le(record, 10),
    modified: recordDate(record.subarray(18, isCdi ? 24 : 25)),
    flags,
    isDirectory: isCdi ? ((xa?.attributes ?? 0) & XaBit.directory) !== 0 : (flags & RecordFlag.directory) !== 0,
    unit: u8(record, 26),
    gap: u8(record, 27),
    xa,
    systemUse: hasXa ? extra.subarray(XA_FIELD_BYTES) : extra,
  };
}

/** Every record of a directory. No record crosses a sector, so a zero or impossible length ends only that sector. */
export function parseRecords(directory: Uint8Array, isCdi: boolean): DirectoryRecord[] {
  const records: DirectoryRecord[] = [];
  for (let start = 0; start < directory.length; start += DATA_SECTOR_BYTES) {
    let rest = directory.subarray(start, start + DATA_SECTOR_BYTES);
    for (let length = rest[0] ?? 0; length > NAME_AT && length <= rest.length; length = rest[0] ?? 0) {
      if (NAME_AT + rest[NAME_AT - 1]! <= length) records.push(parseRecord(rest.subarray(0, length), isCdi));
      rest = rest.subarray(length);
    }
  }
  return records;
}

/** The records for the directory itself and for its parent, whose names are the bytes 0 and 1. */
export function isSelfOrParent({ name }: DirectoryRecord): boolean {
  return name.length === 0 || (name.length === 1 && name[0]! <= 1);
}
