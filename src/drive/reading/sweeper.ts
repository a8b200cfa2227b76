import { isDiscwireError } from "../../../protocol/index.js";
import { breathe } from "../../core/index.js";
import { lengthOf, merged, overlap, type SecureReadOptions, type Span, without } from "../../disc/audio/index.js";
import { LOCAL_FAILURES } from "../../mmc/index.js";
import { type CacheGuard, LARGEST_CACHE_SECTORS } from "./cache-guard.js";
import { isUnrecorded, VAGUE_FAILURES } from "./failures.js";
import { BadRegions } from "./patience.js";

export type ReadingOptions = SecureReadOptions & { readonly retries: number };

/** What one command gave. It may be fewer sectors than were asked for. */
export interface Delivery<Content> extends Span {
  readonly content: Content;
  /** Whether a failure may have made the drive find its place again just before it. */
  readonly afterFailure?: boolean;
}

/** A way to read sectors. */
export interface SectorSource<Content> {
  readonly sectorsPerRead: number;
  /** Many drives can read nothing before this sector, where the first track begins. */
  readonly firstTrack?: number;
  /** Whether a refusal with no clear reason is about this place, and not about all such reads. */
  mayRefuse(sector: number): boolean;
  read(start: number, count: number): Promise<Delivery<Content>>;
}

export interface Pass {
  /** From 0. */
  readonly number: number;
  readonly sectorsPerRead?: number;
  /** The length of the command that opens a re-read, whose time shows whether the drive went to the disc. */
  readonly openingSectors?: number;
  readonly onReached?: (sector: number) => void;
}

/** Reading through this many sectors takes about as long as seeking over them. */
const SEEK_SECTORS = 120;
/** Steps of this share never repeat, so no two passes end their commands at the same sectors. */
const GOLDEN_SHARE = 0.618;
/** After this many failures in a row, a first pass leaps ahead, twice as far each time up to the longest. */
const LEAP = { after: 3, longest: 1024 } as const;

const only = (sector: number): Span => ({ start: sector, end: sector + 1 });

/** Reads stretches of a disc command by command, for one job, and gets past the sectors that fail. */
export class Sweeper<Content> {
  /** The sectors that did not come the last time, with the error of each that was tried. */
  readonly missing = new Map<number, unknown>();
  readonly #regions: BadRegions;

  constructor(
    private readonly guard: CacheGuard,
    private readonly source: SectorSource<Content>,
    private readonly options: ReadingOptions,
  ) {
    this.#regions = new BadRegions(options.retries);
  }

  /** The sectors among `spans` that did not come. */
  missingIn(spans: readonly Span[]): Span[] {
    const isInside = (sector: number): boolean => spans.some(({ start, end }) => start <= sector && sector < end);
    const sectors = [...this.missing.keys()].filter(isInside);
    return merged(sectors.sort((left, right) => left - right).map(only));
  }

