import { covering, lengthOf, overlap, type Span, widened } from "../../disc/audio/index.js";
import { SECTORS_PER_SECOND } from "../../disc/index.js";

/** What is missing must shrink to this share, since a trickle of chance agreements can go on for ever. */
const PROGRESS_SHARE = 0.95;
/** Each retry allows a bad region this much time in failed reads. */
const MS_PER_RETRY = 5000;
/** An instant refusal counts as the least, so that it is not repeated without end, and a time-out as the most. */
const FAILURE_MS = { least: 250, most: 20_000 } as const;

/** The one meaning of `retries`: how many rounds of re-reading in a row may bring no progress. */
export class Patience {
  #fruitless = 0;
  #least = Infinity;

  constructor(private readonly retries: number) {}

  /** Whether to read another round, given how much is still missing. */
  allows(shortfall: number): boolean {
    if (shortfall === 0) return false;
    this.#fruitless++;
    if (shortfall <= this.#least * PROGRESS_SHARE) [this.#fruitless, this.#least] = [0, shortfall];
    return this.#fruitless < this.retries;
  }
}

/** The time that failed reads have cost in each part of a disc. Failures within a second of each other share it. */
export class BadRegions {
  readonly #regions: (Span & { spentMs: number })[] = [];

  constructor(private readonly retries: number) {}

  charge(span: Span, ms: number): void {
    const found = this.#near(span);
    const cost = Math.min(Math.max(ms, FAILURE_MS.least), FAILURE_MS.most);
    const grown = { ...covering(found ?? span, span), spentMs: (found?.spentMs ?? 0) + cost };
    if (found) Object.assign(found, grown);
    else this.#regions.push(grown);
  }

  /** A sector that was recovered earns its region one more retry. */
  reward(sector: number): void {
    const region = this.#near({ start: sector, end: sector + 1 });
    if (region) region.spentMs = Math.max(0, region.spentMs - MS_PER_RETRY);
  }

  isSpent(sector: number): boolean {
    return (this.#near({ start: sector, end: sector + 1 })?.spentMs ?? 0) > this.retries * MS_PER_RETRY;
  }

  #near(span: Span): (Span & { spentMs: number }) | undefined {
    return this.#regions.find((region) => lengthOf(overlap(widened(region, SECTORS_PER_SECOND), span)) > 0);
  }
}
