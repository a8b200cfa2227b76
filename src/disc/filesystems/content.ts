import { concatBytes, DiscwireError } from "../../../protocol/index.js";
import { breathe, type WorkOptions } from "../../core/index.js";
import { DATA_SECTOR_BYTES } from "../address.js";
import { SUBHEADER_AT, sectorAt, sectorKind, sectorSubheader, sectorUserData } from "../sector.js";
import { edcMatches } from "../sector-check.js";
import { type Blocks, checkExtent, sectorsFor } from "./blocks.js";
import type { DiscFile, DiscFileExtent } from "./entry.js";
import { corrupt, overLimit, unsupported } from "./faults.js";

/** Options of reading a file from a disc. @public */
export interface DiscReadOptions extends WorkOptions {
  /**
   * What to give of each sector: its user `data` (2048 or 2324 bytes; the default), `mode2` (2336, with the subheader,
   * as XA and CD-i stream players need) or `raw` (2352).
   */
  readonly sectors?: "data" | "mode2" | "raw";
}

export interface OwnSector {
  readonly block: number;
  readonly raw: Uint8Array;
}

const BATCH_SECTORS = 512;
/** Another file's stream fills at most 255 sectors between ours; far beyond that, ours has ended. */
const LONGEST_GAP = 2048;
/** Files may share their sectors or have holes, but not so much that a small image fills a disk. */
const MOST_GROWTH = 16;
const SPARE_BYTES = 64 * 1024 * 1024;

/** `what` is the start of a sentence, such as "its files add up to". */
export function checkGrowth(blocks: Blocks, what: string, bytes: number): void {
  const limit = blocks.end * DATA_SECTOR_BYTES * MOST_GROWTH + SPARE_BYTES;
  if (bytes > limit) throw overLimit(`${what} ${bytes} bytes, over ${MOST_GROWTH} times the disc`, limit);
}

/** A file of 2048-byte sectors in a row, which can be read without looking at each. */
export function isPlain({ form, interleave, type }: DiscFile, { sectors = "data" }: DiscReadOptions): boolean {
  return type === "file" && form === "form1" && !interleave && sectors === "data";
}

/** CD-i marks a file's sectors with its number. Otherwise, or where an image has lost the marks, the ratio decides. */
export async function* ownSectors(
  blocks: Blocks,
  file: DiscFile,
  extent: DiscFileExtent,
  isCdi: boolean,
  options: WorkOptions,
): AsyncGenerator<OwnSector> {
  const { unit = 1, gap = 0 } = file.interleave ?? {};
  let number = isCdi && file.type === "file" ? (file.xa?.fileNumber ?? 0) : 0;
  let left = sectorsFor(extent.size);
  for (let block: number = extent.start, lastOwn = block; left > 0; ) {
    const count = Math.min(BATCH_SECTORS, blocks.end - block, left + Math.floor((left - 1) / unit) * gap);
    if (count <= 0 || block - lastOwn > LONGEST_GAP) throw corrupt(`${file.path} ends ${left} sectors early`);
    const batch = await blocks.raw(block, count, options);
    for (let index = 0; index < count && left > 0; index++, block++) {
      let raw = sectorAt(batch, index);
      // The mark of a damaged sector cannot be believed, whoever's it seems to be.
      if (number !== 0 && !edcMatches(raw)) raw = blocks.sound(raw, block);
      if (block === extent.start && sectorSubheader(raw).file !== number) number = 0;
      if (number === 0 ? (block - extent.start) % (unit + gap) >= unit : sectorSubheader(raw).file !== number) continue;
      lastOwn = block;
      left--;
      yield { block, raw };
    }
  }
}

/** Whether an extent is whole sectors on the disc, as all but some of UDF's are. */
export const isInSectors = ({ offset, sparse }: DiscFileExtent): boolean => offset === undefined && !sparse;

/** An extent of 2048-byte sectors in a row. */
export async function* extentChunks(
  blocks: Blocks,
  { start, size, offset = 0, sparse }: DiscFileExtent,
  options: WorkOptions,
): AsyncGenerator<Uint8Array> {
  for (let done = 0; done < size; done += BATCH_SECTORS * DATA_SECTOR_BYTES) {
    const length = Math.min(BATCH_SECTORS * DATA_SECTOR_BYTES, size - done);
    if (sparse) {
      await breathe(options.signal);
      yield new Uint8Array(length);
    } else {
      const bytes = await blocks.data(start + done / DATA_SECTOR_BYTES, sectorsFor(length), options);
      yield bytes.subarray(offset, offset + length);
    }
  }
}

async function* sectorChunks(
  blocks: Blocks,
  file: DiscFile,
  extent: DiscFileExtent,
  isCdi: boolean,
  options: DiscReadOptions,
): AsyncGenerator<Uint8Array> {
  const { sectors = "data", onWarning } = options;
  const pieces: Uint8Array[] = [];
  let left = extent.size;
  let warned = file.form === "form2";
  for await (const { block, raw } of ownSectors(blocks, file, extent, isCdi, options)) {
    if (file.type === "audio") {
      pieces.push(raw);
    } else if (sectors !== "data") {
      pieces.push(blocks.sound(raw, block).subarray(sectors === "raw" ? 0 : SUBHEADER_AT));
    } else if (sectorKind(raw) === "form2") {
      pieces.push(sectorUserData(blocks.sound(raw, block)));
      const message = `${file.path} has Form 2 sectors, whose channels cannot be told apart in their data alone.`;
      if (!warned)
        onWarning?.({ code: "form2-file", message, hint: "Set `sectors` to `mode2` or `raw` to keep them." });
      warned = true;
    } else {
      // The disc decides what becomes of a damaged sector: it may mend it, or have been told to take it as it is.
      pieces.push((edcMatches(raw) ? sectorUserData(raw) : await blocks.data(block, 1, options)).subarray(0, left));
    }
    left -= DATA_SECTOR_BYTES;
    if (pieces.length === BATCH_SECTORS || left <= 0) yield concatBytes(pieces.splice(0));
  }
}

export function checkReadable(blocks: Blocks, file: DiscFile): void {
  if (file.type !== "file" && file.type !== "audio") {
    throw new DiscwireError(
      "not-a-file",
      `${file.path} is ${file.type === "special" ? "a device or pipe" : `a ${file.type}`}, not a file.`,
    );
  }
  if (file.damage) throw new DiscwireError("filesystem-corrupt", `${file.path} has a damaged entry. ${file.damage}`);
  if (file.compressed)
    throw unsupported(
      `${file.path} is compressed with zisofs, which Discwire does not unpack.`,
      "xorriso and bsdtar do.",
    );
  for (const { start, size, sparse } of file.extents) if (!sparse) checkExtent(blocks, file.path, start, size);
  checkGrowth(blocks, `${file.path} has`, file.size);
}

export async function* fileChunks(
  blocks: Blocks,
  file: DiscFile,
  isCdi: boolean,
  options: DiscReadOptions,
): AsyncGenerator<Uint8Array> {
  checkReadable(blocks, file);
  if (!isPlain(file, options) && !file.extents.every(isInSectors))
    throw unsupported(`${file.path} has no sectors of its own for all of its bytes.`, "Read its data alone.");
  let done = 0;
  for (const extent of file.extents) {
    const chunks = isPlain(file, options)
      ? extentChunks(blocks, extent, options)
      : sectorChunks(blocks, file, extent, isCdi, options);
    for await (const chunk of chunks) {
      done += chunk.length;
      options.onProgress?.({ phase: "read", item: file.path, done, total: Math.max(done, file.size), unit: "bytes" });
      yield chunk;
    }
  }
}
