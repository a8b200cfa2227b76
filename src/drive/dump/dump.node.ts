import { DiscwireError } from "../../../protocol/index.js";
import { createOutputFile, fileSource, type OutputFile } from "../../core/index.node.js";
import { lba, RAW_SECTOR_BYTES, SECTORS_PER_SECOND } from "../../disc/index.js";
import type { DriveDisc } from "../drive-disc.js";
import { regionsOf } from "../regions.js";
import { type BadSectorRun, joinBadSectors, type SalvageOptions } from "../salvage.js";
import { type BadList, layoutOf } from "./bad-list.js";
import { DumpFiles, exists, type Sheet } from "./files.node.js";
import { Mender } from "./mend.node.js";
import { checkSameDisc } from "./same-disc.js";

/** Options of {@link dumpDisc}. */
export interface DumpDiscOptions extends SalvageOptions {
  /** Starts from the beginning and replaces the files, even if an earlier run left a list of bad sectors. */
  readonly force?: boolean;
}

/** What {@link dumpDisc} did. The dump is whole and checked only if `bad` is empty. */
export interface DumpDiscResult {
  readonly cue: string;
  readonly bin: string;
  /** The file that lists `bad`; absent if nothing is. */
  readonly badList?: string;
  readonly sectors: number;
  /** How many sectors an earlier run had left to be read; absent on a first run. */
  readonly reread?: number;
  readonly repaired: number;
  readonly bad: readonly BadSectorRun[];
}

type Outcome = Pick<DumpDiscResult, "reread" | "repaired" | "bad">;

const LONGEST_CD_SECTORS = 100 * 60 * SECTORS_PER_SECOND;

const countSectors = (ranges: readonly BadSectorRun[]): number => ranges.reduce((sum, { count }) => sum + count, 0);

/** Keeps a dump that was cut short, without a sheet, so that the next run goes on from there. */
async function keepUnfinished(
  disc: DriveDisc,
  files: DumpFiles,
  bin: OutputFile,
  list: BadList,
  reached: number,
): Promise<void> {
  const { toc } = disc;
  const unread = regionsOf(toc, reached, toc.leadOut, false).map(
    ({ start, end }): BadSectorRun => ({ start: lba(start), count: end - start, flaw: "unreadable" }),
  );
  if (reached < toc.leadOut) await bin.write(new Uint8Array(RAW_SECTOR_BYTES), (toc.leadOut - 1) * RAW_SECTOR_BYTES);
  await files.writeBadList({ ...list, bad: joinBadSectors([...list.bad, ...unread]) });
  await bin.commit().catch(async (error: unknown) => {
    await files.removeBadList();
    throw error;
  });
}

async function firstRun(disc: DriveDisc, files: DumpFiles, sheet: Sheet, options: DumpDiscOptions): Promise<Outcome> {
  const bad: BadSectorRun[] = [];
  const list = (): BadList => ({ ...layoutOf(disc.toc), offset: options.offset ?? 0, bad: joinBadSectors(bad) });
  let [reached, repaired] = [0, 0];
  await using bin = await createOutputFile(files.bin, options);
  try {
    for await (const piece of disc.salvage(lba(0), disc.toc.leadOut, options)) {
      await bin.write(piece.raw, piece.start * RAW_SECTOR_BYTES);
      bad.push(...piece.bad);
      repaired += piece.repaired;
      reached = piece.start + piece.raw.length / RAW_SECTOR_BYTES;
    }
  } catch (error) {
    // Half a dump never replaces a whole one. If keeping it fails too, the first failure is the one to tell.
    if (reached > 0 && !(await exists(files.bin)) && !(await exists(files.cue))) {
      const message = `${reached} of ${disc.toc.leadOut} sectors are kept in ${files.bin}. Run the dump again to go on.`;
      await keepUnfinished(disc, files, bin, list(), reached).then(
        () => options.onWarning?.({ code: "dump-unfinished", message }),
        () => {},
      );
    }
    throw error;
  }
  await disc.checkUnchanged(options);
  // The list comes first, so that a flawed dump is never there without it.
  if (bad.length > 0) await files.writeBadList(list());
  await bin.commit();
  await files.writeSheet(sheet);
  return { repaired, bad: list().bad };
}

async function laterRun(
  disc: DriveDisc,
  files: DumpFiles,
  sheet: Sheet,
  list: BadList,
  given: DumpDiscOptions,
): Promise<Outcome> {
  const options = { ...given, offset: given.offset ?? list.offset };
  {
    await using bin = await fileSource(files.bin);
    await checkSameDisc(disc, bin, list, options);
  }
  const mender = new Mender(disc, files.bin, list.bad);
  try {
    await mender.run(options);
  } finally {
    await files.writeBadList({ ...list, bad: mender.bad });
  }
  if (!(await exists(files.cue))) await files.writeSheet(sheet);
  return { reread: countSectors(list.bad), repaired: mender.repaired, bad: mender.bad };
}

/**
 * Copies a disc to `path`, a cue sheet, and a `.bin` beside it. Open the disc with `scan` to keep its pregaps and
 * indexes. Sectors that stay bad are listed in a `.bad.json`; while that is there, a call reads only those again.
 */
export async function dumpDisc(disc: DriveDisc, path: string, options: DumpDiscOptions = {}): Promise<DumpDiscResult> {
  const files = new DumpFiles(path);
  const sectors = disc.toc.leadOut;
  if (sectors > LONGEST_CD_SECTORS) {
    throw new DiscwireError("disc-too-large", `The disc in ${disc.name} has ${sectors} sectors, more than any CD.`, {
      hint: "Use `disc convert` to copy a DVD to an .iso.",
    });
  }
  const earlier = await files.earlierRun(options);
  const sheet = await files.sheetFor(disc, options);
  if (!disc.readsRawData) {
    const message = `${disc.name} gives only user data, which it checks itself. Sync, headers and parity are generated as Mode 1.`;
    options.onWarning?.({ code: "raw-generated", message });
  }
  const outcome = await (earlier
    ? laterRun(disc, files, sheet, earlier, options)
    : firstRun(disc, files, sheet, options));
  if (outcome.bad.length === 0) await files.removeBadList();
  return {
    cue: files.cue,
    bin: files.bin,
    ...(outcome.bad.length > 0 && { badList: files.badList }),
    sectors,
    ...outcome,
  };
}
