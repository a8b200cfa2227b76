import { describe, expect, test } from "vitest";
import { ctdbSubmissionOf } from "../../../sim/services/ctdb.js";
import { DISC, discOf, ENTRY, holed, rip, scratched, TRUTH } from "../../audio/repair-support.js";
import { music } from "../../audio/support.js";

describe("a hole is repaired", () => {
  test.each([
    ["of 30 sectors", 130, 30, {}],
    ["over two tracks, from another pressing", 85, 30, { shift: -1234 }],
    ["of 80 sectors, since the drive says where it is", 125, 80, { confidence: 1 }],
  ])("%s", async (_name, start, count, options) => {
    const { ok, audio, statuses, tracks } = await rip(await scratched(start, count), [
      await ctdbSubmissionOf(DISC, options),
    ]);
    expect([ok, statuses, audio.equals(TRUTH)]).toEqual([true, "accurate accurate accurate", true]);
    expect(tracks.reduce((sum, { repairedSamples = 0 }) => sum + repairedSamples, 0)).toBeGreaterThan(count * 587);
  });

  test.each([
    [30, { shift: 5879 }],
    [30, { shift: -667 }],
    [80, { parityWords: 16 }],
  ])("of %i sectors in an image of one track, with %j", async (count, options) => {
    const { audio, statuses } = await rip(discOf(holed(133, count)), [await ctdbSubmissionOf(discOf(TRUTH), options)]);
    expect([statuses, audio.equals(TRUTH)]).toEqual(["accurate", true]);
  });

  test("from the next entry, if the first is another edition's", async () => {
    const other = await ctdbSubmissionOf(discOf(music(333, 9), 100, 220), { confidence: 50 });
    expect((await rip(await scratched(130, 30), [other, ENTRY])).audio.equals(TRUTH)).toBe(true);
  });
});

test("a hole that is too long stays in doubt", async () => {
  const { ok, statuses } = await rip(await scratched(115, 90), [ENTRY]);
  expect([ok, statuses]).toEqual([false, "accurate unconfirmed accurate"]);
});
