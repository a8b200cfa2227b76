import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openDiscFile } from "../../../src/disc/images/open.node.js";
import { dumpDisc } from "../../../src/drive/dump/dump.node.js";
import { differingSectors, opened } from "../../mmc/fixtures.js";
import { scratchFolder } from "../../support/files.js";
import { hasSamples, samplePath } from "../../support/peers.js";

describe.runIf(hasSamples())("libcdio's sample discs in a scratched drive", () => {
  test.each(["isofs-m1", "cdda", "p1"])("%s is dumped byte for byte", async (name) => {
    await using image = await openDiscFile(samplePath("discs", `${name}.cue`));
    const { disc } = await opened(
      image,
      { scratches: [{ start: 100, count: 50 }], cacheSectors: 100, seed: 4 },
      { scan: true },
    );
    const { bin, bad } = await dumpDisc(disc, join(scratchFolder(), "copy.cue"));
    expect([bad, differingSectors(readFileSync(bin), readFileSync(samplePath("discs", `${name}.bin`)))]).toEqual([
      [],
      [],
    ]);
    expect(disc.toc.tracks).toEqual(image.toc.tracks);
  });
});
