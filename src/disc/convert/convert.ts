import { DiscwireError } from "../../../protocol/index.js";
import { blobSource } from "../../core/index.js";
import { lba } from "../address.js";
import { readChunks, type SectorRange, sectorsIn } from "../chunks.js";
import type { Disc } from "../disc.js";
import { extensionOf, stemOf } from "../images/sheet/files.js";
import { chdBlob } from "./chd.js";
import { cueTarget } from "./cue.js";
import { isoTarget } from "./iso.js";
import type { ConversionOptions, Target, TargetFile } from "./target.js";

/** One file of a {@link DiscConversion}. @public */
export interface ConvertedFile {
  /** Its name, without a folder. */
  readonly name: string;
  /** Its length in bytes. */
  readonly size: number;
  /** The content, read from the disc as it is asked for. */
  chunks(): AsyncIterable<Uint8Array>;
}

/** A disc as the files of another format. @public */
export interface DiscConversion {
  /** A sheet comes after the files that it names. */
  readonly files: readonly ConvertedFile[];
  /** What the format cannot hold, as phrases. The list is complete once every file has been read. */
  losses(): string[];
}

/** The extensions of the formats that a disc converts to. */
export const CONVERSION_EXTENSIONS: readonly string[] = [".cue", ".iso", ".chd"];

const BLOB_CHUNK_BYTES = 1024 * 1024;

export function targetFor(disc: Disc, name: string, options: ConversionOptions): Promise<Target> {
  if (extensionOf(name) === ".cue") return cueTarget(disc, name, stemOf(name), options);
  if (extensionOf(name) === ".iso") return isoTarget(disc, name, options);
  throw new DiscwireError("bad-argument", `A disc converts to a .cue, an .iso or a .chd, not to ${name}.`);
}

export const sizeOf = (file: TargetFile): number =>
  "bytes" in file ? file.bytes.length : sectorsIn(file.ranges) * file.sectorBytes;

function withoutFirst(ranges: readonly SectorRange[], sectors: number): SectorRange[] {
  return ranges.map(({ start, count }, at) => {
    const skipped = Math.min(count, Math.max(0, sectors - sectorsIn(ranges.slice(0, at))));
    return { start: lba(start + skipped), count: count - skipped };
  });
}

/** A file's bytes from `offset` on, which must be where an earlier chunk ended. */
export async function* chunksFrom(
  disc: Disc,
  target: Target,
  file: TargetFile,
  offset: number,
  options: ConversionOptions,
): AsyncGenerator<Uint8Array> {
  const sum = (files: readonly TargetFile[]): number => files.reduce((bytes, each) => bytes + sizeOf(each), 0);
  const total = sum(target.files);
  let done = sum(target.files.slice(0, target.files.indexOf(file))) + offset;
  const chunks =
    "bytes" in file
      ? [{ bytes: file.bytes.slice(offset) }]
      : readChunks(disc, withoutFirst(file.ranges, offset / file.sectorBytes), file.read, options);
  for await (const { bytes } of chunks) {
    done += bytes.length;
    yield bytes;
    options.onProgress?.({ phase: "convert", done, total, unit: "bytes" });
  }
  if (file === target.files.at(-1)) await disc.confirmReads?.(options);
}

async function* blobChunks(blob: Blob): AsyncGenerator<Uint8Array> {
  const source = blobSource(blob);
  for (let at = 0; at < blob.size; at += BLOB_CHUNK_BYTES)
    yield source.read(at, Math.min(BLOB_CHUNK_BYTES, blob.size - at));
}

/**
 * Lays a disc out as BIN/CUE, ISO or CHD, by the extension of `name`, for a caller that stores the files itself. The size
 * of a CHD is known only once it is packed, so that is done at once, into a blob; `writeChd` streams it instead.
 * @public
 */
export async function planConversion(
  disc: Disc,
  name: string,
  options: ConversionOptions = {},
): Promise<DiscConversion> {
  if (extensionOf(name) === ".chd") {
    const { blob, losses } = await chdBlob(disc, options);
    return { files: [{ name, size: blob.size, chunks: () => blobChunks(blob) }], losses: () => [...losses] };
  }
  const target = await targetFor(disc, name, options);
  const files = target.files.map((file) => ({
    name: file.name,
    size: sizeOf(file),
    chunks: () => chunksFrom(disc, target, file, 0, options),
  }));
  return { files, losses: target.losses };
}
