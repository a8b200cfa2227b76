import { expect, test } from "vitest";
import { gapsToCross, placesToLand } from "../../src/drive/audio/visits.js";

/** Islands of one landmark, ten sectors apart, none of them in a proven place, on a drive with jitter at seeks. */
function adrift(count: number) {
  const islands = Array.from({ length: count }, (_, index) => ({
    marks: [{ key: index, lead: 17, position: index * 5880 + 100 }],
    witnessesLacking: Infinity,
  }));
  const steadiness = { samples: 10_000_000, slips: 0, joints: 500, jumps: 0 };
  return { islands, landingsLacking: new Map(islands.map((island) => [island, 20])), steadiness, hasJitter: true };
}

test("a round seeks to sixteen islands at most, and each has its turn", () => {
  const rounds = [0, 1, 2].map((round) => placesToLand(adrift(48), round).spans.map(({ start }) => start));
  expect(rounds.map((starts) => starts.length)).toEqual([16, 16, 16]);
  expect(new Set(rounds.flat()).size).toBe(48);
});

test("a gap that no read has crossed is tried, unless a sector in it has been given up", () => {
  const [open, blocked] = [true, false].map((isPassable) => gapsToCross(adrift(2), () => isPassable));
  expect(open).toMatchObject({ spans: [{ start: 83, end: 5981 }], shortfall: 2 });
  expect(blocked).toEqual({ spans: [], shortfall: 0 });
});
