import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { Run, Take } from "./runs.js";

/** How far apart two reads of the same place may lie. */
export const REACH_SECTORS = 4;
export const REACH = REACH_SECTORS * SAMPLES_PER_SECTOR;
/** A key is a hash of the last 16 changes of value, two bits for each. One key in 2⁷ makes a landmark. */
const KEY_CHANGES = 16;
const RARITY_BITS = 7;
const GOLDEN_RATIO_BITS = 0x9e3779b1 | 0;

/** A landmark whose place in the result is already fixed. */
export interface Pin {
  readonly key: number;
  readonly position: number;
}

/** A read's view of a landmark: `at` is the sample that the drive gave it as. */
export interface Sighting {
  readonly run: Run;
  readonly take: Take;
  readonly at: number;
}

/** A few samples that occur only once in their neighbourhood, so that all reads that show them are at the same place. */
export interface Landmark {
  readonly key: number;
  readonly sightings: Sighting[];
  pin?: number;
}

interface Candidate extends Landmark {
  low: number;
  high: number;
  recurs: boolean;
}

/** The content alone picks the landmarks, so every read of a place picks the same ones. Silence has none. */
function findKeys({ start, samples, flags }: Take, found: (key: number, at: number) => void): void {
  let key = 0;
  let changes = 0;
  let since = 0;
  for (let index = 1; index < samples.length; index++) {
    const value = samples[index]!;
    if (value === samples[index - 1]) continue;
    const gap = index - since;
    since = index;
    const mixed = Math.imul(value ^ (gap << 7), GOLDEN_RATIO_BITS);
    key = ((key << 2) + (mixed ^ (mixed >> 15))) | 0;
    // In near-silence changes are rare, so each one is wanted.
    const isPicked = gap >> RARITY_BITS !== 0 || key >> (32 - RARITY_BITS) === 0;
    if (++changes > KEY_CHANGES && isPicked && !flags?.[index]) found(key, start + index);
  }
}

/** The landmarks of all the reads of one window. */
export class Landmarks {
  readonly #byKey = new Map<number, Candidate[]>();
  readonly #all: Candidate[] = [];

  /** With `isRight`, the samples that it accepts are known to lie where the drive says. */
  add(run: Run, isRight?: (at: number) => boolean): void {
    for (const take of run.takes) {
      findKeys(take, (key, at) => {
        const candidate = this.#near(key, at);
        candidate.recurs ||= candidate.sightings.at(-1)?.take === take;
        if (!candidate.recurs) candidate.sightings.push({ run, take, at });
        if (isRight?.(at)) candidate.pin = at;
      });
    }
  }

  pin({ key, position }: Pin): void {
    this.#near(key, position).pin = position;
  }

  /** In order, those that tie two passes together, or a pass to a pin. What recurs, as in a tone, ties nothing. */
  shared(): Landmark[] {
    const ties = ({ sightings, pin }: Landmark): boolean =>
      sightings.length > 0 && (pin !== undefined || sightings[0]!.run.pass !== sightings.at(-1)!.run.pass);
    const usable = this.#all.filter((candidate) => !candidate.recurs && ties(candidate));
    return usable.sort((left, right) => left.sightings[0]!.at - right.sightings[0]!.at);
  }

  #near(key: number, at: number): Candidate {
    const others = this.#byKey.get(key) ?? [];
    let candidate = others.findLast(({ low, high }) => at >= low - REACH && at <= high + REACH);
    if (!candidate) {
      candidate = { key, sightings: [], pin: undefined, low: at, high: at, recurs: false };
      others.push(candidate);
      this.#byKey.set(key, others);
      this.#all.push(candidate);
    }
    candidate.low = Math.min(candidate.low, at);
    candidate.high = Math.max(candidate.high, at);
    candidate.recurs ||= candidate.high - candidate.low > REACH;
    return candidate;
  }
}
