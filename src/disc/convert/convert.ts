import { DiscwireError } from "../../../protocol/index.js";
import { readChunks, sectorsIn } from "../chunks.js";
import type { Disc } from "../disc.js";
import { extensionOf, stemOf } from "../images/sheet/files.js";
import { cueTarget } from "./cue.js";
import { isoTarget } from "./iso.js";
import type { ConversionOptions, Target, TargetFile } from "./target.js";

/** One file of a {@link DiscConversion}. */
export interface ConvertedFile {
  readonly name: string;
  readonly size: number;
  /** The content, read from the disc as it is asked for. */
  chunks(): AsyncIterable<Uint8Array>;
}

/** A disc as the files of another format. */
export interface DiscConversion {
  /** A sheet comes after the files that it names. */
  readonly files: readonly ConvertedFile[];
  /** What the format cannot hold, as phrases. The list is complete once every file has been read. */
  losses(): string[];
}

function targetFor(disc: Disc, name: string, options: ConversionOptions): Promise<Target> {
  if (extensionOf(name) === ".cue") return cueTarget(disc, name, stemOf(name), options);
  if (extensionOf(name) === ".iso") return isoTarget(disc, name, options);
  throw new DiscwireError("bad-argument", `A disc converts to a .cue or an .iso, not to ${name}.`);
}

const sizeOf = (file: TargetFile): number =>
  "bytes" in file ? file.bytes.length : sectorsIn(file.ranges) * file.sectorBytes;

/** Lays a disc out as BIN/CUE or ISO, by the extension of `name`, for a caller that stores the files itself. */
export async function planConversion(
  disc: Disc,
  name: string,
  options: ConversionOptions = {},
): Promise<DiscConversion> {
  const target = await targetFor(disc, name, options);
  const total = target.files.reduce((sum, file) => sum + sizeOf(file), 0);
  let done = 0;
  async function* chunks(file: TargetFile): AsyncGenerator<Uint8Array> {
    for await (const { bytes } of "bytes" in file ? [file] : readChunks(disc, file.ranges, file.read, options)) {
      done += bytes.length;
      yield bytes;
      options.onProgress?.({ phase: "convert", done, total, unit: "bytes" });
    }
  }
  const files = target.files.map((file) => ({ name: file.name, size: sizeOf(file), chunks: () => chunks(file) }));
  return { files, losses: target.losses };
}
