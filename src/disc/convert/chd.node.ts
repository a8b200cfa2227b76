import { basename, dirname } from "node:path";
import { FileSet, fileIsInput } from "../../core/index.node.js";
import { DATA_SECTOR_BYTES, type Lba, RAW_SECTOR_BYTES } from "../address.js";
import { type SectorRange, sectorsIn } from "../chunks.js";
import type { Disc } from "../disc.js";
import type { SectorSource } from "../images/chd/write/frames.js";
import { type ChdPlan, planChd } from "../images/chd/write/plan.js";
import { writePlannedChd } from "../images/chd/write/write.js";
import { sectorsFor, warnOfPlan } from "./chd.js";
import { chunksFrom } from "./convert.js";
import type { ConvertDiscOptions, ConvertDiscResult } from "./convert.node.js";
import { rewritesOwnChd } from "./own-chd.node.js";
import { resumeFiles, saveProgress } from "./resume.node.js";
import type { Target } from "./target.js";

/** Reads a drive into a file that outlasts any interruption, and gives the sectors from there. */
async function spool(set: FileSet, disc: Disc, plan: ChdPlan, options: ConvertDiscOptions): Promise<SectorSource> {
  const source = await sectorsFor(disc, options);
  const ranges = plan.tracks.map(({ range }) => range);
  const isDvd = plan.unitBytes === DATA_SECTOR_BYTES;
  const sectorBytes = isDvd ? DATA_SECTOR_BYTES : RAW_SECTOR_BYTES;
  const read = ({ start, count }: SectorRange): Promise<Uint8Array> =>
    isDvd ? source.readData(start, count, options) : source.readRaw(start, count, options);
  const file = { name: "sectors", ranges, sectorBytes, read, isScratch: true };
  const target: Target = { files: [file], losses: () => [], tally: {} };
  const kept = await resumeFiles(set, disc, target, options);
  const staged = kept[0]!;
  set.checkRoom(sectorsIn(ranges) * sectorBytes - staged.size);
  const onProgress: typeof options.onProgress = (progress) => options.onProgress?.({ ...progress, phase: "read" });
  for await (const chunk of chunksFrom(disc, target, file, staged.size, { ...options, onProgress })) {
    await staged.write(chunk);
    await saveProgress(set, target, kept);
  }
  const readKept = async (start: Lba, count: number): Promise<Uint8Array> => {
    const at = ranges.findLastIndex((range) => range.start <= start);
    return staged.read((sectorsIn(ranges.slice(0, at)) + start - ranges[at]!.start) * sectorBytes, count * sectorBytes);
  };
  return { readRaw: readKept, readData: readKept };
}

export async function convertToChd(disc: Disc, path: string, options: ConvertDiscOptions): Promise<ConvertDiscResult> {
  const name = basename(path);
  await using set = await FileSet.open(dirname(path), name, options);
  const mayBeOwn = disc.imageSha1 !== undefined;
  if (!mayBeOwn) set.claim([name]);
  const plan = await planChd(disc, options);
  const isRewrite = mayBeOwn && (await rewritesOwnChd(disc, path, plan));
  set.claim([name], { losesNothing: isRewrite });
  const source = await (disc.careful && !disc.stored ? spool(set, disc, plan, options) : sectorsFor(disc, options));
  const { size, sha1, losses } = await writePlannedChd(plan, plan.chunks(source, options), set.create(name), options);
  await disc.confirmReads?.(options);
  // Only the same SHA-1 proves that every byte of the old file's content is in the new one.
  if (isRewrite && sha1 !== disc.imageSha1) throw fileIsInput(path);
  await set.commit();
  warnOfPlan(plan, name, options);
  return { files: [{ path, size }], losses, sha1 };
}
