import { isDiscwireError } from "../../../protocol/index.js";
import { lengthOf, type SecureReadOptions, type Span, sectorsHolding, without } from "../../disc/audio/index.js";
import { endOf, type Fragment } from "./fragment.js";
import type { Pickup } from "./pickup.js";

/** 8 MiB, the most that drives are sold with. A longer run pushes its own start out of any cache. */
export const LARGEST_CACHE_SECTORS = 3600;
/** No pickup comes back to a sector sooner than this. */
const SHORTEST_SEEK_MS = 8;
const FIRST_FLUSH_SECTORS = 256;

/**
 * Makes sure that a re-read comes from the disc. It trusts nothing that the drive claims: a read that returns faster
 * than a pickup can move came from the cache, and is not used.
 */
export class CacheGuard {
  /** How many other sectors it has been found to take to push a sector out. One means that a seek is enough. */
  flushSectors: number;
  #seekIsEnough = false;
  #hitMs: number | undefined;

  constructor(
    private readonly pickup: Pickup,
    private readonly areas: readonly Span[],
    private readonly options: SecureReadOptions,
  ) {
    this.flushSectors = Math.max(1, options.cacheSectors ?? 1);
  }

  /** Reads each span again. One that the drive will only serve from its cache is left out. */
  async reread(visits: readonly Span[], pass: number, onSector: (sector: number) => void): Promise<Fragment[]> {
    const { latest } = this.pickup;
    const longest = Math.max(LARGEST_CACHE_SECTORS, this.options.cacheSectors ?? 0);
    const first = visits[0]!;
    if (
      visits.length === 1 &&
      latest.start <= first.start &&
      first.end <= latest.end &&
      latest.end - first.start >= longest
    ) {
      return await this.pickup.run(first, pass, onSector);
    }
    const free = without(this.areas, visits);
    // With nowhere else to read, a visit starts at the oldest sector, and its own timing is all there is to go by.
    if (!this.#seekIsEnough && free.length > 0 && !(await this.#evict(free))) return [];
    const fragments: Fragment[] = [];
    for (const visit of visits) {
      let opening = await this.#open(visit, pass);
      if (!opening && this.#seekIsEnough) {
        await this.#flush(free, visit.start);
        opening = await this.#open(visit, pass);
      }
      if (!opening && (await this.#evict(free))) opening = await this.#open(visit, pass);
      if (!opening) continue;
      fragments.push(...opening);
      const opened = opening.map((fragment) => sectorsHolding({ start: fragment.start, end: endOf(fragment) }));
      // What follows the opening comes first, since the pickup is there.
      for (const rest of without([visit], opened).reverse())
        fragments.push(...(await this.pickup.run(rest, pass, onSector)));
    }
    return fragments;
  }

  /** Whether the drive answers for `sector` too fast to have gone to the disc. */
  async isCached(sector: number): Promise<boolean> {
    const limit = await this.#hitLimit();
    const { ms, fragment } = await this.pickup.timed(sector, 1);
    return fragment !== undefined && ms < limit;
  }

  /** The first command of a visit that succeeds, unless it came from the cache. A failure takes long either way. */
  async #open(visit: Span, pass: number): Promise<Fragment[] | undefined> {
    const limit = await this.#hitLimit();
    for (let at = visit.start; at < visit.end; ) {
      const count = this.pickup.beforeFailure(at, Math.min(visit.end - at, this.pickup.probeSectors(pass)));
      if (!this.pickup.hasFailed(at)) {
        const { ms, fragment } = await this.pickup.timed(at, count, pass);
        if (fragment) return ms < limit ? undefined : [fragment];
      }
      at += count;
    }
    return [];
  }

  /** A slow adapter or a network delays every command, so that time is measured with one that needs no disc. */
  async #hitLimit(): Promise<number> {
    if (this.#hitMs === undefined) {
      const { drive } = this.pickup;
      const began = drive.clock.now();
      await drive.inquiry({ signal: this.options.signal });
      this.#hitMs = SHORTEST_SEEK_MS + 2 * (drive.clock.now() - began);
    }
    return this.#hitMs;
  }

  /** Reads elsewhere until the newest sector is gone from the cache, and with it all the older ones. */
  async #evict(free: readonly Span[]): Promise<boolean> {
    const newest = this.pickup.latest.end - 1;
    const elsewhere = without(free, [{ start: newest, end: newest + 1 }]);
    const room = elsewhere.reduce((total, span) => total + lengthOf(span), 0);
    while (room > 0) {
      await this.#flush(elsewhere, newest);
      const gone = !(await this.isCached(newest));
      this.#seekIsEnough = gone && this.flushSectors === 1;
      if (gone) return true;
      if (this.flushSectors >= Math.min(room, 2 * LARGEST_CACHE_SECTORS)) break;
      this.flushSectors = Math.max(FIRST_FLUSH_SECTORS, this.flushSectors * 2);
    }
    if ((await this.#stopAndStart()) && !(await this.isCached(newest))) return true;
    this.options.onEvent?.({ kind: "cache", sector: newest });
    return false;
  }

  /** Reads `flushSectors` sectors, from as far from `sector` as there are any. */
  async #flush(spans: readonly Span[], sector: number): Promise<void> {
    const distance = ({ start, end }: Span): number => Math.max(sector - start, end - sector);
    let left = this.flushSectors;
    for (const span of spans.toSorted((one, other) => distance(other) - distance(one))) {
      const count = Math.min(left, lengthOf(span));
      const start = sector - span.start > span.end - sector ? span.start : span.end - count;
      for (let at = start; at < start + count; at += this.pickup.sectorsPerRead) {
        await this.pickup.command(at, Math.min(this.pickup.sectorsPerRead, start + count - at));
      }
      left -= count;
    }
  }

  /** The last resort, for a disc that is smaller than the cache. */
  async #stopAndStart(): Promise<boolean> {
    const { drive } = this.pickup;
    const options = { signal: this.options.signal };
    try {
      await drive.spin(false, options);
      await drive.spin(true, options);
      await drive.waitUntilReady(options);
      return true;
    } catch (error) {
      if (isDiscwireError(error, "command-refused", "command-unsupported")) return false;
      throw error;
    }
  }
}
