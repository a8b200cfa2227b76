import { expect, test } from "vitest";
import { VirtualClock } from "../../sim/virtual-clock.js";
import { CacheGuard } from "../../src/drive/reading/cache-guard.js";
import { driveTimeout } from "../../src/mmc/drive-errors.js";
import { effort } from "../support/effort.js";
import { cacheTrial, staleReads } from "./cache-models.js";

const VISIT = { start: 100, end: 110 };
const PROBE_COUNTS = Array.from({ length: 24 }, (_, index) => index + 2);

/** A drive of times alone, whose cache keeps the sectors that were used last. It has just read `VISIT`. */
async function afterFirstPass({ cache = 0, seekEmpties = false, sectors = 20_000, ...faults } = {}) {
  const { seekMs = 100, hitMs = 0.1, isStalled = () => false, isDead = () => false, canStop = true } = faults;
  const clock = new VirtualClock();
  const [cached, work] = [new Map(), { reads: 0, sectors: 0, stops: 0 }];
  let head: number;
  const readAny = async (start, count) => {
    work.reads++;
    if (isDead(start)) throw driveTimeout("it");
    let ms = isStalled(work.reads) ? 50 : 0;
    for (let sector = start; sector < start + count; sector++, work.sectors++) {
      const readBy = cached.get(sector) ?? work.reads;
      const isHit = cached.delete(sector);
      ms += isHit ? hitMs : 1 + (sector === head ? 0 : seekMs);
      if (!isHit && sector !== head && seekEmpties) cached.clear();
      if (!isHit) head = sector + 1;
      if (cached.set(sector, readBy).size > cache) cached.delete(cached.keys().next().value);
    }
    clock.advanceTo(clock.now() + ms);
    return new Uint8Array();
  };
  const spin = async (running) => {
    if (!canStop) throw driveTimeout("it");
    if (!running) work.stops++;
  };
  const drive = {
    clock,
    spin,
    transport: { uncached: faults.uncached },
    waitUntilReady() {},
    inquiry: async () => ({}),
  };
  const guard = new CacheGuard(drive, [{ start: 0, end: sectors }], readAny);
  for (let sector = 0; sector < VISIT.end; sector++) await guard.touch(sector, 1, {});
  return {
    guard,
    work,
    emptyCache: () => cached.clear(),
    /** Whether a sector of the visit would come back as the first pass read it. */
    isCached: () => [...cached].some(([sector, readBy]) => sector >= VISIT.start && readBy <= VISIT.end),
    freshen: (least = 0) => guard.freshen([VISIT], least, {}),
  };
}

test.each([
  ["no cache", {}, 0],
  ["a cache that a seek empties", { cache: 1000, seekEmpties: true }, 1],
  ["a cache of 200", { cache: 200 }, 256],
  ["a cache of 300", { cache: 300 }, 512],
  ["a cache of 2,100", { cache: 2100 }, 3600],
  ["a cache, and seeks that take no time", { cache: 300, seekMs: 0 }, 3600],
  ["a cache whose answers are slow, but far quicker than a seek", { cache: 300, hitMs: 20 }, 512],
  [
    "a cache, and five commands in six held up",
    { cache: 300, isStalled: (read) => read === 9 || (read > 110 && read % 6) },
    512,
  ],
])("with %s, it finds how much must be read in between", async (_name, faults, flushSectors) => {
  const { guard, freshen, isCached, work } = await afterFirstPass(faults);
  expect([await freshen(), isCached(), work.stops]).toEqual([true, false, 0]);
  // The probes themselves are allowed for.
  expect(guard.flushSectors - flushSectors).toBeOneOf(flushSectors % 256 || !flushSectors ? [0] : PROBE_COUNTS);
});

test("once that is known, it reads that much and no more, or as much as the caller asks", async () => {
  const { guard, freshen, work } = await afterFirstPass({ cache: 200 });
  await freshen();
  for (const [least, expected] of [
    [0, guard.flushSectors],
    [5000, 5000],
  ]) {
    await guard.touch(VISIT.end - 1, 1, {});
    const before = work.sectors;
    await freshen(least);
    expect(work.sectors - before).toBeGreaterThanOrEqual(expected - 10);
    expect(work.sectors - before).toBeLessThanOrEqual(expected);
  }
});

test("two commands in a row that are held up never pass for reads of the disc", async () => {
  for (let first = VISIT.end + 1; first < VISIT.end + 12; first++) {
    const isStalled = (read) => read === first || read === first + 1;
    const { freshen, isCached } = await afterFirstPass({ cache: 1000, seekMs: 20, isStalled });
    expect([first, await freshen(), isCached()]).toEqual([first, true, false]);
  }
});