  /** Those of them whose region has no retries left. */
  givenUpIn(spans: readonly Span[]): Span[] {
    return this.missingIn(spans).filter(({ start }) => this.#regions.isSpent(start));
  }

  /**
   * What to read for these sectors, joined where that is quicker than a seek. A sector that has failed is only tried
   * again if it is wanted itself, and its region has retries left.
   */
  visitsTo(sectors: readonly Span[], withMargin = (span: Span): Span => span): Span[] {
    const wanted = without(sectors, this.givenUpIn(sectors));
    const visits = merged(wanted, SEEK_SECTORS).map(withMargin);
    return without(visits, without(this.missingIn(visits), wanted));
  }

  /** A first pass that times the drive, if that is still to be done, for the re-reads that will follow. */
  async sweepAndTime(span: Span, pass: Pass): Promise<Delivery<Content>[]> {
    if (this.guard.timings.isCalibrated) return await this.sweep(span, pass);
    // After a short pass over the whole disc no sector is known to be out of the cache, so a second seek is timed now.
    const isShort = lengthOf(span) > 1 && lengthOf(span) < LARGEST_CACHE_SECTORS;
    if (isShort && !this.guard.hasRoomBeside([span])) await this.#attempt(only(span.end - 1));
    return await this.sweep(span, pass, () => !this.guard.timings.isCalibrated);
  }

  /** Commands follow each other without overlap, since going back even one sector costs a seek. */
  async sweep({ start, end }: Span, pass: Pass, isSingly = (): boolean => false): Promise<Delivery<Content>[]> {
    const deliveries: Delivery<Content>[] = [];
    let [singlyUntil, failures, afterFailure] = [start, 0, false];
    for (let at = start; at < end; pass.onReached?.(at)) {
      const count = at < singlyUntil || isSingly() ? 1 : this.#commandLength(at, end, pass);
      const isGivenUp = this.missing.has(at) && this.#regions.isSpent(at);
      const delivery = isGivenUp ? undefined : (await this.#attempt({ start: at, end: at + count }))?.result;
      if (delivery) {
        deliveries.push({ ...delivery, afterFailure });
        [at, failures] = [delivery.end, 0];
      } else if (count > 1) singlyUntil = at + count;
      else if (isGivenUp) at++;
      else if (this.#regions.isSpent(at) || (pass.number === 0 && ++failures >= LEAP.after))
        at = await this.#leap(at, end);
      else at++;
      // A failed command's first sectors may come from the cache, and the drive seeks again at the one that failed.
      afterFailure = !delivery || at < singlyUntil;
    }
    return deliveries;
  }

  /**
   * Reads each visit again, the last one first, so that each begins with a real seek and not in the drive's read-ahead.
   * `isFresh` is false if the cache could not be got round.
   */
  async reread(visits: readonly Span[], pass: Pass): Promise<{ sweeps: Delivery<Content>[][]; isFresh: boolean }> {
    const [first, ...others] = visits.toSorted((left, right) => right.start - left.start) as [Span, ...Span[]];
    const { opening, isFresh } = await this.#open(
      overlap(first, { ...first, end: first.start + (pass.openingSectors ?? 1) }),
      visits,
    );
    const sweeps = [[...opening, ...(await this.sweep({ ...first, start: opening[0]?.end ?? first.start }, pass))]];
    for (const visit of others) sweeps.push(await this.sweep(visit, pass));
    await breathe(this.options.signal);
    return { sweeps, isFresh };
  }

  async #open(span: Span, visits: readonly Span[]): Promise<{ opening: Delivery<Content>[]; isFresh: boolean }> {
    while (await this.guard.freshen(visits, this.options.cacheSectors ?? 0, this.options)) {
      const timed = this.missingIn([span]).length > 0 ? undefined : await this.#attempt(span);
      if (!timed || !this.guard.cameFromCache(timed.ms)) return { opening: timed ? [timed.result] : [], isFresh: true };
    }
    this.options.onEvent?.({ kind: "cache", sector: span.start });
    return { opening: [], isFresh: false };
  }

  /** A sector that has failed is asked for alone, so that it does not take its neighbours with it. */
  #commandLength(at: number, end: number, pass: Pass): number {
    const size = Math.min(this.source.sectorsPerRead, pass.sectorsPerRead ?? Infinity);
    const phase = Math.round(pass.number * GOLDEN_SHARE * size);
    const most = Math.min(end - at, size - ((((at - phase) % size) + size) % size));
    for (let step = 0; step < most; step++) if (this.missing.has(at + step)) return Math.max(1, step);
    return most;
  }

  /** Finds where the failures that reach to `bad` end, without trying every sector between. */
  async #leap(bad: number, end: number): Promise<number> {
    let [good, stride] = [end, 1];
    while (stride < LEAP.longest && this.missing.has(bad - stride)) stride *= 2;
    // In the first pregap two probes will do: one half way, and one at its end.
    const pregapEnd = Math.min(end, this.source.firstTrack ?? 0) - 1;
    const hints = [(bad + pregapEnd) >> 1, pregapEnd, pregapEnd + 1].filter((sector) => sector > bad && sector < end);
    while (good - bad > 1) {
      const ahead = hints.find((sector) => sector > bad) ?? Math.min(bad + stride, end - 1);
      const probe = good === end ? ahead : (bad + good) >> 1;
      stride = Math.min(2 * stride, LEAP.longest);
      if (await this.#attempt(only(probe), bad + 1)) good = probe;
      else for (; bad < probe; bad++) this.missing.set(bad + 1, this.missing.get(probe));
    }
    return good;
  }

  /** One command. If it fails, all from `badFrom` up to it counts as one bad region. */
  async #attempt(span: Span, badFrom = span.start): Promise<{ result: Delivery<Content>; ms: number } | undefined> {
    const { drive } = this.guard;
    const began = drive.clock.now();
    try {
      const timed = await this.guard.timed(span, () => this.source.read(span.start, lengthOf(span)));
      if (this.missing.delete(span.start)) this.#regions.reward(span.start);
      return timed;
    } catch (error) {
      const isVague = isDiscwireError(error, ...VAGUE_FAILURES) && this.source.mayRefuse(span.start);
      if (!isVague && !isUnrecorded(error) && !isDiscwireError(error, ...LOCAL_FAILURES)) throw error;
      this.#regions.charge({ start: badFrom, end: span.end }, drive.clock.now() - began);
      // A drive that has stopped answering altogether ends the job.
      if (isDiscwireError(error, "drive-timeout", "transport-failed")) await drive.waitUntilReady(this.options);
      if (lengthOf(span) > 1) return undefined;
      this.missing.set(span.start, error);
      this.guard.avoid({ start: badFrom, end: span.end });
      if (!isUnrecorded(error)) this.options.onEvent?.({ kind: "error", sector: span.start });
      return undefined;
    }
  }

  /** A recording that lacks a sector which was asked for is the job's error, and no flaw of the disc. */
  checkRecorded({ start, end }: Span): void {
    for (const [sector, error] of this.missing) if (sector >= start && sector < end && isUnrecorded(error)) throw error;
  }
}
