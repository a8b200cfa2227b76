import { expect, test } from "vitest";
import { concatBytes, decodeLatin1, encodeLatin1 } from "../../../protocol/bytes.js";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { buildCdiDisc, buildIsoImage } from "../../../sim/disc/build-files.js";
import { lba } from "../../../src/disc/address.js";
import { identifyDisc, openFileSystem } from "../../../src/disc/filesystems/index.js";
import { readRockRidge } from "../../../src/disc/filesystems/rock-ridge.js";
import { fuzz } from "../../support/fuzz.js";

const files = { "README.TXT": "hello", "A/B/MOVIE.RTF": { data: new Uint8Array(5000), interleaved: true } };

test("mutated file systems give a result or a typed error", async () => {
  const cdi = buildCdiDisc({ files });
  const images = [buildIsoImage({ files }), await cdi.readData(lba(0), cdi.toc.leadOut)];
  const crashes = await fuzz(
    // The label's blank texts are zeroed, so that mutations fall on the structure.
    images.map((image) => image.slice(16 * 2048, 23 * 2048).fill(0, 190, 813)),
    async (input) => {
      const disc = buildDisc({
        tracks: [{ type: "mode2", data: concatBytes([new Uint8Array(16 * 2048), input, new Uint8Array(30_000)]) }],
      });
      await identifyDisc(disc);
      const system = await openFileSystem(disc);
      for await (const entry of system.walk()) if (entry.type !== "directory") await system.readFile(entry);
      await system.fileAt(lba(24));
    },
  );
  expect(crashes).toEqual([]);
});

test("mutated Rock Ridge fields, whose continuation is themselves, give a result or a typed error", async () => {
  const field = (tag: string, ...body: number[]) => concatBytes([encodeLatin1(tag), [body.length + 4, 1], body]);
  const continuation = field("CE", ...new Uint8Array(24).fill(90, 16, 17));
  const sample = concatBytes([
    field("NM", 0, 97),
    field("SL", 0, 4, 0, 0, 1, 98),
    field("TF", 2, 95, 1, 1, 0, 0, 0, 0),
    field("PX", ...new Uint8Array(32)),
    continuation,
  ]);
  expect(await fuzz([sample], (input) => readRockRidge(input, async () => input, decodeLatin1))).toEqual([]);
});