test("a cache that something else has just emptied is not taken for none", async () => {
  const { guard, freshen, emptyCache } = await afterFirstPass({ cache: 1000, seekEmpties: true });
  emptyCache();
  expect([await freshen(), guard.flushSectors]).toEqual([true, 1]);
});

test.each([
  ["steady", () => false],
  ["held up just then", (read) => read === 9 || read === 126],
])("a seek empties nothing if the whole disc is in the cache, on a machine that is %s", async (_name, isStalled) => {
  const { guard, freshen, work } = await afterFirstPass({ cache: 1000, seekEmpties: true, sectors: 200, isStalled });
  expect([await freshen(), guard.flushSectors, work.stops]).toEqual([true, 1, 0]);
  await guard.touch(0, 200, {});
  work.reads = 125;
  expect([await freshen(), work.stops]).toEqual([true, 1]);
});

test("nothing is read where the cache is known not to hold the visit", async () => {
  const [long, uncached] = [await afterFirstPass({ cache: 3500 }), await afterFirstPass({ uncached: true })];
  await long.guard.touch(VISIT.end, 3600, {});
  for (const { freshen, work } of [long, uncached]) {
    const before = work.reads;
    expect([await freshen(), work.reads]).toEqual([true, before]);
  }
  expect(uncached.guard.cameFromCache(0)).toBe(false);
});

test("a re-read that comes too quickly doubles what is read in between, and at last nothing is enough", async () => {
  const { guard, freshen } = await afterFirstPass();
  await freshen();
  expect([guard.cameFromCache(101), guard.flushSectors]).toEqual([false, 0]);
  const steps = Array.from({ length: 8 }, () => guard.cameFromCache(1) && guard.flushSectors);
  expect(steps).toEqual([256, 512, 1024, 2048, 4096, 8192, 16_384, Infinity]);
});

test("on a disc that fits in the cache the motor is stopped, until that is seen not to help", async () => {
  const { guard, freshen, work } = await afterFirstPass({ cache: 1000, sectors: 200 });
  expect([await freshen(), work.stops]).toEqual([true, 1]);
  guard.cameFromCache(0.1);
  expect([await freshen(), work.stops]).toEqual([false, 1]);
});

test.each([
  ["has a cache", { cache: 1000 }],
  ["shows nothing by its times", { seekMs: 0 }],
])("there, a drive that cannot be stopped and %s gives no independent read", async (_name, faults) => {
  const { freshen } = await afterFirstPass({ ...faults, sectors: 200, canStop: false });
  expect(await freshen()).toBe(false);
});

test("a place that fails is not used again to fill the cache", async () => {
  let failures = 0;
  const isDead = (sector) => sector >= 10_050 && sector < 10_300 && ++failures;
  const { freshen, isCached } = await afterFirstPass({ cache: 300, isDead });
  expect([await freshen(), isCached(), failures]).toEqual([true, false, 1]);
});

test("what a failed command may have pushed out counts towards the size of the cache", async () => {
  const { guard, freshen } = await afterFirstPass({ cache: 200, isDead: (sector) => sector === 5000 });
  await guard.touch(5000, 100, {});
  expect(await freshen()).toBe(true);
  expect(guard.flushSectors - 356).toBeOneOf(PROBE_COUNTS);
});

const STEADY = { speed: 16, seekMs: 100, spinUpMs: 1500, readAhead: 0 };

test("sectors that come from the cache are not counted as pushing others out of it", async () => {
  // The second track is in the cache before its first pass, because it was read to flush the first.
  const tracks = [
    { start: 0, end: 700 },
    { start: 690, end: 1200 },
  ];
  const patches = ({ start }) => [
    [20, 600].map((at) => ({ start: start + at, end: start + at + 30 })).filter(({ end }) => end < 1200),
  ];
  const drive = { ...STEADY, policy: "oldest", cacheSectors: 500 };
  expect(await staleReads(drive, { sectors: 1200, tracks, patches })).toMatchObject({ stale: 0, cachedRounds: 0 });
});

test("a cache that its read-ahead made look small is found out by the first quick re-read", async () => {
  const drive = { ...STEADY, policy: "unused", cacheSectors: 2500, readAhead: 1231, isReadAheadInstant: true };
  const disc = { sectors: 4600, tracks: [{ start: 0, end: 2000 }], patches: () => [[{ start: 1820, end: 1850 }]] };
  expect(await staleReads(drive, disc)).toMatchObject({ stale: 0, cachedRounds: 0 });
});

test("on drawn drives and caches, no round that passes for fresh repeats an earlier read", async () => {
  for (let seed = 1; seed <= effort({ quick: 10, full: 200 }); seed++)
    expect({ seed, ...(await cacheTrial(seed)) }).toMatchObject({ seed, stale: 0, cachedRounds: 0 });
});
