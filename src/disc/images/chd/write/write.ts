import { concatBytes, DiscwireError } from "../../../../../protocol/index.js";
import { type PackedHunk, runTask, TaskLine } from "../../../../codecs/index.js";
import { closable, createHasher, type Hasher, type WorkOptions } from "../../../../core/index.js";
import { readChdHeader } from "../header.js";
import { HunkType, readHunkMap } from "../map.js";
import { bytesOfHex, overallSha1 } from "../metadata.js";
import type { Chunk } from "./frames.js";
import { formatHead, UNFINISHED } from "./head.js";
import { MapWriter } from "./map-writer.js";
import type { ChdPlan } from "./plan.js";

/** Where a CHD goes, such as a file that a page was allowed to write. @public */
export interface ChdSink {
  /**
   * Stores bytes at a place in the file, and may keep them. Each write follows the one before, except the last, which
   * replaces the first.
   */
  write(bytes: Uint8Array<ArrayBuffer>, position: number): Promise<void>;
}

/** A CHD that was written. @public */
export interface WrittenChd {
  /** Its length in bytes. */
  readonly size: number;
  /** The SHA-1 of its data and track list, by which MAME's lists know it. */
  readonly sha1: string;
  /** The SHA-1 of its data alone. */
  readonly dataSha1: string;
  /** What the file does not hold, as phrases. */
  readonly losses: readonly string[];
}

/** The hunks of one task, before and after packing. */
interface Batch {
  readonly input: Uint8Array[];
  readonly isSound: boolean[];
}
interface PackedBatch {
  readonly wanted: number;
  readonly hunks: readonly Required<PackedHunk>[];
  readonly bytes: Uint8Array<ArrayBuffer>;
}

const BATCH_BYTES = 448 * 2448;
/** More than any CD has. A DVD's later hunks can still be copies of these. */
const MOST_REMEMBERED_HUNKS = 100_000;

/** Cuts the content into whole hunks, the last filled up with zeros. */
async function* batchesOf(chunks: AsyncIterable<Chunk>, hunkBytes: number): AsyncGenerator<Batch> {
  const full = Math.floor(BATCH_BYTES / hunkBytes) * hunkBytes;
  let [batch, size]: [Batch, number] = [{ input: [], isSound: [] }, 0];
  for await (const { bytes, isSound } of chunks) {
    for (let at = 0; at < bytes.length; ) {
      const part = bytes.subarray(at, at + full - size);
      batch.input.push(part);
      [at, size] = [at + part.length, size + part.length];
      while (batch.isSound.length * hunkBytes < size) batch.isSound.push(isSound);
      if (size < full) continue;
      yield batch;
      [batch, size] = [{ input: [], isSound: [] }, 0];
    }
  }
  if (size > 0) yield { ...batch, input: [...batch.input, new Uint8Array(batch.isSound.length * hunkBytes - size)] };
}

function pack({ hunkBytes, codecs }: ChdPlan, { input, isSound }: Batch): Promise<PackedBatch> {
  return runTask({
    task: "packHunks",
    job: { hunkBytes, codecs, isSound },
    input,
    outputBytes: isSound.length * hunkBytes,
    take(hunks, output) {
      const last = hunks.at(-1);
      return { wanted: isSound.length, hunks, bytes: output.slice(0, last ? last.offset + last.length : 0) };
    },
  });
}

function checkFailed(what: string): DiscwireError {
  return new DiscwireError(
    "chd-check-failed",
    `${what} of the new CHD did not come back the same when it was read again.`,
    {
      hint: "Try again, since faulty memory can do this. If it fails at the same place, convert to BIN/CUE and report it.",
    },
  );
}

/** Adds a batch to the map, and gives its bytes without the hunks that the file already has. */
function newBytesOf(
  batch: PackedBatch,
  plan: ChdPlan,
  map: MapWriter,
  known: Map<string, number>,
  sha1: Hasher,
): Uint8Array<ArrayBuffer> {
  if (batch.hunks.length < batch.wanted) throw checkFailed(`Hunk ${map.count + batch.hunks.length}`);
  const parts: Uint8Array[] = [];
  for (const { codec, offset, length, crc } of batch.hunks) {
    const bytes = batch.bytes.subarray(offset, offset + length);
    sha1.update(bytes);
    const key = `${codec} ${crc} ${sha1.digest()}`;
    const earlier = known.get(key);
    if (earlier !== undefined) {
      map.addCopyOf(earlier);
      continue;
    }
    if (known.size === MOST_REMEMBERED_HUNKS) known.clear();
    known.set(key, map.count);
    map.add(codec === "" ? HunkType.stored : plan.codecs.indexOf(codec), length, crc);
    parts.push(bytes);
  }
  return parts.length === batch.hunks.length ? batch.bytes : concatBytes(parts);
}

/** The reader works the entries out from the stored map, and refuses it unless they have the CRC of ours. */
async function checkMap(head: Uint8Array, map: Uint8Array, mapAt: number): Promise<void> {
  const read = async (at: number, length: number): Promise<Uint8Array> =>
    (at < mapAt ? head.subarray(at) : map.subarray(at - mapAt)).subarray(0, length);
  const file = { name: "The new CHD", size: mapAt + map.length, read, ...closable() };
  await readHunkMap(file, await readChdHeader(file)).catch(() => Promise.reject(checkFailed("The map")));
}

/** Packs a CHD's content into `sink`. Every hunk has been unpacked again and compared before it is written. */
export async function writePlannedChd(
  plan: ChdPlan,
  chunks: AsyncIterable<Chunk>,
  sink: ChdSink,
  { signal, onProgress }: WorkOptions,
): Promise<WrittenChd> {
  const { hunkBytes, logicalBytes: total, losses } = plan;
  const unfinished = formatHead(plan, UNFINISHED);
  const map = new MapWriter(Math.ceil(total / hunkBytes), unfinished.length);
  await sink.write(unfinished, 0);
  const [ofData, ofHunk] = await Promise.all([createHasher("sha1"), createHasher("sha1")]);
  const known = new Map<string, number>();
  const store = async (batches: readonly PackedBatch[]): Promise<void> => {
    for (const batch of batches) {
      signal?.throwIfAborted();
      const at = map.end;
      await sink.write(newBytesOf(batch, plan, map, known, ofHunk), at);
      onProgress?.({ phase: "convert", done: Math.min(total, map.count * hunkBytes), total, unit: "bytes" });
    }
  };
  const line = new TaskLine<PackedBatch>();
  let unhashed = total;
  for await (const batch of batchesOf(chunks, hunkBytes)) {
    const packing = pack(plan, batch);
    for (const part of batch.input) {
      // The zeros that fill the last hunk are not hashed.
      ofData.update(part.subarray(0, Math.max(0, unhashed)));
      unhashed -= part.length;
    }
    await store(await line.add(packing));
  }
  await store(await line.finish());
  signal?.throwIfAborted();
  const dataSha1 = ofData.digest();
  const sha1 = await overallSha1(bytesOfHex(dataSha1), plan.metadata);
  const [head, packedMap] = [formatHead(plan, { mapAt: map.end, dataSha1, sha1 }), map.pack()];
  await checkMap(head, packedMap, map.end);
  const size = map.end + packedMap.length;
  await sink.write(packedMap, map.end);
  await sink.write(head, 0);
  return { size, sha1, dataSha1, losses };
}
