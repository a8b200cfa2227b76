import { expect, test } from "vitest";
import { mixedFaultRip } from "./mixed-faults.js";

test.each([
  ["a wrong sector that comes twice", 47],
  ["a wrong sector under jitter", 79],
  ["a scratch in a tone, with no jitter", 159],
  ["a read error where a small disc's second pass begins", 164],
  ["a jitter so small that most reads share a place by chance", 298],
  ["a tone within silence", 340],
  ["a scratch where near-silence ends", 366],
  ["the first samples after a silence", 585],
  ["a slip within a short silence", 1021],
  ["slips that pass for the ends of a small jitter", 10_449],
])("no wrong sample is confirmed despite %s", async (_name, seed) => {
  expect((await mixedFaultRip(seed)).wrongButConfirmed).toBe(0);
});
