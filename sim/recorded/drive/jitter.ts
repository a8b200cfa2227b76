// A drive that jitters starts each read a few samples early or late, so its readings cannot be compared sector by sector.
// The copy of such a drive hands out the recorded commands themselves, each once, and the host lines them up.
import { isWhole } from "./read-shape.js";
import type { Reading, ReadRecord, ShownDisc } from "./shown-disc.js";

const MOST_PROBES = 200;
const SAMPLE_BYTES = 4;
const PATTERN_BYTES = 64 * SAMPLE_BYTES;
/** How far apart two reads of the same place may lie. */
const REACH_SECTORS = 4;
/** A few reads that are out of place have slipped. More than this share means jitter. */
const JITTER_SHARE = 1 / 8;

const isPass = (record: ReadRecord): boolean => isWhole(record) && !record.subcode;

function findsAt(bytes: Uint8Array, pattern: Uint8Array, at: number): boolean {
  return bytes[at] === pattern[0] && pattern.every((byte, index) => bytes[at + index] === byte);
}

/** Where the middle of `record` lies in an earlier reading. Undefined if it is silence, damaged or was not read before. */
function placeOf(disc: ShownDisc, record: ReadRecord): "same" | "other" | undefined {
  const sector = record.start + (record.fresh.length >> 1);
  const earlier = disc.successesAt(sector).find((other) => isPass(other) && other.place < record.place);
  if (!earlier) return undefined;
  const { main, isFresh } = disc.readingOf(record, sector);
  const pattern = main.subarray(0, PATTERN_BYTES);
  if (!isFresh || pattern.every((byte, at) => byte === pattern[at % SAMPLE_BYTES])) return undefined;
  if (findsAt(disc.readingOf(earlier, sector).main, pattern, 0)) return "same";
  const end = Math.min(earlier.start + earlier.fresh.length, sector + REACH_SECTORS + 1);
  for (let near = Math.max(earlier.start, sector - REACH_SECTORS); near < end; near++) {
    const bytes = disc.readingOf(earlier, near).main;
    for (let at = 0; at < bytes.length; at += SAMPLE_BYTES) {
      // A pattern that runs over the sector's end is matched by its first half, or else by its second in the next one.
      const [head, tail] = [pattern.subarray(0, PATTERN_BYTES / 2), pattern.subarray(PATTERN_BYTES / 2)];
      if (findsAt(bytes, head, at) || (findsAt(bytes, tail, at) && (near !== sector || at !== head.length))) {
        return near === sector && at === 0 ? "same" : "other";
      }
    }
  }
  return undefined;
}

export function showsJitter(disc: ShownDisc): boolean {
  const passes = disc.records.filter(
    (record) => record.channel === "audio" && isPass(record) && record.fresh.length > 0,
  );
  const step = Math.ceil(passes.length / MOST_PROBES);
  const places = passes.flatMap((record, index) => (index % step === 0 ? (placeOf(disc, record) ?? []) : []));
  return places.filter((place) => place === "other").length > places.length * JITTER_SHARE;
}

export class JitteredPasses {
  readonly #used = new Map<ReadRecord, Set<number>>();
  #latest: ReadRecord | undefined;

  /** The host has already been given the commands before `place`. */
  constructor(
    private readonly disc: ShownDisc,
    private readonly place: number,
  ) {}

  /** Unused sectors from `start` on, all of one recorded command, so there may be fewer than `count`. */
  take(start: number, count: number): Reading[] {
    const unused = this.disc.successesAt(start).filter((record) => this.#isUnused(record, start));
    // Going on with the same pass keeps the joints of two passes apart, as they were recorded.
    const latest = this.#latest;
    const goesOn = (record: ReadRecord): boolean =>
      record === latest || (latest !== undefined && record.place > latest.place && record.start === start);
    const record = (latest && this.#used.get(latest)!.has(start - 1) ? unused.find(goesOn) : undefined) ?? unused[0];
    if (!record) return [];
    const used = this.#used.get(record) ?? new Set();
    this.#used.set(record, used);
    this.#latest = record;
    const readings: Reading[] = [];
    for (let sector = start; sector < start + count && this.#isUnused(record, sector); sector++) {
      used.add(sector);
      readings.push(this.disc.readingOf(record, sector));
    }
    return readings;
  }

  #isUnused(record: ReadRecord, sector: number): boolean {
    const isFresh = record.fresh[sector - record.start] === true;
    return isPass(record) && isFresh && record.place >= this.place && !this.#used.get(record)?.has(sector);
  }
}
