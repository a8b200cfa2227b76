import { describe, expect, test } from "vitest";
import { hasPrograms } from "../../support/peers.js";
import { cdparanoia, DRIVES, drawnDrive, ours } from "./contest.js";

const DRAWN = [1, 2, 3, 4].map((seed) => [`drawn from seed ${seed}`, drawnDrive(seed)]);

describe.runIf(hasPrograms("cdparanoia", "gcc"))("on the same drives as the real cdparanoia", () => {
  test.each([...Object.entries(DRIVES), ...DRAWN])("%s", async (_name, faults) => {
    const [mine, theirs] = [await ours({ seed: 1, ...faults }), await cdparanoia({ seed: 1, ...faults })];
    expect(mine).toMatchObject({ wrong: 0, doubts: 0 });
    // It is only quicker where it takes the cache for a second read, and writes wrong samples.
    if (theirs.wrong === 0) expect(mine.seconds).toBeLessThan(theirs.seconds);
  });
});
