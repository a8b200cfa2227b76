import { describe, expect, test } from "vitest";
import { centreOf, firstAim, lackingToLink, rangeOf, showsJitter } from "../../src/drive/audio/landings.js";
import {
  holdingDistance,
  isJumpy,
  landsAtEveryCommand,
  observe,
  UNTRIED,
  witnessesNeeded,
} from "../../src/drive/audio/steadiness.js";

const times = (count, value) => Array(count).fill(value);

describe("a distance", () => {
  const steady = { samples: 1_000_000, slips: 0, joints: 100, jumps: 0 };

  test.each([
    [300_000, steady, 2],
    [330_000, steady, 3],
    [1000, UNTRIED, 3],
    [20_000, { ...steady, slips: 10 }, 5],
    [-20_000, { ...steady, jumps: 10 }, 5],
    [40_000, { ...steady, slips: 10 }, 10],
    [41_000, { ...steady, slips: 10 }, Infinity],
    [41_000, { ...steady, jumps: 26 }, 2],
  ])("of %i on %j needs %d reads", (distance, steadiness, needed) =>
    expect(witnessesNeeded(distance, steadiness)).toBe(needed),
  );

  test("from a landmark can be longer, the less the drive slips", () => {
    expect([0, 5, 500].map((slips) => holdingDistance({ ...steady, slips }))).toEqual([Infinity, 10_000, 2352]);
    expect([25, 26].map((jumps) => isJumpy({ ...steady, jumps }))).toEqual([false, true]);
    expect(
      [
        [26, 0],
        [26, 1],
        [0, 0],
      ].map(([jumps, slips]) => landsAtEveryCommand({ ...steady, jumps, slips })),
    ).toEqual([true, false, false]);
  });

  test("that one fresh read measures otherwise is a slip, or a jump if a command ended in it", () => {
    const runs = [true, true, true, false].map((isFresh) => ({ isFresh }));
    const landmark = (places, take = 0) => ({
      sightings: places.map((at, run) => ({ run: runs[run], at, take: run === 2 ? take : 0 })),
    });
    const seen = [
      landmark([0, 5, 0, 0]),
      landmark([100, 105, 100, 7]),
      landmark([200, 208, 200]),
      landmark([300, 308, 301], 1),
      landmark([400]),
    ];
    expect(observe(seen, UNTRIED)).toEqual({ samples: 900, slips: 1, joints: 1, jumps: 1 });
  });
});

describe("landings", () => {
  const range = (counts) =>
    rangeOf(Object.entries(counts).flatMap(([landing, count]) => times(count, Number(landing))));

  test("have a range without strays", () => {
    expect(range({ 0: 2, 3: 1, 9: 1 })).toEqual({ low: 0, width: 0, atLow: 2, atHigh: 2 });
    expect(range({ 0: 2, 3: 1, 9: 1, 12: 1 })).toEqual({ low: 0, width: 12, atLow: 2, atHigh: 1 });
    expect([range({ 0: 32, 3: 2 }).width, range({ 0: 33, 3: 2 }).width]).toEqual([3, 0]);
    expect(centreOf(range({ 2: 2, 10: 2 }))).toBe(6);
  });

  test("show the drive's aim by their centre, or by their median if it slips", () => {
    expect([false, true].map((hasSlipped) => firstAim([9, -3, 1], hasSlipped).aim)).toEqual([3, 1]);
  });

  test.each([
    ["slipped unseen", [0, 0, 0, 0, 4, 4, 4], 0],
    ["slipped unseen under jitter", [-4, -4, -2, -1, 0, 0, 1, 3, 4, 14, 14], 0],
    ["strayed by a sector", [-1, 0, 1, 589], 0],
    ["strayed by a sector, two in four", [-1, 0, 588, 589], 0],
  ])("that %s do not move the aim", (_name, landings, aim) => expect(firstAim(landings, false).aim).toBe(aim));

  test.each([
    [{ 5: 2 }, { 0: 18 }, 0],
    [{ 5: 2 }, { 0: 17 }, 1],
    [{ 5: 1 }, { 0: 30 }, 1],
    [{ 5: 30 }, { 0: 1 }, 1],
    [{}, { 0: 30 }, 2],
    [{ 1: 10, 3: 10 }, { 0: 10, 2: 10 }, 0],
    [{ 1: 15, 3: 3 }, { 0: 3, 2: 15 }, 14],
    [{ 1: 3, 3: 15 }, { 0: 15, 2: 3 }, 14],
    [{ 1: 15, 2: 15 }, { 0: 15, 2: 15 }, 21],
    [{ 0: 15, 128: 15 }, { 0: 15, 128: 15 }, 0],
    [{ 0: 15, 129: 15 }, { 0: 15 }, Infinity],
  ])("%j against %j lack %d", (own, others, lacking) => expect(lackingToLink(range(own), range(others))).toBe(lacking));

  test.each([
    [[3, 3], false, false],
    [[3, 3, 3, 5], false, true],
    [[3, 3, 3, 5], true, false],
    [[3, 3, 4, 5], true, true],
    [[3, 5], true, true],
    [[...times(14, 3), 4, 5], true, false],
  ])("%j, with slips seen: %s, show jitter: %s", (landings, hasSlipped, expected) => {
    expect(showsJitter(landings, hasSlipped)).toBe(expected);
  });

  test("start a read when two agree, or four are known", () => {
    expect(firstAim([3, 3], true).lacking).toBe(2);
    expect(
      [[], [3], [3, 3], [3, 4], [3, 3, 4], [1, 2, 3, 4]].map((landings) => firstAim(landings, false).lacking),
    ).toEqual([2, 1, 0, 2, 1, 0]);
  });
});
