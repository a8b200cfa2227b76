import type { AudioDoubt, Span } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import { isDistinctive } from "./fragment.js";
import type { LooseIsland } from "./islands.js";

/** How many reads must agree, for each read that backs the strongest other value (and at least this many). */
const Agreement = { clean: 2, nearTrouble: 3, nearRepeatedErrors: 12 } as const;
const TROUBLE_SPREAD_SECTORS = 2;
const REPEAT_SPREAD_SECTORS = 25;
const CONTESTED_SPREAD_SECTORS = 8;
/** Fewer repeated wrong values than this in a sector can be chance. */
const REPEATS_THAT_COUNT = 4;
const MOST_VOTES = 255;

/** What is still in doubt, and how many more agreeing reads of single samples it would take to settle it. */
export interface Verdict {
  readonly doubts: AudioDoubt[];
  readonly shortfall: number;
}

/** A stretch of audio being put together, with the evidence for each sample. Indexes count from `origin`. */
export class Canvas {
  readonly values: Uint32Array;
  /** The independent reads that gave the value. */
  readonly support: Uint8Array;
  /** The reads that gave the commonest other value. */
  readonly rivals: Uint8Array;
  /** Where a read went out of step. */
  readonly slips: { readonly index: number; readonly kind: "dropped" | "doubled" }[] = [];
  /** Stretches whose samples may be right, but not in their place. */
  loose: readonly LooseIsland[] = [];
  readonly #troubled: Uint8Array;
  readonly #repeats: Uint16Array;

  /** `origin` is the first sample of a sector. */
  constructor(
    readonly origin: number,
    length: number,
  ) {
    this.values = new Uint32Array(length);
    this.support = new Uint8Array(length);
    this.rivals = new Uint8Array(length);
    this.#troubled = new Uint8Array(Math.ceil(length / SAMPLES_PER_SECTOR));
    this.#repeats = new Uint16Array(this.#troubled.length);
  }

  setSupport(start: number, end: number, votes: number): void {
    this.support.fill(Math.min(votes, MOST_VOTES), start, end);
  }

  addSupport(index: number): void {
    if (this.support[index]! < MOST_VOTES) this.support[index]!++;
  }

  /** Notes that not every read gave the value here. */
  dispute(index: number, rivalVotes: number): void {
    const sector = Math.floor(index / SAMPLES_PER_SECTOR);
    this.rivals[index] = Math.min(Math.max(this.rivals[index]!, rivalVotes), MOST_VOTES);
    this.#troubled[sector] = 1;
    if (rivalVotes > 1) this.#repeats[sector]!++;
  }

  /** A drive that loses its place can give a neighbour in place of a sector, and the same one again on the next read. */
  markTwinSectors(): void {
    const sectorAt = (sector: number): Uint32Array =>
      this.values.subarray(sector * SAMPLES_PER_SECTOR, (sector + 1) * SAMPLES_PER_SECTOR);
    const isTwin = (sector: number): boolean => {
      const next = sectorAt(sector + 1);
      return sectorAt(sector).every((value, at) => value === next[at]);
    };
    for (let sector = 1; sector < this.#repeats.length - 2; sector++) {
      // Three alike are silence or a tone.
      const isPair = isTwin(sector) && !isTwin(sector - 1) && !isTwin(sector + 1);
      if (isPair && isDistinctive(sectorAt(sector))) this.#repeats[sector]! += REPEATS_THAT_COUNT;
    }
  }

  judge(wanted: readonly Span[]): Verdict {
    return this.#judge(wanted, (sector) => this.#agreementNeeded(sector, Agreement.nearTrouble));
  }

  /**
   * For when no more reads will come. Two that agree will then do near ordinary trouble. But around two values that
   * both keep coming back nothing is trusted, since a sector there can give the same wrong value every time.
   */
  judgeFinally(wanted: readonly Span[]): Verdict {
    const needed = (sector: number): number => this.#agreementNeeded(sector, Agreement.clean);
    const contested = new Uint8Array(this.#troubled.length);
    for (const { start } of this.#judge(wanted, needed).doubts) {
      const sector = Math.floor((start - this.origin) / SAMPLES_PER_SECTOR);
      if (this.#repeats[sector]! < REPEATS_THAT_COUNT) continue;
      contested.fill(1, Math.max(0, sector - CONTESTED_SPREAD_SECTORS), sector + CONTESTED_SPREAD_SECTORS + 1);
    }
    return this.#judge(wanted, (sector) => (contested[sector] ? MOST_VOTES + 1 : needed(sector)));
  }

  #judge(wanted: readonly Span[], needed: (sector: number) => number): Verdict {
    const doubts: { start: number; end: number; reason: AudioDoubt["reason"] }[] = [];
    const { support, rivals, origin } = this;
    let shortfall = 0;
    for (const span of wanted) {
      for (let at = span.start - origin; at < span.end - origin; ) {
        const sector = Math.floor(at / SAMPLES_PER_SECTOR);
        const factor = needed(sector);
        for (const end = Math.min(span.end - origin, (sector + 1) * SAMPLES_PER_SECTOR); at < end; at++) {
          const missing = factor * (rivals[at]! || 1) - support[at]!;
          if (missing <= 0) continue;
          shortfall += missing;
          const reason = this.#reasonAt(at, sector, factor);
          const last = doubts.at(-1);
          if (last?.end === origin + at && last.reason === reason) last.end++;
          else doubts.push({ start: origin + at, end: origin + at + 1, reason });
        }
      }
    }
    return { doubts, shortfall };
  }

  #reasonAt(index: number, sector: number, factor: number): AudioDoubt["reason"] {
    if (this.#troubled[sector]) return "disputed";
    if (this.support[index] === 0) return "unreadable";
    return factor > Agreement.clean && this.support[index]! > 1 ? "disputed" : "read-once";
  }

  /** A drive that conceals damage can give the same wrong value twice, so more is asked for where it has been seen to. */
  #agreementNeeded(sector: number, nearTrouble: number): number {
    const near = (marks: Uint8Array | Uint16Array, spread: number, least: number): boolean =>
      marks.subarray(Math.max(0, sector - spread), sector + spread + 1).some((mark) => mark >= least);
    if (near(this.#repeats, REPEAT_SPREAD_SECTORS, REPEATS_THAT_COUNT)) return Agreement.nearRepeatedErrors;
    return near(this.#troubled, TROUBLE_SPREAD_SECTORS, 1) ? nearTrouble : Agreement.clean;
  }
}
