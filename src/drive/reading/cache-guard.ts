import { type AbortOptions, JobQueue } from "../../core/index.js";
import { lengthOf, type Span, totalLength, without } from "../../disc/audio/index.js";
import { unlessRefused } from "../../mmc/index.js";
import type { Drive } from "../drive.js";
import { ifPossible } from "./failures.js";
import { ReadHistory } from "./history.js";
import { TIMED_SECTORS, Timings } from "./timings.js";

/** Over 8 MiB, the most that drives are sold with. */
export const LARGEST_CACHE_SECTORS = 3600;
/** The depths that are tried in turn. At 0 there is no cache, and at 1 a seek empties it. */
const DEPTHS = [0, 1, 256, 512, 1024, 2048];
/** How many probes in a row must be slow, by whether the drive's times are steady. */
const PROBES = { steady: 2, noisy: 6 } as const;
/** Even a steady drive can be held up twice in a row, so its probes must also take this long in all. */
const CONVINCING_MS = 150;
/** The cache is filled with this many sectors at a time. */
const FILL_SECTORS = 256;
/** No cache takes longer to answer, beyond what any command takes. */
const SLOWEST_HIT_MS = 8;

const queues = new WeakMap<Drive, JobQueue>();

/** Makes sure that a re-read comes from the disc, for audio and data alike. It trusts nothing that the drive claims. */
export class CacheGuard {
  readonly timings = new Timings();
  /** A job that re-reads runs alone. Another's commands would refill the cache, and upset the times. */
  readonly queue: JobQueue;
  /** How many other sectors push one out of the cache, as far as is known. */
  flushSectors = LARGEST_CACHE_SECTORS;
  readonly #history = new ReadHistory();
  #untriedDepths = DEPTHS;
  /** The caller's own figure for `flushSectors`, which counts if it is larger. */
  #least = 0;
  /** The sectors that probes and failed commands may have put into the cache. The history leaves them out. */
  #unrecorded = 0;
  #canStop = true;
  #hasStopped = false;

  /** `readable` is where `readAny` may be sent to fill the cache. */
  constructor(
    readonly drive: Drive,
    private readable: readonly Span[],
    private readonly readAny: (start: number, count: number, options: AbortOptions) => Promise<unknown>,
  ) {
    this.queue = queues.get(drive) ?? new JobQueue();
    queues.set(drive, this.queue);
  }

  get #flushDepth(): number {
    return Math.max(this.flushSectors, this.#least);
  }

  /** Every read goes through this, so that the guard knows what may be cached and how long reads take. */
  async timed<Result>(span: Span, read: () => Promise<Result>): Promise<{ result: Result; ms: number }> {
    const follows = this.#history.head === span.start;
    const isNew = lengthOf(span) === 1 && !follows && this.#history.depthOf(span) === Infinity;
    const began = this.drive.clock.now();
    const result = await read().catch((error: unknown) => {
      this.#unrecorded += lengthOf(span);
      throw error;
    });
    const ms = this.drive.clock.now() - began;
    this.#history.add(span, this.#flushDepth);
    if (lengthOf(span) === 1 && follows) this.timings.addFollowing(ms);
    else if (isNew) this.timings.addSeek(ms);
    return { result, ms };
  }

  /** Reads what is of no use but its time. Undefined if it fails, and then the place is avoided. */
  async touch(start: number, count: number, { signal }: AbortOptions): Promise<number | undefined> {
    const span = { start, end: start + count };
    const timed = await ifPossible(this.timed(span, () => this.readAny(start, count, { signal })));
    if (!timed) this.avoid({ start, end: span.end + Math.max(count, FILL_SECTORS) });
    return timed?.ms;
  }

  hasRoomBeside(visits: readonly Span[]): boolean {
    return without(this.readable, visits).length > 0;
  }

  avoid(span: Span): void {
    this.readable = without(this.readable, [span]);
  }

