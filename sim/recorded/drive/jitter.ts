// A drive that jitters starts each read a few samples early or late, so its readings cannot be compared sector by sector.
// This finds out by their content how far each one lies from its place.
import { concatBytes } from "../../../protocol/index.js";
import { SAMPLES_PER_SECTOR } from "../../../src/disc/index.js";
import type { ReadRecord, ShownDisc } from "./shown-disc.js";

/** How many samples later than it was asked to a command began. */
export interface Landing {
  readonly shift: number;
  /** Nothing proves the place of the reads that it is tied to. */
  readonly isLoose: boolean;
}

/** `later` lies `distance` samples further from its own place than `earlier` does. */
export interface Tie<Read> {
  readonly earlier: Read;
  readonly later: Read;
  readonly distance: number;
}

/** This many equal samples in a row tie two reads together. */
const MATCH_SAMPLES = 64;
const FEWEST_CHANGES = 4;
/** How far apart two reads of the same place may lie. */
export const REACH_SECTORS = 4;
const REACH = REACH_SECTORS * SAMPLES_PER_SECTOR;
const MOST_TRIES = 8;
const MOST_PARTNERS = 3;
const MOST_PROBES = 200;
/** A few reads that are out of place have slipped. More than this share means jitter. */
const JITTER_SHARE = 1 / 8;
/** Where reads have slipped, it takes this share. */
const JITTER_SHARE_WITH_SLIPS = 1 / 2;
/** With this many reads for each possible shift, both ends of the jitter's range have been seen. */
const READS_PER_SHIFT = 12;

const isAudioRead = ({ channel, fresh }: ReadRecord): boolean => channel === "audio" && fresh.length > 0;

/** A command that the cache answered may be pieced together from several, each with its own shift. */
function isIndependent(disc: ShownDisc, record: ReadRecord): boolean {
  const isFirstAt = (sector: number): boolean => disc.successesAt(sector).find(isAudioRead) === record;
  return isAudioRead(record) && record.fresh.every((isFresh, index) => isFresh || isFirstAt(record.start + index));
}

function samplesOf(disc: ShownDisc, record: ReadRecord): Int32Array {
  return new Int32Array(
    concatBytes(record.fresh.map((_, index) => disc.readingOf(record, record.start + index).main)).buffer,
  );
}

const changesIn = (samples: Int32Array): number =>
  samples.reduce((sum, value, at) => sum + Number(at > 0 && value !== samples[at - 1]), 0);

/** Where `pattern` lies near `expected`, if it lies in just one place. A tone fits in many. */
function onlyPlaceOf(pattern: Int32Array, samples: Int32Array, expected: number): number | undefined {
  const places: number[] = [];
  const last = Math.min(samples.length - pattern.length, expected + REACH);
  for (let at = Math.max(0, expected - REACH); at <= last && places.length < 2; at++) {
    if (samples[at] === pattern[0] && pattern.every((value, index) => samples[at + index] === value)) places.push(at);
  }
  return places.length === 1 ? places[0] : undefined;
}

/** One tie near each end of the overlap, so that a slip between them shows as a contradiction. */
function tiesBetween(disc: ShownDisc, earlier: ReadRecord, later: ReadRecord): Tie<ReadRecord>[] {
  const [theirs, ours] = [samplesOf(disc, earlier), samplesOf(disc, later)];
  const offset = (later.start - earlier.start) * SAMPLES_PER_SECTOR;
  const [first, last] = [Math.max(0, -offset), Math.min(ours.length, theirs.length - offset) - MATCH_SAMPLES];
  const step = SAMPLES_PER_SECTOR / 2;
  return [step, -step].flatMap((direction) => {
    for (
      let at = direction > 0 ? first : last, tries = 0;
      at >= first && at <= last && tries < MOST_TRIES;
      at += direction
    ) {
      const pattern = ours.subarray(at, at + MATCH_SAMPLES);
      if (changesIn(pattern) < FEWEST_CHANGES) continue;
      tries++;
      const found = onlyPlaceOf(pattern, theirs, at + offset);
      if (found !== undefined) return [{ earlier, later, distance: found - at - offset }];
    }
    return [];
  });
}

