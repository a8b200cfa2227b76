// A zip's central directory, as PKWARE's APPNOTE lays it out.
import { crc32, u16le, u32le } from "../../../protocol/index.js";
import { type ByteSource, decodeStrictUtf8 } from "../../core/index.js";
import { decodeWith } from "../images/sheet/text.js";
import { damagedZip, unsupportedZip, zipOverLimit } from "./errors.js";

/** A file in a zip. */
export interface ZipEntry {
  /** Its path, with `/` between the parts. No part is empty, `.` or `..`. */
  readonly name: string;
  readonly size: number;
  readonly packedSize: number;
  readonly method: number;
  readonly crc: number;
  readonly isEncrypted: boolean;
  /** Where its local header is. */
  readonly headerAt: number;
}

const Signature = { entry: 0x02014b50, end: 0x06054b50, wideEnd: 0x06064b50, wideLocator: 0x07064b50 } as const;
const Extra = { wideSizes: 0x0001, unicodeName: 0x7075 } as const;
const END_BYTES = 22;
const WIDE_END_BYTES = 56;
const LOCATOR_BYTES = 20;
const ENTRY_BYTES = 46;
const LONGEST_COMMENT = 65535;
/** A 32-bit field with this value has its real one in the zip64 extra field. */
const SEE_WIDE_FIELD = 0xffffffff;
const LARGEST_DIRECTORY_BYTES = 16 * 1024 * 1024;
const MOST_ENTRIES = 100_000;
/** The upper half of code page 437, which names are in unless they say otherwise. `TextDecoder` lacks it. */
const DOS_LETTERS =
  "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";

export const u64le = (bytes: Uint8Array, at: number): number => u32le(bytes, at) + u32le(bytes, at + 4) * 2 ** 32;

/** The last bytes of a zip, and where in them its end record is: -1 if there is none. */
export async function findEnd(source: ByteSource): Promise<{ tail: Uint8Array; at: number }> {
  const tailAt = Math.max(0, source.size - END_BYTES - LONGEST_COMMENT - LOCATOR_BYTES);
  const tail = await source.read(tailAt, source.size - tailAt);
  const isEnd = (at: number): boolean =>
    u32le(tail, at) === Signature.end && at + END_BYTES + u16le(tail, at + 20) <= tail.length;
  let at = tail.length - END_BYTES;
  while (at >= 0 && !isEnd(at)) at--;
  return { tail, at: Math.max(-1, at) };
}

async function findDirectory(source: ByteSource): Promise<{ offset: number; length: number }> {
  const { tail, at } = await findEnd(source);
  if (at < 0) throw damagedZip(source.name, "it does not end with its list of files, so it may be cut short");
  const isWide = at >= LOCATOR_BYTES && u32le(tail, at - LOCATOR_BYTES) === Signature.wideLocator;
  if (isWide ? u32le(tail, at - 4) > 1 : u16le(tail, at + 4) > 0) {
    throw unsupportedZip(source.name, "it is one part of a split zip");
  }
  if (!isWide) return { offset: u32le(tail, at + 16), length: u32le(tail, at + 12) };
  const wide = await source.read(u64le(tail, at - 12), WIDE_END_BYTES);
  if (u32le(wide, 0) !== Signature.wideEnd) throw damagedZip(source.name, "its zip64 record is missing");
  return { offset: u64le(wide, 48), length: u64le(wide, 40) };
}

function extraField(extras: Uint8Array, id: number): Uint8Array | undefined {
  for (let at = 0; at + 4 <= extras.length; at += 4 + u16le(extras, at + 2)) {
    if (u16le(extras, at) === id) return extras.subarray(at + 4, at + 4 + u16le(extras, at + 2));
  }
  return undefined;
}

function decodeName(bytes: Uint8Array, extras: Uint8Array, encoding: string | undefined): string {
  const unicode = extraField(extras, Extra.unicodeName);
  // Its CRC shows whether another program has renamed the file since.
  const isCurrent = unicode !== undefined && unicode.length > 5 && u32le(unicode, 1) === crc32(bytes);
  const text = decodeStrictUtf8(isCurrent ? unicode.subarray(5) : bytes);
  if (text !== undefined) return text;
  if (encoding !== undefined) return decodeWith(encoding, bytes);
  return Array.from(bytes, (byte) => DOS_LETTERS[byte - 128] ?? String.fromCharCode(byte)).join("");
}

/** Undefined for a folder. */
function parseEntry(record: Uint8Array, encoding: string | undefined): ZipEntry | undefined {
  const extrasAt = ENTRY_BYTES + u16le(record, 28);
  const extras = record.subarray(extrasAt, extrasAt + u16le(record, 30));
  const parts = decodeName(record.subarray(ENTRY_BYTES, extrasAt), extras, encoding).split(/[\\/]/);
  if (parts.at(-1) === "" || parts.at(-1) === ".") return undefined;
  const wide = extraField(extras, Extra.wideSizes);
  let wideFields = 0;
  const field = (at: number): number =>
    wide && u32le(record, at) === SEE_WIDE_FIELD ? u64le(wide, 8 * wideFields++) : u32le(record, at);
  const [size, packedSize, headerAt] = [field(24), field(20), field(42)];
  const name = parts
    .filter((part) => part !== "" && part !== ".")
    .map((part) => (part === ".." ? "__" : part))
    .join("/");
  const isEncrypted = (u16le(record, 8) & 1) === 1;
  return { name, size, packedSize, headerAt, method: u16le(record, 10), crc: u32le(record, 16), isEncrypted };
}

export async function readDirectory(source: ByteSource, encoding: string | undefined): Promise<ZipEntry[]> {
  const { offset, length } = await findDirectory(source);
  if (offset + length > source.size) throw damagedZip(source.name, "its list of files lies beyond its end");
  if (length > LARGEST_DIRECTORY_BYTES) throw zipOverLimit(source.name, "its list of files takes over 16 MiB");
  const bytes = await source.read(offset, length);
  const entries: ZipEntry[] = [];
  for (let at = 0; at < length; ) {
    const isEntry = at + ENTRY_BYTES <= length && u32le(bytes, at) === Signature.entry;
    const end = isEntry ? at + ENTRY_BYTES + u16le(bytes, at + 28) + u16le(bytes, at + 30) + u16le(bytes, at + 32) : 0;
    if (!isEntry || end > length) throw damagedZip(source.name, "its list of files cannot be read");
    const entry = parseEntry(bytes.subarray(at, end), encoding);
    if (entry && entries.push(entry) > MOST_ENTRIES)
      throw zipOverLimit(source.name, `it has over ${MOST_ENTRIES} files`);
    at = end;
  }
  return entries;
}