  /** Gets the visits out of the cache, by reading at least `least` other sectors or stopping the disc. False if it cannot. */
  async freshen(visits: readonly Span[], least: number, options: AbortOptions): Promise<boolean> {
    const depth = (): number => Math.min(...visits.map((visit) => this.#history.depthOf(visit)));
    [this.#hasStopped, this.#least] = [false, least];
    if (this.drive.transport.uncached || depth() >= Math.max(this.#flushDepth, LARGEST_CACHE_SECTORS)) return true;
    const isJustFound = await this.#findFlushSectors(visits, depth, options);
    const needed = this.#flushDepth;
    // Some caches are emptied by a seek alone, so there is always one.
    const hasSought = needed > 0 && (await this.#seekElsewhere(visits, options));
    if (depth() + totalLength(without(this.readable, visits)) >= needed) {
      await this.#readElsewhere(visits, needed - depth(), options, needed);
    }
    // The shortcut may have been the work of a seek. If the drive may not have made one now, it is tried anew.
    const needsProof = needed > 0 && needed < LARGEST_CACHE_SECTORS && !hasSought && !isJustFound;
    if (depth() >= needed && (!needsProof || (await this.#isGoneAt(needed, options)))) return true;
    return (await this.#stopAndStart(options)) || (await this.#hasNoCache(options));
  }

  /** Whether the first sector after `freshen` came too quickly after all. The next `freshen` then does more. */
  cameFromCache(ms: number): boolean {
    // Read-ahead pushes sectors out unseen and can mislead the probes, so the shortcut needs a slow answer each time.
    const isShortcut = this.#flushDepth < LARGEST_CACHE_SECTORS && !this.#hasStopped;
    const isQuick = isShortcut ? !this.timings.showsDisc(ms, false) : this.timings.showsCache(ms);
    if (this.drive.transport.uncached || !isQuick) return false;
    if (this.#hasStopped) this.#canStop = false;
    this.flushSectors =
      this.flushSectors >= 4 * LARGEST_CACHE_SECTORS ? Infinity : Math.max(FILL_SECTORS, 2 * this.flushSectors);
    this.#untriedDepths = [];
    return true;
  }

  /** The shortcut: finds a depth at which this drive's sectors are slow to come back, and so have left its cache. */
  async #findFlushSectors(visits: readonly Span[], depth: () => number, options: AbortOptions): Promise<boolean> {
    for (let left = TIMED_SECTORS + 1; left > 0 && !this.timings.isCalibrated; left--) {
      await this.#readElsewhere(visits, 1, options);
    }
    for (const wanted of this.#untriedDepths) {
      const hasRoom = this.hasRoomBeside(visits);
      if (wanted === 1 && !hasRoom) continue;
      if (this.#history.sectorBefore(wanted + PROBES.noisy) === undefined)
        await this.#readElsewhere(visits, wanted, options);
      if (wanted > 0) await this.#seekElsewhere(visits, options);
      const tried = hasRoom ? wanted : Math.min(wanted, depth() - PROBES.noisy);
      if (await this.#isGoneAt(tried, options)) {
        const mostPushed = Math.min(LARGEST_CACHE_SECTORS, tried + this.#unrecorded);
        [this.flushSectors, this.#untriedDepths] = [tried > 1 ? mostPushed : tried, []];
        return true;
      }
      if (tried < wanted) break;
      this.#untriedDepths = this.#untriedDepths.filter((other) => other > wanted);
    }
    return false;
  }

  #isGoneAt(depth: number, options: AbortOptions): Promise<boolean> {
    return this.#areSlow(depth, (ms, isFirst) => this.timings.showsDisc(ms, isFirst), options);
  }

  /** A busy machine can make any answer slow, but none quick. So every one of several probes must be slow. */
  async #areSlow(
    depth: number,
    isSlow: (ms: number, isFirst: boolean) => boolean,
    { signal }: AbortOptions,
  ): Promise<boolean> {
    const first = this.drive.clock.now();
    for (let probe = 0; probe < PROBES.noisy; probe++) {
      if (probe >= PROBES.steady && this.timings.areSteady && this.drive.clock.now() - first >= CONVINCING_MS) break;
      // A failed read may have emptied the cache, so only one sector that is slow again and again shows that there is none.
      const sector = this.#history.sectorBefore(depth === 0 ? 0 : depth + probe);
      if (sector === undefined || depth < 0) return false;
      const began = this.drive.clock.now();
      this.#unrecorded++;
      if (!(await ifPossible(this.readAny(sector, 1, { signal })))) return false;
      if (isSlow(this.drive.clock.now() - began, probe === 0)) continue;
      // The cache may now keep it longer. A sector that came from the disc is a new read, and may stay.
      this.#history.add({ start: sector, end: sector + 1 }, Infinity);
      return false;
    }
    return true;
  }

  /** False if the sector that it asks for may have come from the cache, with no seek. */
  async #seekElsewhere(visits: readonly Span[], options: AbortOptions): Promise<boolean> {
    const [span] = this.#history.stalestFirst(without(this.readable, visits));
    if (!span) return false;
    // The start of what was never read may lie in the read-ahead, so its middle is taken.
    const sector = this.#history.depthOf(span) === Infinity ? (span.start + span.end) >> 1 : span.start;
    const isStale = this.#history.depthOf({ start: sector, end: sector + 1 }) >= LARGEST_CACHE_SECTORS;
    const ms = (await this.touch(sector, 1, options)) ?? 0;
    return this.timings.showsDisc(ms, false) && (isStale || this.timings.areSteady);
  }

  /** It gives up when nothing is left that lies as deep as `depth`. */
  async #readElsewhere(visits: readonly Span[], sectors: number, options: AbortOptions, depth = 0): Promise<void> {
    let left = Math.min(sectors, totalLength(without(this.readable, visits)));
    while (left > 0) {
      const [span] = this.#history.stalestFirst(without(this.readable, visits));
      if (!span || this.#history.depthOf(span) < depth) return;
      const count = Math.min(left, lengthOf(span), FILL_SECTORS);
      await this.touch(span.start, count, options);
      left -= count;
    }
  }

  /** A drive that takes as long for every read, and far longer than for a command that needs no disc, has no cache. */
  async #hasNoCache({ signal }: AbortOptions): Promise<boolean> {
    const began = this.drive.clock.now();
    if (this.timings.areSeeksSlow || !(await ifPossible(this.drive.inquiry({ signal })))) return false;
    const limit = 2 * (this.drive.clock.now() - began) + SLOWEST_HIT_MS;
    return await this.#areSlow(0, (ms) => ms > limit, { signal });
  }

  /** For a disc that is smaller than the cache. */
  async #stopAndStart({ signal }: AbortOptions): Promise<boolean> {
    const restart = async (): Promise<boolean> => {
      await this.drive.spin(false, { signal });
      await unlessRefused(this.drive.spin(true, { signal }));
      await this.drive.waitUntilReady({ signal });
      return true;
    };
    this.#canStop &&= (await ifPossible(restart())) ?? false;
    this.#hasStopped = this.#canStop;
    return this.#canStop;
  }
}