function tiesOf(disc: ShownDisc, record: ReadRecord, reads: ReadonlySet<ReadRecord>): Tie<ReadRecord>[] {
  const partnersAt = (sector: number): ReadRecord[] =>
    disc
      .successesAt(sector)
      .filter((other) => reads.has(other) && other.place < record.place)
      .slice(0, MOST_PARTNERS);
  const partners = new Set(record.fresh.flatMap((_, index) => partnersAt(record.start + index)));
  return [...partners].flatMap((earlier) => tiesBetween(disc, earlier, record));
}

function displacedShare(disc: ShownDisc, reads: ReadonlySet<ReadRecord>): number {
  const step = Math.ceil(reads.size / MOST_PROBES);
  const ties = [...reads].flatMap((record, index) => (index % step === 0 ? tiesOf(disc, record, reads) : []));
  return ties.filter(({ distance }) => distance !== 0).length / Math.max(1, ties.length);
}

/** Groups the reads that are tied together, each with its shift against the group's first. Undefined if ties disagree. */
function islandsOf<Read>(reads: readonly Read[], ties: readonly Tie<Read>[]): Map<Read, number>[] | undefined {
  const neighbours = new Map(reads.map((read) => [read, [] as [Read, number][]]));
  for (const { earlier, later, distance } of ties) {
    neighbours.get(earlier)?.push([later, distance]);
    neighbours.get(later)?.push([earlier, -distance]);
  }
  const placed = new Set<Read>();
  const islands: Map<Read, number>[] = [];
  for (const first of reads) {
    if (placed.has(first)) continue;
    const island = new Map([[first, 0]]);
    for (const [read, shift] of island) {
      placed.add(read);
      for (const [other, distance] of neighbours.get(read) ?? []) {
        if ((island.get(other) ?? shift + distance) !== shift + distance) return undefined;
        island.set(other, shift + distance);
      }
    }
    islands.push(island);
  }
  return islands;
}

/**
 * Puts each island of reads where they lie on average, as the first release did. Any but the largest is loose, unless
 * both have shown the same range of jitter often enough. Undefined if a read has slipped.
 */
export function placeReads<Read>(reads: readonly Read[], ties: readonly Tie<Read>[]): Map<Read, Landing> | undefined {
  const islands = islandsOf(reads, ties)?.map((shifts) => {
    const sorted = [...shifts.values()].sort((left, right) => left - right);
    return { shifts, centre: Math.round((sorted[0]! + sorted.at(-1)!) / 2), spread: sorted.at(-1)! - sorted[0]! };
  });
  const [largest] = islands?.toSorted((left, right) => right.shifts.size - left.shifts.size) ?? [];
  const landings = islands?.flatMap((island) => {
    const { shifts, centre, spread } = island;
    const isEnough = shifts.size + largest!.shifts.size >= READS_PER_SHIFT * (spread + 1);
    const isLoose = island !== largest && !(spread === largest!.spread && isEnough);
    return [...shifts].map(([read, shift]) => [read, { shift: shift - centre, isLoose }] as const);
  });
  return landings && new Map(landings);
}

/** The landing of each independent read of audio, if the drive jittered. Silence has no place to be wrong about. */
export function landingsOf(disc: ShownDisc): Map<ReadRecord, Landing> | undefined {
  const reads = new Set(disc.records.filter((record) => isIndependent(disc, record)));
  const share = displacedShare(disc, reads);
  if (share <= JITTER_SHARE) return undefined;
  const sounding = [...reads].filter((record) => changesIn(samplesOf(disc, record)) > 0);
  const ties = sounding.flatMap((record) => tiesOf(disc, record, reads));
  const placed = placeReads(sounding, ties);
  if (!placed && share <= JITTER_SHARE_WITH_SLIPS) return undefined;
  return new Map([...reads].map((record) => [record, placed?.get(record) ?? { shift: 0, isLoose: !placed }]));
}
