import { DiscwireError, decodeLatin1, u16le, u32le } from "../../../protocol/index.js";
import { type AbortOptions, type ByteSource, checkRange, quickCrc32 } from "../../core/index.js";
import { type CheckedSource, withChecksum } from "../checked-source.js";
import { DEFLATE64, DeflatedFile, type PageCache } from "./deflated.js";
import { findEnd, readDirectory, type ZipEntry } from "./directory.js";
import { damagedZip, unsupportedZip, zipOverLimit } from "./errors.js";

export interface ZipOptions extends AbortOptions {
  /** The code page of names that are not Unicode; that of DOS unless given. */
  readonly encoding?: string;
}

/** The files in a zip. They can be read for as long as the zip's own source is open. */
export interface ZipArchive {
  readonly entries: readonly ZipEntry[];
  /** The source is named by the last part of the entry's path. */
  open(entry: ZipEntry): Promise<CheckedSource>;
}

const STORED = 0;
const DEFLATE = 8;
const OTHER_METHODS: Readonly<Record<number, string>> = {
  12: "bzip2",
  14: "LZMA",
  93: "Zstandard",
  95: "xz",
  98: "PPMd",
};
const LOCAL_SIGNATURE = 0x04034b50;
const LOCAL_HEADER_BYTES = 30;
/** A blank CD packs as well as a bomb does, so the ratio counts only beyond a CD's size. */
const ANY_RATIO_UP_TO = 2 ** 30;
const HIGHEST_RATIO = 500;

/** Whether a file begins as a zip does: with a file, with the end of an empty list, or with the mark of a split one. */
export async function isZip(source: ByteSource): Promise<boolean> {
  const magic = decodeLatin1(await source.read(0, Math.min(4, source.size)));
  if (["PK\x03\x04", "PK\x05\x06", "PK\x07\x08"].includes(magic)) return true;
  // The last part of a split zip begins in the middle of a file.
  return /\.zip$/i.test(source.name) && (await findEnd(source)).at >= 0;
}

function checkExpansion({ name, size }: ByteSource, entries: readonly ZipEntry[]): void {
  const total = entries.reduce((sum, entry) => sum + entry.size, 0);
  if (total > ANY_RATIO_UP_TO && total > size * HIGHEST_RATIO) {
    throw zipOverLimit(name, `it would expand to ${total} bytes, over 1 GiB and over ${HIGHEST_RATIO} times its size`);
  }
  let end = 0;
  for (const entry of entries.toSorted((left, right) => left.headerAt - right.headerAt)) {
    if (entry.headerAt < end) throw damagedZip(name, `${entry.name} overlaps another file, as in a zip bomb`);
    end = entry.headerAt + LOCAL_HEADER_BYTES + entry.packedSize;
  }
}

async function findData(zip: ByteSource, entry: ZipEntry): Promise<number> {
  const { name, method, headerAt, packedSize } = entry;
  if (entry.isEncrypted) throw unsupportedZip(zip.name, `${name} needs a password`);
  if (![STORED, DEFLATE, DEFLATE64].includes(method)) {
    throw unsupportedZip(zip.name, `${name} is packed with ${OTHER_METHODS[method] ?? `method ${method}`}`);
  }
  const header = await zip.read(headerAt, LOCAL_HEADER_BYTES);
  const dataAt = headerAt + LOCAL_HEADER_BYTES + u16le(header, 26) + u16le(header, 28);
  const fits = dataAt + packedSize <= zip.size && (method !== STORED || packedSize === entry.size);
  if (u32le(header, 0) === LOCAL_SIGNATURE && fits) return dataAt;
  throw damagedZip(zip.name, `${name} is not as the list of files describes it`);
}

/** Lists a zip. The caller still closes `zip`. */
export async function readZip(zip: ByteSource, { encoding, signal }: ZipOptions = {}): Promise<ZipArchive> {
  signal?.throwIfAborted();
  const entries = await readDirectory(zip, encoding);
  checkExpansion(zip, entries);
  const cache: PageCache = [];
  const open = async (entry: ZipEntry): Promise<CheckedSource> => {
    if (entries.some((other) => other !== entry && other.name === entry.name)) {
      const hint = "Unpack it, and keep the right one.";
      throw new DiscwireError("file-ambiguous", `${zip.name} holds ${entry.name} twice.`, { hint });
    }
    const dataAt = await findData(zip, entry);
    const deflated = entry.method === STORED ? undefined : new DeflatedFile(zip, entry, dataAt, cache);
    const [name, size] = [entry.name.split("/").at(-1)!, entry.size];
    const read = async (offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> => {
      checkRange(name, size, offset, length);
      return deflated ? deflated.read(offset, length, signal) : zip.read(dataAt + offset, length);
    };
    const mismatch = (): DiscwireError => damagedZip(zip.name, `${entry.name} fails its CRC`);
    const checksum = { name: "CRC-32", expected: entry.crc, step: quickCrc32, mismatch };
    return withChecksum({ name, size, read, close: async () => {} }, checksum);
  };
  return { entries, open };
}
