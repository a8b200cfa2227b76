import { type Span, sectorHolding } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import { endOf, type Run, type Take } from "./runs.js";

/** How far apart two reads of the same place may lie. */
export const REACH_SECTORS = 4;
export const REACH = REACH_SECTORS * SAMPLES_PER_SECTOR;
/** A key that comes again within this is no landmark, since a read could then be tied to either place. */
const NEIGHBOURHOOD = 2 * REACH;
/** A key is a hash of the last 16 changes of value, two bits for each. */
const KEY_CHANGES = 16;
/** One key in 2⁸ makes a landmark. Twice as many do in a take so short that it might otherwise have none. */
const RARITY_BITS = 8;
/** One in so many of the reads that could show a landmark must do so. */
const READS_PER_SIGHTING = 3;
const GOLDEN_RATIO_BITS = 0x9e3779b1 | 0;

/** A landmark with its place in the result. It is called a pin where that place is already fixed. */
export interface Mark {
  readonly key: number;
  /** How many samples before it make its key. In near-silence they fill several sectors. */
  readonly lead: number;
  position: number;
}

/** What one command must read to show a mark. */
export const extentOf = ({ lead, position }: Mark): Span => ({ start: position - lead, end: position + 1 });

/** A read's view of a landmark: `at` is the sample that the drive gave it as. */
export interface Sighting {
  readonly run: Run;
  readonly take: Take;
  readonly at: number;
}

/** A few samples that occur only once in their neighbourhood, so that all reads that show them are at the same place. */
export interface Landmark {
  readonly key: number;
  readonly lead: number;
  readonly sightings: Sighting[];
  pin?: number;
}

/** All the sightings of a key in one neighbourhood, from sample `low` to `high`. It is a landmark unless it recurs. */
interface Candidate extends Landmark {
  low: number;
  high: number;
  recurs: boolean;
  /** The same key in another neighbourhood. */
  readonly elsewhere: Candidate | undefined;
}

/** The content alone picks the landmarks, so every read of a place picks the same ones. Silence has none. */
function findKeys({ start, samples, flags }: Take, found: (key: number, lead: number, at: number) => void): void {
  const rarityBits = samples.length > REACH ? RARITY_BITS : RARITY_BITS - 1;
  let key = 0;
  let changes = 0;
  let since = 0;
  const latestChanges = new Int32Array(KEY_CHANGES);
  for (let index = 1, { length } = samples, before = samples[0]!; index < length; index++) {
    const value = samples[index]!;
    if (value === before) continue;
    before = value;
    const gap = Math.min(REACH, index - since);
    since = index;
    // After a silence a key starts afresh, so that even a lone click is a landmark.
    if (gap === REACH) {
      key = 0;
      changes = KEY_CHANGES;
      latestChanges.fill(index - REACH + 1);
    }
    const mixed = Math.imul(value ^ (gap << 7), GOLDEN_RATIO_BITS);
    key = ((key << 2) + (mixed ^ (mixed >> 15))) | 0;
    // In near-silence changes are rare, so each one is wanted.
    const isPicked = gap >> rarityBits !== 0 || key >> (32 - rarityBits) === 0;
    const slot = ++changes % KEY_CHANGES;
    if (changes > KEY_CHANGES && isPicked && !flags?.[index])
      found(key, index + 1 - latestChanges[slot]!, start + index);
    latestChanges[slot] = index;
  }
}

/** The landmarks of all the reads of one window. */
export class Landmarks {
  readonly #byKey = new Map<number, Candidate>();
  readonly #all: Candidate[] = [];
  /** For each sector, where the takes that cover it begin. */
  readonly #takeStarts = new Map<number, number[]>();

  /** The samples in `vouched` are known to lie where the drive says. */
  add(run: Run, vouched?: Span): void {
    for (const take of run.takes) {
      for (let at = take.start; at < endOf(take); at += SAMPLES_PER_SECTOR) {
        const sector = sectorHolding(at);
        if (!this.#takeStarts.has(sector)) this.#takeStarts.set(sector, []);
        this.#takeStarts.get(sector)!.push(take.start);
      }
      findKeys(take, (key, lead, at) => {
        const candidate = this.#near(key, lead, at);
        candidate.recurs ||= candidate.sightings.at(-1)?.take === take;
        if (!candidate.recurs) candidate.sightings.push({ run, take, at });
        if (vouched && at >= vouched.start && at < vouched.end) candidate.pin = at;
      });
    }
  }

  pin({ key, lead, position }: Mark): void {
    this.#near(key, lead, position).pin = position;
  }

  /** In order, those that tie two passes together, or a pass to a pin. What recurs, as in a tone, ties nothing. */
  shared(): Landmark[] {
    const ties = ({ sightings, pin }: Landmark): boolean =>
      sightings.length > 0 &&
      (pin !== undefined || sightings[0]!.run.pass !== sightings[sightings.length - 1]!.run.pass);
    const usable = this.#all.filter((candidate) => !candidate.recurs && ties(candidate) && !this.#isRare(candidate));
    return usable.sort((left, right) => left.sightings[0]!.at - right.sightings[0]!.at);
  }

  /** Two reads that slip alike in a tone make the same key, which is not on the disc. The other reads lack it. */
  #isRare({ sightings, lead, pin }: Landmark): boolean {
    const { at } = sightings[0]!;
    const starts = this.#takeStarts.get(sectorHolding(at))!;
    const most = sightings.length * READS_PER_SIGHTING;
    return pin === undefined && starts.length > most && starts.filter((start) => start <= at - lead).length > most;
  }

  #near(key: number, lead: number, at: number): Candidate {
    const latest = this.#byKey.get(key);
    let candidate = latest;
    while (candidate && (at < candidate.low - NEIGHBOURHOOD || at > candidate.high + NEIGHBOURHOOD))
      candidate = candidate.elsewhere;
    if (!candidate) {
      candidate = { key, lead, sightings: [], pin: undefined, low: at, high: at, recurs: false, elsewhere: latest };
      this.#byKey.set(key, candidate);
      this.#all.push(candidate);
    }
    candidate.low = Math.min(candidate.low, at);
    candidate.high = Math.max(candidate.high, at);
    candidate.recurs ||= candidate.high - candidate.low > REACH;
    return candidate;
  }
}
