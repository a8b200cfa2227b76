import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { bufferSource, type Disc, openDisc, verifyDisc, type WrittenChd, writeChd } from "discwire/disc";
import { convertCollection, convertDisc } from "discwire/node";
import { buildDisc } from "discwire/sim";

const built: Disc = buildDisc({
  tracks: [
    { type: "mode1", sectors: 200 },
    { type: "audio", sectors: 30, pregap: 150, isrc: "USABC2600001" },
  ],
});

// disc convert SOURCE OUT.chd
const { sha1, losses } = await convertDisc(built, "chd/game.chd");
const image: Disc = await openDisc(bufferSource(await readFile("chd/game.chd")));
assert.deepEqual([image.imageSha1, image.toc, losses], [sha1, built.toc, []]);
assert.equal((await verifyDisc(image)).ok, true);

// The same without a file system, as in a browser
const bytes = new Uint8Array(2_000_000);
const written: WrittenChd = await writeChd(image, { write: async (part, position) => bytes.set(part, position) });
assert.ok((await readFile("chd/game.chd")).equals(bytes.subarray(0, written.size)));

// disc convert FOLDER --out DIR --format chd --zstd
const { discs } = await convertCollection(["chd"], "chd-zstd", { format: "chd", zstd: true });
assert.deepEqual([discs[0]?.status, discs[0]?.sha1], ["converted", sha1]);
