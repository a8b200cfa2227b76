// Adds files to a zip without unpacking it, so that every file already in it keeps its very bytes.
import { zipSync } from "fflate";
import { concatBytes, DiscwireError, decodeLatin1, u16le, u32le, viewOf } from "../../../protocol/index.js";

export interface ZipMember {
  readonly name: string;
  readonly size: number;
  readonly crc: number;
}

interface Directory {
  /** Where the central directory begins, which is where the files end. */
  readonly start: number;
  readonly members: readonly (ZipMember & { readonly record: Uint8Array })[];
  readonly end: Uint8Array;
}

const END_MARK = 0x06054b50;
const RECORD_MARK = 0x02014b50;
const END_BYTES = 22;
const RECORD_BYTES = 46;
/** A fixed date makes the same ROMs give the same zip. */
const DATE = "1996-12-24T12:00:00";

function readDirectory(zip: Uint8Array, name: string): Directory {
  const refuse = (reason: string): DiscwireError =>
    new DiscwireError("rom-set-invalid", `Nothing can be added to ${name}: ${reason}.`, {
      hint: "Move it away, or choose another folder.",
    });
  let endAt = zip.length - END_BYTES;
  while (endAt >= 0 && u32le(zip, endAt) !== END_MARK) endAt--;
  if (endAt < 0) throw refuse("it is not a zip file, or it is cut short");
  const [count, start] = [u16le(zip, endAt + 10), u32le(zip, endAt + 16)];
  if (start + u32le(zip, endAt + 12) !== endAt) throw refuse("it is damaged, or of a kind such as ZIP64");
  const members: Directory["members"][number][] = [];
  let at = start;
  while (at + RECORD_BYTES <= endAt && u32le(zip, at) === RECORD_MARK) {
    const nameEnd = at + RECORD_BYTES + u16le(zip, at + 28);
    const record = zip.subarray(at, nameEnd + u16le(zip, at + 30) + u16le(zip, at + 32));
    members.push({
      name: decodeLatin1(zip.subarray(at + RECORD_BYTES, nameEnd)),
      crc: u32le(record, 16),
      size: u32le(record, 24),
      record,
    });
    at += record.length;
  }
  if (at !== endAt || members.length !== count) throw refuse("its list of files is damaged");
  return { start, members, end: zip.subarray(endAt, endAt + END_BYTES) };
}

export function listZip(zip: Uint8Array, name: string): readonly ZipMember[] {
  return readDirectory(zip, name).members;
}

/** The zip's comment is dropped, since in a ROM set it is a checksum of the old list. */
export function addToZip(
  zip: Uint8Array | undefined,
  files: ReadonlyMap<string, Uint8Array>,
  name: string,
): Uint8Array {
  const fresh = zipSync(Object.fromEntries(files), { mtime: DATE });
  if (!zip) return fresh;
  const [old, added] = [readDirectory(zip, name), readDirectory(fresh, name)];
  for (const { record } of added.members) viewOf(record).setUint32(42, u32le(record, 42) + old.start, true);
  const members = [...old.members, ...added.members];
  const directory = concatBytes(members.map(({ record }) => record));
  const end = viewOf(added.end);
  for (const countAt of [8, 10]) end.setUint16(countAt, members.length, true);
  end.setUint32(12, directory.length, true);
  end.setUint32(16, old.start + added.start, true);
  return concatBytes([zip.subarray(0, old.start), fresh.subarray(0, added.start), directory, added.end]);
}
