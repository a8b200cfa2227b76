import {
  concatBytes,
  crc32,
  DiscwireError,
  decodeLatin1,
  equalBytes,
  isDiscwireError,
  littleEndian,
  u8,
  u16le,
  u32le,
} from "../../../protocol/index.js";

/** The most bytes that a save file may have, packed or unpacked. */
export const LARGEST_SAVE_FILE = 1 << 20;

/** How a save file is compressed: not at all, with gzip (Mednafen) or with RetroArch's RZIP. @public */
export type SaveCompression = "none" | "gzip" | "rzip";

/** A file's content, and the way to pack changed content in the same manner. */
export interface Unpacked {
  readonly compression: SaveCompression;
  readonly content: Uint8Array;
  pack(content: Uint8Array): Promise<Uint8Array>;
}

const GZIP_MAGIC = "\x1f\x8b";
const GZIP_FIXED_BYTES = 10;
const GzipFlag = { headerCrc: 2, extra: 4, name: 8, comment: 16 } as const;
const RZIP_MAGIC = "#RZIPv\x01#";
const RZIP_HEADER_BYTES = 20;
const RZIP_USUAL_CHUNK = 131072;
/** Smaller chunks would let a small file ask for a million streams. */
const RZIP_SMALLEST_CHUNK = 256;

export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return decodeLatin1(bytes.subarray(0, magic.length)) === magic;
}

const tooLarge = (): DiscwireError =>
  new DiscwireError(
    "file-too-large",
    `it unpacks to more than the ${LARGEST_SAVE_FILE} bytes that a save file can have`,
  );

async function transform(bytes: Uint8Array, stream: GenericTransformStream, most = Infinity): Promise<Uint8Array> {
  const reader = new Blob([new Uint8Array(bytes)]).stream().pipeThrough<Uint8Array>(stream).getReader();
  const parts: Uint8Array[] = [];
  for (let total = 0; ; ) {
    const { value } = await reader.read();
    if (!value) return concatBytes(parts);
    parts.push(value);
    total += value.length;
    if (total > most) {
      await reader.cancel();
      throw tooLarge();
    }
  }
}

export function packGzip(content: Uint8Array): Promise<Uint8Array> {
  return transform(content, new CompressionStream("gzip"));
}

function gzipHeaderLength(bytes: Uint8Array): number {
  const flags = u8(bytes, 3);
  let length = GZIP_FIXED_BYTES;
  if (flags & GzipFlag.extra) length += 2 + u16le(bytes, length);
  for (const text of [GzipFlag.name, GzipFlag.comment]) if (flags & text) length = bytes.indexOf(0, length) + 1;
  return flags & GzipFlag.headerCrc ? length + 2 : length;
}

/** What follows the gzip stream, which ends with the content's CRC and length. */
function gzipTail(bytes: Uint8Array, content: Uint8Array): Uint8Array {
  const trailer = concatBytes([littleEndian(crc32(content), 4), littleEndian(content.length, 4)]);
  for (let end = bytes.length; end > GZIP_FIXED_BYTES; end--) {
    if (equalBytes(bytes.subarray(end - trailer.length, end), trailer)) return bytes.subarray(end);
  }
  return new Uint8Array(0);
}

async function unpackGzip(bytes: Uint8Array): Promise<Unpacked> {
  const content = await transform(bytes, new DecompressionStream("gzip"), LARGEST_SAVE_FILE);
  const header = bytes.subarray(0, gzipHeaderLength(bytes));
  const tail = gzipTail(bytes, content);
  const pack = async (changed: Uint8Array): Promise<Uint8Array> =>
    concatBytes([header, (await packGzip(changed)).subarray(GZIP_FIXED_BYTES), tail]);
  return { compression: "gzip", content, pack };
}

export async function packRzip(content: Uint8Array, chunkBytes: number = RZIP_USUAL_CHUNK): Promise<Uint8Array> {
  const parts = [new TextEncoder().encode(RZIP_MAGIC), littleEndian(chunkBytes, 4), littleEndian(content.length, 8)];
  for (let offset = 0; offset < content.length; offset += chunkBytes) {
    const chunk = await transform(content.subarray(offset, offset + chunkBytes), new CompressionStream("deflate"));
    parts.push(littleEndian(chunk.length, 4), chunk);
  }
  return concatBytes(parts);
}

async function unpackRzip(bytes: Uint8Array): Promise<Unpacked> {
  const chunkBytes = u32le(bytes, 8);
  const size = u32le(bytes, 12) + u32le(bytes, 16) * 2 ** 32;
  if (size > LARGEST_SAVE_FILE) throw tooLarge();
  if (chunkBytes < RZIP_SMALLEST_CHUNK) throw new RangeError("The chunk size is impossible.");
  const content = new Uint8Array(size);
  let offset = RZIP_HEADER_BYTES;
  for (let done = 0; done < size; done += chunkBytes) {
    const end = offset + 4 + u32le(bytes, offset);
    const chunk = await transform(
      bytes.subarray(offset + 4, end),
      new DecompressionStream("deflate"),
      LARGEST_SAVE_FILE,
    );
    if (chunk.length !== Math.min(chunkBytes, size - done)) throw new RangeError("A chunk has the wrong length.");
    content.set(chunk, done);
    offset = end;
  }
  const pack = async (changed: Uint8Array): Promise<Uint8Array> =>
    concatBytes([await packRzip(changed, chunkBytes), bytes.subarray(offset)]);
  return { compression: "rzip", content, pack };
}

/** Takes off one layer of compression, if there is one. `name` is for messages. */
export async function unpack(bytes: Uint8Array, name: string): Promise<Unpacked> {
  const gzip = startsWith(bytes, GZIP_MAGIC);
  if (!gzip && !startsWith(bytes, RZIP_MAGIC)) {
    return { compression: "none", content: bytes, pack: async (changed) => changed };
  }
  try {
    return await (gzip ? unpackGzip(bytes) : unpackRzip(bytes));
  } catch (cause) {
    if (isDiscwireError(cause, "file-too-large")) {
      throw new DiscwireError(cause.code, `Cannot read ${name}: ${cause.message}.`);
    }
    throw new DiscwireError(
      "save-unpack-failed",
      `The ${gzip ? "gzip" : "RZIP"} data of ${name} is damaged or cut short.`,
      {
        hint: "Copy the file again, or use an older copy.",
        cause,
      },
    );
  }
}
