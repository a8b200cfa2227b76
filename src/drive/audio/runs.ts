import { equalSamples, merged, type Span } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { Delivery } from "../reading/sweeper.js";

/** What one command returned. */
export interface Take {
  /** The sample that was asked for, which a drive with jitter does not quite hit. */
  readonly start: number;
  readonly samples: Int32Array;
  /** 1 for each sample that is known to be suspect. */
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
  /** Sectors that hold one value throughout, as do their neighbours. They are right even if they lie a little off. */
  readonly silences: readonly Span[];
  /** Its sectors beyond which nothing can be read. Under jitter, a read can miss a short sound there. */
  readonly edges: readonly (Span & { readonly isSilent: boolean })[];
  /** The numbers of the quiet sectors near one that came twice. A wrong sector can pass unseen among them. */
  readonly mayHideStrays: readonly number[];
}

/** One sector of a take. */
interface Sector extends Span {
  readonly take: Take;
  readonly samples: Int32Array;
  /** The value that it holds throughout, if it does. */
  readonly level: number | undefined;
}

/** A drive that strays may have given 3 wrong sectors by the time that one comes twice, and may do so again nearby. */
const STRAYS = { inARow: 3, nearby: 25 } as const;
/** Near-silence has no more different values in a sector than this. */
const QUIET_VALUES = 3;
/** If reads differ in more sectors than this, scratches do not explain it. */
const SCRATCHED_SHARE = 0.25;

export const endOf = ({ start, samples }: Take): number => start + samples.length;

export const isFlat = (samples: Int32Array): boolean =>
  samples.length < 2 || (samples[0] === samples[1] && equalSamples(samples.subarray(1), samples.subarray(0, -1)));

function sectorsOf(take: Take): Sector[] {
  const sectors: Sector[] = [];
  for (let start = take.start; start < endOf(take); start += SAMPLES_PER_SECTOR) {
    const end = start + SAMPLES_PER_SECTOR;
    const samples = take.samples.subarray(start - take.start, end - take.start);
    sectors.push({ start, end, take, samples, level: isFlat(samples) ? samples[0] : undefined });
  }
  return sectors;
}

function isQuiet({ samples }: Sector): boolean {
  const values = new Set<number>();
  return samples.every((value) => values.add(value).size <= QUIET_VALUES);
}

/**
 * A drive that loses its place gives the next sector in place of the wanted one, and then gives that sector again.
 * Flags such strays, and returns the quiet sectors near them.
 */
function flagStrays(sectors: readonly Sector[]): number[] {
  const isTwin = sectors.slice(1).map(({ samples }, index) => equalSamples(samples, sectors[index]!.samples));
  const quietNearby: Sector[] = [];
  for (const [index, sector] of sectors.entries()) {
    // Three alike are a tone.
    if (!isTwin[index] || isTwin[index - 1] || isTwin[index + 1] || sector.level !== undefined) continue;
    quietNearby.push(...sectors.slice(Math.max(0, index - STRAYS.nearby), index + STRAYS.nearby + 1).filter(isQuiet));
    // Near-silence can come twice by chance, and could then never be confirmed.
    if (isQuiet(sector)) continue;
    for (const { take, start, end } of sectors.slice(Math.max(0, index + 1 - STRAYS.inARow), index + 1)) {
      take.flags ??= new Uint8Array(take.samples.length);
      take.flags.fill(1, start - take.start, end - take.start);
    }
  }
  return quietNearby.map(({ start }) => start / SAMPLES_PER_SECTOR);
}

/** What lies outside `bounds`, the samples that could be read at all, counts as silence. */
function silencesIn(sectors: readonly Sector[], bounds: Span): Span[] {
  const isSilent = ({ start, end, level }: Sector, index: number): boolean =>
    level !== undefined &&
    level === (start > bounds.start ? sectors[index - 1]?.level : 0) &&
    level === (end < bounds.end ? sectors[index + 1]?.level : 0);
  return merged(sectors.filter(isSilent));
}

/** Whether much of the sound differs from read to read, as it does under jitter but not for a scratch. */
export function differWidely(runs: readonly Run[]): boolean {
  const firstReads = new Map<number, Sector>();
  const [sounding, differing] = [new Set<number>(), new Set<number>()];
  for (const sector of runs.flatMap(({ takes }) => takes).flatMap(sectorsOf)) {
    const first = firstReads.get(sector.start);
    if (!first) firstReads.set(sector.start, sector);
    else if (first.level === undefined || sector.level === undefined) {
      sounding.add(sector.start);
      if (!equalSamples(first.samples, sector.samples)) differing.add(sector.start);
    }
  }
  return differing.size > sounding.size * SCRATCHED_SHARE;
}

/** Cuts one sweep into runs. `bounds` is the samples that it could have read. */
export function runsOf(
  sweep: readonly Delivery<Take>[],
  { pass, isFresh }: Pick<Run, "pass" | "isFresh">,
  bounds: Span,
): Run[] {
  const groups: { hasLanded: boolean; takes: Take[] }[] = [];
  for (const { content, afterFailure } of sweep) {
    if (groups.length > 0 && !afterFailure) groups.at(-1)!.takes.push(content);
    else groups.push({ hasLanded: !afterFailure, takes: [content] });
  }
  return groups.map(({ hasLanded, takes }) => {
    const sectors = takes.flatMap(sectorsOf);
    return {
      pass,
      isFresh,
      hasLanded,
      takes,
      silences: silencesIn(sectors, bounds),
      edges: sectors
        .filter(({ start, end }) => start <= bounds.start || end >= bounds.end)
        .map(({ start, end, level }) => ({ start, end, isSilent: level === 0 })),
      mayHideStrays: flagStrays(sectors),
    };
  });
}
