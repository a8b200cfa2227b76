import { drawDriveTiming, Timing } from "../../sim/drive/timing.js";
import { Random } from "../../sim/random.js";
import { VirtualClock } from "../../sim/virtual-clock.js";
import { merged, overlap } from "../../src/disc/audio/spans.js";
import { CacheGuard } from "../../src/drive/reading/cache-guard.js";
import { Sweeper } from "../../src/drive/reading/sweeper.js";

/** What a cache gives up for a new sector: the one read first, the one asked for least lately, or all at a seek. */
export const POLICIES = ["oldest", "unused", "window"];

/** A drive with no audio. Each sector that it takes from the disc gets a new serial number, which its cache keeps. */
function serialDrive(options, sectors: number) {
  const { policy, cacheSectors, readAhead, isReadAheadInstant } = options;
  const clock = new VirtualClock();
  const timing = new Timing(options, clock, () => options.speed);
  const cache = new Map<number, number>();
  const oldestFirst = cache.keys();
  let [serial, head, askedUpTo, idleSince] = [0, -1, 0, 0];
  const pick = (sector: number) => {
    cache.delete(sector);
    cache.set(sector, ++serial);
    if (cache.size > cacheSectors) cache.delete(oldestFirst.next().value);
    head = sector + 1;
    return serial;
  };
  const fetch = (sector: number) => {
    const cached = cache.get(sector);
    if (cached) {
      timing.cacheHit();
      if (policy === "unused" && cache.delete(sector)) cache.set(sector, cached);
      return cached;
    }
    if (sector !== head) {
      timing.seek(sector);
      timing.awaitSector(sector);
      if (policy === "window") cache.clear();
    }
    timing.pass(sector);
    return pick(sector);
  };
  const read = async (start: number, count: number) => {
    clock.advanceTo(clock.now() + timing.commandMs());
    const passed = isReadAheadInstant ? Infinity : Math.floor((clock.now() - idleSince) / timing.sectorMs(start));
    const limit = Math.min(sectors, head + passed, askedUpTo + Math.min(readAhead, cacheSectors >> 1));
    while (head >= 0 && head < limit) pick(head);
    const serials = Array.from({ length: count }, (_, index) => fetch(start + index));
    [askedUpTo, idleSince] = [start + count, clock.now()];
    return serials;
  };
  const spin = async (isRunning: boolean) => {
    if (isRunning) return clock.advanceTo(clock.now() + options.spinUpMs);
    cache.clear();
    head = -1;
  };
  return { clock, read, spin, transport: {}, waitUntilReady() {}, inquiry: async () => ({}) };
}

/**
 * Reads tracks as the secure reader would: twice, and then some patches again and again. Counts the sectors that a
 * round which passed for fresh got from an earlier round's read.
 */
export async function staleReads(options, { sectors, tracks, patches = () => [] }) {
  const drive = serialDrive(options, sectors);
  const guard = new CacheGuard(drive, [{ start: 0, end: sectors }], drive.read);
  const read = async (start, count) => ({ start, end: start + count, content: await drive.read(start, count) });
  const sweeper = new Sweeper(guard, { sectorsPerRead: 24, mayRefuse: () => false, read }, { retries: 20 });
  const serialsIn = (sweeps) => sweeps.flat().flatMap(({ content }) => content);
  let [stale, cachedRounds] = [0, 0];
  for (const track of tracks) {
    const seen = new Set(serialsIn([await sweeper.sweepAndTime(track, { number: 0 })]));
    for (const [round, visits] of [[track], ...patches(track)].entries()) {
      const { sweeps, isFresh } = await sweeper.reread(visits, { number: round + 1 });
      if (!isFresh) cachedRounds++;
      for (const serial of serialsIn(sweeps)) {
        if (isFresh && seen.has(serial)) stale++;
        seen.add(serial);
      }
    }
  }
  return { stale, cachedRounds, seconds: drive.clock.now() / 1000 };
}

/** One seeded drive from the whole range of timings and caches, with a disc of up to four tracks to read. */
export async function cacheTrial(seed: number, fixed = {}) {
  const random = new Random(seed);
  const options = {
    ...drawDriveTiming(seed),
    seed,
    policy: random.pick(POLICIES),
    cacheSectors: random.pick([0, 30, 100, 250, 500, 800, 1250, 1700, 2500, 3500]),
    isReadAheadInstant: random.chance(0.3),
    ...fixed,
  };
  const longest = random.pick([300, 1500, 5000]);
  const ends = [0];
  for (let left = 1 + random.below(4); left > 0; left--) ends.push(ends.at(-1) + 50 + random.below(longest));
  const sectors = ends.at(-1) + random.pick([0, 0, 2000, 200_000]);
  const tracks = ends
    .slice(1)
    .map((end, index) => overlap({ start: ends[index] - 8, end: end + 4 }, { start: 0, end: sectors }));
  const patches = ({ start, end }) => {
    const starts = Array.from({ length: random.below(5) }, () => start + random.below(end - start - 40));
    const spans = starts
      .sort((left, right) => left - right)
      .map((at) => ({ start: at, end: at + 9 + random.below(30) }));
    const rounds = Array.from({ length: 6 }, () =>
      merged(
        spans.filter(() => random.chance(0.7)),
        120,
      ),
    );
    return rounds.filter((visits) => visits.length > 0);
  };
  return { options, sectors, tracks, ...(await staleReads(options, { sectors, tracks, patches })) };
}
