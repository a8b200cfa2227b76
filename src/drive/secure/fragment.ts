import { SAMPLES_PER_SECTOR } from "../../disc/index.js";

/** This many equal samples in a row tie two reads together. */
export const MATCH_SAMPLES = 64;
/** How far apart two reads of the same place may lie. */
export const REACH_SECTORS = 4;
export const REACH = REACH_SECTORS * SAMPLES_PER_SECTOR;
const FEWEST_CHANGES = 4;
const JITTER_PROBES = 200;

/** What one command returned. */
export interface Fragment {
  /** Fragments of different passes come from different physical reads. */
  readonly pass: number;
  /** The sample that was asked for, which a drive with jitter does not quite hit. */
  readonly start: number;
  readonly samples: Uint32Array;
  /** Not zero for each sample that C2 marks as bad; absent if it marks none. */
  readonly flags?: Uint8Array;
}

export const endOf = ({ start, samples }: Fragment): number => start + samples.length;

export function changesIn(samples: Uint32Array): number {
  let changes = 0;
  for (let at = 1; at < samples.length; at++) if (samples[at] !== samples[at - 1]) changes++;
  return changes;
}

/** Silence, or nearly, fits anywhere and so locates nothing. */
export const isDistinctive = (pattern: Uint32Array): boolean => changesIn(pattern) >= FEWEST_CHANGES;

/** Where `pattern` occurs in `samples`, as near to `expected` as it does. */
export function findNear(
  samples: Uint32Array,
  pattern: Uint32Array,
  expected: number,
  reach: number,
  nearest = 0,
): number | undefined {
  const last = samples.length - pattern.length;
  // Near silence, the first sample would match almost everywhere.
  const key = Math.max(
    0,
    pattern.findIndex((sample) => sample !== pattern[0]),
  );
  const [first, keyed] = [pattern[0], pattern[key]];
  const mayFit = (at: number): boolean => at >= 0 && at <= last && samples[at + key] === keyed && samples[at] === first;
  const fits = (at: number): boolean => pattern.every((sample, index) => samples[at + index] === sample);
  for (let distance = nearest; distance <= reach; distance++) {
    if (mayFit(expected + distance) && fits(expected + distance)) return expected + distance;
    if (mayFit(expected - distance) && fits(expected - distance)) return expected - distance;
  }
  return undefined;
}

/** How far on or back the stretch at `start` comes again, as a tone's does; Infinity if it does not within `reach`. */
export function periodAt(samples: Uint32Array, start: number, reach: number): number {
  const pattern = samples.subarray(start, start + MATCH_SAMPLES);
  const again = findNear(samples, pattern, start, reach, 1);
  return again === undefined ? Infinity : Math.abs(again - start);
}

/** Whether the drive often misses the place that it is asked for, going by where later passes lie in the first. */
export function showsJitter(fragments: readonly Fragment[]): boolean {
  const firstPass = fragments.filter(({ pass }) => pass === 0);
  const later = fragments.filter(({ pass }) => pass > 0);
  const stride = Math.ceil(later.length / JITTER_PROBES);
  let [found, displaced] = [0, 0];
  for (const { start, samples } of later.filter((_, index) => index % stride === 0)) {
    const middle = samples.length >> 1;
    const pattern = samples.subarray(middle, middle + MATCH_SAMPLES);
    const other = firstPass.find((fragment) => fragment.start <= start + middle && start + middle < endOf(fragment));
    if (!other || !isDistinctive(pattern) || periodAt(samples, middle, REACH) < Infinity) continue;
    const expected = start + middle - other.start;
    const at = findNear(other.samples, pattern, expected, REACH);
    if (at !== undefined) found++;
    if (at !== undefined && at !== expected) displaced++;
  }
  return displaced * 4 > found;
}
