import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { lba, openFileSystem, readDat, verifyDisc } from "discwire/disc";
import { convertCollection, convertDisc, extractFiles, fileSource, openSource, verifyCollection } from "discwire/node";
import { buildIsoImage } from "discwire/sim";

const image: Uint8Array = buildIsoImage({ files: { "DOC/A.TXT": "alpha" } });
const sha1: string = createHash("sha1").update(image).digest("hex");
mkdirSync("games/sub", { recursive: true });
writeFileSync("games/sub/a.iso", image);
writeFileSync("games/broken.cue", "FILE absent.bin BINARY\nTRACK 1 AUDIO\nINDEX 1 0:0:0");
writeFileSync(
  "a.dat",
  `game ( name Game rom ( name Game.iso sha1 ${sha1} ) ) game ( name Other rom ( name o.iso crc 1 ) )`,
);
await using disc = await openSource("games/sub/a.iso");
const files = await openFileSystem(disc);

// disc ls
const paths: string[] = [];
for await (const { path } of files.walk()) paths.push(path);
assert.deepEqual(paths, ["/DOC", "/DOC/A.TXT"]);
assert.equal((await files.fileAt(lba(22)))?.name, "A.TXT");
assert.deepEqual(await files.unlisted(), []);

// disc cat
assert.equal(await new Response(files.stream("doc/a.txt")).text(), "alpha");

// disc extract
assert.equal((await extractFiles(files, "out")).files, 1);
assert.equal(readFileSync("out/DOC/A.TXT", "utf8"), "alpha");

// disc verify, of one image
await using datFile = await fileSource("a.dat");
const dat = await readDat(datFile);
assert.equal((await verifyDisc(disc, { dat })).dat?.game, "Game");

// disc verify, of a collection
const { summary, missing } = await verifyCollection(["games"], { dat, missing: true });
assert.deepEqual([summary.misnamed, summary.unreadable, missing], [1, 1, ["Other"]]);

// disc convert, of one image
assert.equal((await convertDisc(disc, "copies/sub/a.cue")).files.length, 2);

// disc convert, of a folder
assert.deepEqual((await convertCollection(["games"], "copies")).summary, { converted: 0, skipped: 1, failed: 1 });
