import type { Span } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { Delivery } from "../reading/sweeper.js";

/** What one command returned. */
export interface Take {
  /** The sample that was asked for, which a drive with jitter does not quite hit. */
  readonly start: number;
  readonly samples: Int32Array;
  /** Not zero for each sample that is known to be suspect. */
  flags: Uint8Array | undefined;
}

/** Takes that followed each other with no seek or failure in between. */
export interface Run {
  readonly pass: number;
  /** Whether it is independent of all earlier passes, because it cannot have come from the cache. */
  readonly isFresh: boolean;
  /** Whether it began with a seek of its own, so that where it starts shows the drive's aim. */
  readonly hasLanded: boolean;
  readonly takes: readonly Take[];
  /** The sectors that could be read at all. Beyond them is silence, or a margin that is not wanted. */
  readonly bounds: Span;
}

/** A drive that has strayed may have given this many wrong sectors by the time that one comes twice. */
const STRAY_SECTORS = 3;

export const endOf = ({ start, samples }: Take): number => start + samples.length;

function sectorsOf({ takes }: Run): { take: Take; at: number; samples: Int32Array }[] {
  return takes.flatMap((take) =>
    Array.from({ length: take.samples.length / SAMPLES_PER_SECTOR }, (_, index) => {
      const at = index * SAMPLES_PER_SECTOR;
      return { take, at, samples: take.samples.subarray(at, at + SAMPLES_PER_SECTOR) };
    }),
  );
}

function areEqual(left: Int32Array | undefined, right: Int32Array | undefined): boolean {
  if (!left || !right) return false;
  for (let at = 0; at < left.length; at++) if (left[at] !== right[at]) return false;
  return true;
}

/** A drive that loses its place gives the next sector in place of the wanted one, and then gives that sector again. */
function flagStrays(run: Run): void {
  const sectors = sectorsOf(run);
  const isTwin = sectors.map(({ samples }, index) => areEqual(samples, sectors[index + 1]?.samples));
  for (const [index, { samples }] of sectors.entries()) {
    // Three alike are a tone, and near-silence can come twice by chance.
    if (!isTwin[index] || isTwin[index - 1] || isTwin[index + 1] || new Set(samples).size <= STRAY_SECTORS) continue;
    for (const { take, at } of sectors.slice(Math.max(0, index + 1 - STRAY_SECTORS), index + 1)) {
      take.flags ??= new Uint8Array(take.samples.length);
      take.flags.fill(1, at, at + SAMPLES_PER_SECTOR);
    }
  }
}

/** Cuts one sweep into runs. */
export function runsOf(sweep: readonly Delivery<Take>[], origin: Pick<Run, "pass" | "isFresh" | "bounds">): Run[] {
  const runs: (Run & { takes: Take[] })[] = [];
  for (const { content, afterFailure } of sweep) {
    if (runs.length > 0 && !afterFailure) runs.at(-1)!.takes.push(content);
    else runs.push({ ...origin, hasLanded: !afterFailure, takes: [content] });
  }
  for (const run of runs) flagStrays(run);
  return runs;
}

const quietSectors = new WeakMap<Run, ReadonlySet<number>>();

/** The sectors that hold one value throughout, as do their neighbours. They are right even if they lie a little off. */
export function quietSectorsOf(run: Run): ReadonlySet<number> {
  let quiet = quietSectors.get(run);
  if (!quiet) {
    const first = run.takes[0]!.start / SAMPLES_PER_SECTOR;
    const levels = sectorsOf(run).map(({ samples }) =>
      areEqual(samples.subarray(1), samples) ? samples[0]! : Number.NaN,
    );
    const levelAt = (index: number): number | undefined =>
      first + index < run.bounds.start || first + index >= run.bounds.end ? 0 : levels[index];
    const isQuiet = (level: number, index: number): boolean =>
      level === levelAt(index - 1) && level === levelAt(index + 1);
    quiet = new Set(levels.flatMap((level, index) => (isQuiet(level, index) ? [first + index] : [])));
    quietSectors.set(run, quiet);
  }
  return quiet;
}
