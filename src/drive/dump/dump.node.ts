import { join } from "node:path";
import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import type { Progress } from "../../core/index.js";
import { fileSource, type StagedFile, type WriteOptions } from "../../core/index.node.js";
import { lengthOf, merged, totalLength } from "../../disc/audio/index.js";
import { lba, RAW_SECTOR_BYTES, SECTORS_PER_SECOND } from "../../disc/index.js";
import type { Drive } from "../drive.js";
import type { DriveDisc } from "../drive-disc.js";
import { ifPossible } from "../reading/failures.js";
import { regionsOf } from "../regions.js";
import type { BadSectorRun, SalvageOptions } from "../salvage.js";
import { layoutOf } from "./bad-list.js";
import { packDump } from "./chd.node.js";
import { bytesOf, copyInto, DumpFiles, dumpNames } from "./files.node.js";
import { type DumpProgress, doubtfulIn, progressIn, spanOfRun, withPiece } from "./progress.js";
import { checkSameDisc } from "./same-disc.js";

/** Options of {@link dumpDisc}. @public */
export interface DumpDiscOptions extends SalvageOptions, Pick<WriteOptions, "inputs"> {
  /** Makes a new dump and replaces the files, even if an earlier run left a list of bad sectors. */
  readonly force?: boolean;
  /** The read speed to ask for, as a multiple of playing speed. A drive that refuses it gives a warning. */
  readonly speed?: number;
  /** Packs a CHD with Zstandard, which readers from before 2024 refuse. */
  readonly zstd?: boolean;
}

/** What {@link dumpDisc} did. The dump is whole and checked only if `bad` is empty. @public */
export interface DumpDiscResult {
  /** The path of the sheet, or of the CHD if one was written. */
  readonly cue: string;
  /** The path of the sectors, which is likewise that of a CHD. */
  readonly bin: string;
  /** Present if a CHD was written: the SHA-1 of its data and track list. */
  readonly sha1?: string;
  /** The file that lists `bad`; absent if nothing is. */
  readonly badList?: string;
  /** How many sectors the disc has. */
  readonly sectors: number;
  /** How many sectors an earlier run had left to be read; absent on a first run. */
  readonly reread?: number;
  /** How many data sectors were mended from their parity or from several reads. */
  readonly repaired: number;
  /** The sectors that stayed bad. */
  readonly bad: readonly BadSectorRun[];
}

type Options = DumpDiscOptions & { readonly offset: number };
type Work = { readonly bin: StagedFile; readonly progress: DumpProgress };

const LONGEST_CD_SECTORS = 100 * 60 * SECTORS_PER_SECOND;

/** The work that an interrupted run of the same dump left, if the disc is still the same. */
async function resumeWork(disc: DriveDisc, files: DumpFiles, options: Options): Promise<Work | undefined> {
  const { set, earlier } = files;
  const layout = { ...layoutOf(disc.toc), offset: options.offset };
  const progress = progressIn(
    set.resume(JSON.stringify({ job: "dump", version: 1, layout, overread: !!options.overread, earlier })),
  );
  if (!progress) return undefined;
  const bin = files.openSectors(true);
  try {
    await checkSameDisc(disc, bytesOf(bin), { ...layout, bad: doubtfulIn(progress) }, options);
    return { bin, progress };
  } catch (error) {
    if (!isDiscwireError(error, "dump-other-disc")) throw error;
    // The note must not outlast the sectors that it speaks of.
    await set.saveNote({});
    return undefined;
  }
}

/** A dump is mended in a copy, so that it is never seen half mended. */
async function startWork(disc: DriveDisc, files: DumpFiles, options: Options): Promise<Work> {
  const { set, names, earlier } = files;
  const size = disc.toc.leadOut * RAW_SECTOR_BYTES;
  const bin = files.openSectors(false);
  set.checkRoom(size);
  bin.truncate(size);
  if (!earlier)
    return { bin, progress: { unread: merged(regionsOf(disc.toc, 0, disc.toc.leadOut, false)), bad: [], repaired: 0 } };
  await using old = await fileSource(join(set.folder, names.bin));
  await copyInto(bin, old, options);
  return { bin, progress: { unread: merged(earlier.bad.map(spanOfRun)), bad: earlier.bad, repaired: 0 } };
}

