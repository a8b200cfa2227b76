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
  readonly isAudio?: boolean;
}

export class Freshness {
  /** The latest sectors, oldest first, each with the number of stops before it was read. */
  readonly #cached = new Map<number, number>();
  /** A live iterator, since a fresh one would step over every deleted entry each time. */
  readonly #oldest = this.#cached.keys();
  /** Where a command may start and still go on from the last one. After a failure, a host tries its sectors singly. */
  #next = { from: 0, to: -1 };
  #hasSought = false;
  #overheadMs = 0;
  #stops = 0;

  /** A command that needs no disc shows what the adapter or the network adds to every one. */
  noteOverhead(ms: number): void {
    this.#overheadMs = ms;
  }

  /** Most drives empty their cache when the motor stops. That is trusted for data, but audio must show it by its timing. */
  noteStop(): void {
    this.#stops++;
  }

  /** For each sector that arrived, whether it came from the disc. */
  noteRead({ start, count, delivered, ms, isAudio }: TimedRead): boolean[] {
    const { from, to } = this.#next;
    // Where an adapter cuts a lone sector short, a host asks for two and then goes on from the second.
    const goesOn = start >= from - 1 && start <= to;
    const isSlowProbe =
      delivered > 0 && count <= LONGEST_PROBE_SECTORS && ms >= SHORTEST_SEEK_MS + 2 * this.#overheadMs;
    this.#hasSought = isSlowProbe || (goesOn && this.#hasSought);
    this.#next = { from: start + delivered, to: start + (delivered > 0 ? delivered : count) };
    return Array.from({ length: delivered }, (_, index) => {
      const stopsThen = this.#touch(start + index);
      const hasLeftCache = stopsThen === undefined || (!isAudio && stopsThen < this.#stops);
      return hasLeftCache || isSlowProbe || (this.#hasSought && start + index >= from);
    });
  }

  /** Gives the sector's entry in the cache as it was. */
  #touch(sector: number): number | undefined {
    const stopsThen = this.#cached.get(sector);
    this.#cached.delete(sector);
    this.#cached.set(sector, this.#stops);
    if (this.#cached.size > CACHED_SECTORS) this.#cached.delete(this.#oldest.next().value!);
    return stopsThen;
  }
}
