import { expect, test } from "vitest";
import { fuzz } from "../../../support/fuzz.js";
import { openFiles, raw, same } from "../support.js";
import { buildChd, framesOf } from "./build.js";
import { TRACKS } from "./samples.js";

test("a mutated CHD gives the right bytes or a typed error", { timeout: 300_000 }, async () => {
  // It packs to little, so that most mutations meet structure.
  const sectors = Uint8Array.from({ length: 30 * 2352 }, (_, at) => at >> 11);
  const chd = buildChd(framesOf(sectors), [TRACKS[0].replace(":6", ":30")]);
  const check = async (input: Uint8Array) => expect(same(await raw(await openFiles({ a: input })), sectors)).toBe(true);
  await check(chd);
  expect(await fuzz([chd], check)).toEqual([]);
});