async function readRest(disc: DriveDisc, files: DumpFiles, work: Work, options: Options): Promise<DumpProgress> {
  let { progress } = work;
  let isWriting = false;
  const phase = files.earlier ? "reread" : "read";
  const total = files.earlier ? totalLength(files.earlier.bad.map(spanOfRun)) : disc.toc.leadOut;
  try {
    for (const span of work.progress.unread) {
      const before = total - totalLength(progress.unread);
      const onProgress = (own: Progress): void =>
        options.onProgress?.({ ...own, phase, done: before + own.done, total });
      for await (const piece of disc.salvage(lba(span.start), lengthOf(span), { ...options, onProgress })) {
        isWriting = true;
        const { writes, after } = withPiece(progress, piece);
        for (const { start, end } of writes) {
          const [from, to] = [start, end].map((sector) => (sector - piece.start) * RAW_SECTOR_BYTES);
          await work.bin.write(piece.raw.subarray(from, to), start * RAW_SECTOR_BYTES);
        }
        await files.set.saveNote(after);
        [progress, isWriting] = [after, false];
      }
    }
  } catch (error) {
    const kept = total - totalLength(progress.unread);
    const message = `${kept} of ${total} sectors are kept. Run the dump again to go on.`;
    if (progress === work.progress) throw error;
    options.onWarning?.({ code: "dump-unfinished", message });
    const list = { ...layoutOf(disc.toc), offset: options.offset, bad: doubtfulIn(progress) };
    // If this fails too, the work is still kept out of sight, and the first failure is the one to tell.
    const isShown = !files.earlier && !files.names.chd && !options.force && !isWriting;
    if (isShown) await files.commitUnfinished(list, work.bin).catch(() => {});
    throw error;
  }
  return progress;
}

async function prepareDisc(source: DriveDisc | Drive, options: DumpDiscOptions): Promise<DriveDisc> {
  const { signal, speed, onWarning, onProgress } = options;
  const disc = "toc" in source ? source : await source.openDisc({ signal, onWarning, onProgress, scan: true });
  if (disc.toc.leadOut > LONGEST_CD_SECTORS) {
    throw new DiscwireError(
      "disc-too-large",
      `The disc in ${disc.name} has ${disc.toc.leadOut} sectors, more than any CD.`,
      {
        hint: "Use `convertDisc` to copy a DVD to an .iso.",
      },
    );
  }
  if (speed !== undefined && !(await ifPossible(disc.drive.setSpeed(speed, { signal }).then(() => true)))) {
    onWarning?.({ code: "speed-refused", message: `The speed of ${disc.name} could not be set.` });
  }
  if (!disc.readsRawData) {
    const message = `${disc.name} gives only user data, which it checks itself. Sync, headers and parity are generated as Mode 1.`;
    onWarning?.({ code: "raw-generated", message });
  }
  return disc;
}

/**
 * Copies a disc to `path`, a cue sheet, and a `.bin` beside it. Given a drive, it checks the files' place first and then
 * opens the disc with `scan`, which finds the pregaps and indexes. A call that was interrupted goes on where it was.
 * Sectors that stay bad are listed in a `.bad.json`; while that is there, a call reads only those again. If `path` is a
 * `.chd`, it is written once no sector is bad. Until then the dump is BIN/CUE, named as in `game.unfinished.cue`.
 * @public
 */
export async function dumpDisc(
  disc: DriveDisc | Drive,
  path: string,
  options: DumpDiscOptions = {},
): Promise<DumpDiscResult> {
  const { cue, bin, badList } = dumpNames(path);
  const sources = ("toc" in disc ? disc : disc.transport).sourceFiles ?? [];
  await using files = await DumpFiles.open(path, {
    force: options.force,
    inputs: [...(options.inputs ?? []), ...sources],
  });
  const { earlier } = files;
  const opened = await prepareDisc(disc, options);
  const settings = { ...options, offset: options.offset ?? earlier?.offset ?? opened.offset };
  if (earlier) {
    await using old = await fileSource(bin);
    await checkSameDisc(opened, old, earlier, settings);
  }
  const resumed = await resumeWork(opened, files, settings);
  await files.addSheet(opened, options);
  const work = resumed ?? (await startWork(opened, files, settings));
  const { bad, repaired } = await readRest(opened, files, work, settings);
  await opened.checkUnchanged(options);
  options.signal?.throwIfAborted();
  const left = resumed?.progress.unread ?? earlier?.bad.map(spanOfRun);
  const counts = { sectors: opened.toc.leadOut, ...(left && { reread: totalLength(left) }), repaired, bad };
  if (files.names.chd && bad.length === 0) {
    const sha1 = await packDump(opened, bytesOf(work.bin), files.set.create(files.names.chd), options);
    await files.commitChd();
    return { cue: path, bin: path, sha1, ...counts };
  }
  await files.commit({ ...layoutOf(opened.toc), offset: earlier?.offset ?? settings.offset, bad }, work.bin);
  return { cue, bin, ...(bad.length > 0 && { badList }), ...counts };
}
