import { describe, expect, test } from "vitest";
import { ReadHistory } from "../../src/drive/reading/history.js";
import { BadRegions, Patience } from "../../src/drive/reading/patience.js";
import { Timings } from "../../src/drive/reading/timings.js";

const times = (count, value) => Array(count).fill(value);

describe("the cache", () => {
  const timed = (following, seeks) => {
    const timings = new Timings();
    for (const ms of following) timings.addFollowing(ms);
    for (const ms of seeks) timings.addSeek(ms);
    return timings;
  };

  test("is told from the disc by this drive's own times", () => {
    const timings = timed(times(24, 2), [900, 30]);
    expect([4, 4.1].map((ms) => timings.showsDisc(ms, false))).toEqual([false, true]);
    expect([10, 10.1].map((ms) => timings.showsDisc(ms, true))).toEqual([false, true]);
    expect([3, 3.1].map((ms) => timings.showsCache(ms))).toEqual([true, false]);
    expect([
      timings.areSteady,
      timed([...times(23, 2), 4.1], [30]).areSteady,
      timed([...times(23, 2), 4], [30]).areSteady,
    ]).toEqual([true, false, true]);
  });

  test("is not told by too few times, or where seeks are too quick", () => {
    const [few, quick] = [timed(times(23, 2), [30]), timed(times(24, 2), [8])];
    expect([few.showsDisc(500, false), few.showsCache(0), quick.showsCache(0), quick.areSteady]).toEqual(
      times(4, false),
    );
  });

  test("holds a sector the less, the more other sectors came from the disc since", () => {
    const history = new ReadHistory();
    for (const [start, end] of [
      [0, 60],
      [60, 100],
      [500, 510],
      [500, 510],
      [20, 30],
    ])
      history.add({ start, end }, 50);
    expect(
      [
        [0, 10],
        [90, 100],
        [20, 22],
        [0, 100],
        [200, 300],
      ].map(([start, end]) => history.depthOf({ start, end })),
    ).toEqual([119, 29, 9, 29, Infinity]);
    expect([0, 10, 109, 110].map((depth) => history.sectorBefore(depth))).toEqual([29, 509, 0, undefined]);
    expect(history.stalestFirst([{ start: 25, end: 110 }])).toEqual([
      { start: 100, end: 110 },
      { start: 30, end: 100 },
      { start: 25, end: 30 },
    ]);
  });
});

describe("a sector that is asked for again", () => {
  const depthsAfter = (flushDepth, ...spans) => {
    const history = new ReadHistory();
    for (const [start, end] of [[0, 100], ...spans]) history.add({ start, end }, flushDepth);
    return [0, 15, 99].map((start) => history.depthOf({ start, end: start + 1 }));
  };

  test("pushes others out only if it had left the cache", () => {
    expect(depthsAfter(89, [10, 20])).toEqual([109, 4, 10]);
    expect(depthsAfter(90, [10, 20])).toEqual([99, 0, 0]);
  });

  test("does not keep its new neighbours from counting, before or after it", () => {
    expect(depthsAfter(200, [-5, 105])).toEqual([5, 5, 5]);
    expect(depthsAfter(200, [10, 20], [20, 30], [100, 107])).toEqual([106, 7, 7]);
  });
});

describe("retries", () => {
  const allowed = (retries, shortfalls) => {
    const patience = new Patience(retries);
    return shortfalls.map((shortfall) => Number(patience.allows(shortfall))).join("");
  };

  test("are rounds in a row with no progress", () => {
    expect([allowed(0, [5]), allowed(2, [0]), allowed(2, [5, 5, 4, 6, 4])]).toEqual(["0", "0", "11110"]);
    expect([allowed(2, [100, 98, 96]), allowed(2, [100, 98, 95])]).toEqual(["110", "111"]);
    expect(allowed(1, [9, 8, 7, 6, 5, 4])).toBe("111111");
  });

  test("allow each region five seconds of failures, and more for each sector recovered", () => {
    const regions = new BadRegions(1);
    regions.charge({ start: 100, end: 101 }, 4800);
    expect(regions.isSpent(100)).toBe(false);
    regions.charge({ start: 175, end: 176 }, 0);
    expect([24, 25, 250, 251].map((sector) => regions.isSpent(sector))).toEqual([false, true, true, false]);
    regions.reward(100);
    expect(regions.isSpent(100)).toBe(false);
  });
});
