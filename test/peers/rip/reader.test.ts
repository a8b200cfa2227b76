import { describe, expect, test } from "vitest";
import { DRIVES } from "../../audio/support.js";
import { hasPrograms } from "../../support/peers.js";
import { cdparanoia, ours } from "./contest.js";

const SEEDS = Array.from({ length: 20 }, (_, seed) => seed + 1);

describe.runIf(hasPrograms("cdparanoia", "gcc"))("on the same drives as the real cdparanoia", () => {
  // With no wrong sample at all, whatever cdparanoia recovers is recovered. The benchmark runs it on every seed.
  test.each(Object.entries(DRIVES))("%s", async (_name, faults) => {
    const results = [];
    for (const seed of SEEDS) results.push(await ours({ ...faults, seed }));
    expect(results.filter(({ wrong, doubts }) => wrong + doubts > 0)).toEqual([]);
    const theirs = await cdparanoia({ ...faults, seed: SEEDS[0] });
    // It is only quicker where it takes the cache for a second read, and writes wrong samples.
    if (theirs.wrong === 0) expect(results[0].seconds).toBeLessThan(0.9 * theirs.seconds);
  });
});
