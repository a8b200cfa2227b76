// Which recorded readings came from the disc, and which may have come from the drive's cache. A reading from the cache
// repeats an earlier one, mistakes included, so it must not count as a second witness.

/** 8 MiB, the most that drives are sold with, less the sector that is being read. */
const CACHED_SECTORS = 3599;
/** No pickup comes back to a sector sooner than this. */
const SHORTEST_SEEK_MS = 8;
/** Only a command this short takes its time from a seek and not from its transfer. */
const LONGEST_PROBE_SECTORS = 4;

export interface TimedRead {
  readonly start: number;
  readonly count: number;
  /** How many of its sectors arrived. */
  readonly delivered: number;
  readonly ms: number;
}

export class Freshness {
  /** The latest sectors, oldest first. */
  readonly #cached = new Set<number>();
  /** A live iterator, since a fresh one would step over every deleted entry each time. */
  readonly #oldest = this.#cached.values();
  /** Where a command may start and still go on from the last one. After a failure, a host tries its sectors singly. */
  #next = { from: 0, to: -1 };
  #hasSought = false;
  #overheadMs = 0;

  /** A command that needs no disc shows what the adapter or the network adds to every one. */
  noteOverhead(ms: number): void {
    this.#overheadMs = ms;
  }

  /** A drive empties its cache when its motor stops. */
  noteStop(): void {
    this.#cached.clear();
  }

  /** For each sector that arrived, whether it came from the disc. */
  noteRead({ start, count, delivered, ms }: TimedRead): boolean[] {
    const goesOn = start >= this.#next.from && start <= this.#next.to;
    const isSlowProbe =
      delivered > 0 && count <= LONGEST_PROBE_SECTORS && ms >= SHORTEST_SEEK_MS + 2 * this.#overheadMs;
    this.#hasSought = isSlowProbe || (goesOn && this.#hasSought);
    this.#next = { from: start + delivered, to: start + (delivered > 0 ? delivered : count) };
    return Array.from({ length: delivered }, (_, index) => !this.#touch(start + index) || this.#hasSought);
  }

  /** Says whether the sector may have been in the cache. */
  #touch(sector: number): boolean {
    const wasCached = this.#cached.delete(sector);
    this.#cached.add(sector);
    if (this.#cached.size > CACHED_SECTORS) this.#cached.delete(this.#oldest.next().value!);
    return wasCached;
  }
}
