import { type Span, without } from "../../disc/audio/index.js";
import { lba, RAW_SECTOR_BYTES } from "../../disc/index.js";
import type { SectorFlaw } from "../data/verdict.js";
import { type BadSectorRun, joinBadSectors, type SalvagedSectors } from "../salvage.js";

/** How far one run of a dump has come. It is saved as JSON, so that the run can go on after any interruption. */
export interface DumpProgress {
  /** The sectors that this run has still to read. */
  readonly unread: readonly Span[];
  /** The flaws of the sectors that are in the file. */
  readonly bad: readonly BadSectorRun[];
  readonly repaired: number;
}

export const spanOfRun = ({ start, count }: BadSectorRun): Span => ({ start, end: start + count });

const runsIn = (spans: readonly Span[], flaw: SectorFlaw): BadSectorRun[] =>
  spans.map(({ start, end }) => ({ start: lba(start), count: end - start, flaw }));

/** The sectors that hold nothing to rely on yet. */
export const doubtfulIn = ({ unread, bad }: DumpProgress): BadSectorRun[] =>
  joinBadSectors([...bad, ...runsIn(unread, "unreadable")]);

/** Which sectors of a piece go into the file, and the progress after that. Flawed bytes give way only to good ones. */
export function withPiece(before: DumpProgress, piece: SalvagedSectors): { writes: Span[]; after: DumpProgress } {
  const read = { start: piece.start, end: piece.start + piece.raw.length / RAW_SECTOR_BYTES };
  const good = without([read], piece.bad.map(spanOfRun));
  const hasBytes = before.bad.filter(
    ({ start, count, flaw }) => flaw !== "unreadable" && start < read.end && start + count > read.start,
  );
  const writes = without([read], without(hasBytes.map(spanOfRun), good));
  const kept = before.bad.flatMap((run) => runsIn(without([spanOfRun(run)], writes), run.flaw));
  const added = piece.bad.flatMap((run) => runsIn(without([spanOfRun(run)], hasBytes.map(spanOfRun)), run.flaw));
  const unread = without(before.unread, [{ start: 0, end: read.end }]);
  return {
    writes,
    after: { unread, bad: joinBadSectors([...kept, ...added]), repaired: before.repaired + piece.repaired },
  };
}

/** A saved note, unless it is not one of ours. */
export function progressIn(note: unknown): DumpProgress | undefined {
  const { unread, bad, repaired } = Object(note);
  return Array.isArray(unread) && Array.isArray(bad) && Number.isInteger(repaired)
    ? { unread, bad, repaired }
    : undefined;
}
