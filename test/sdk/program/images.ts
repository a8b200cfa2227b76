import assert from "node:assert/strict";
import { type Disc, type DiscInfo, hiddenDataOf, readDiscInfo } from "discwire/disc";
import { convertDisc, findDiscs, openDiscFile, openSource } from "discwire/node";
import { buildDisc } from "discwire/sim";

const built: Disc = buildDisc({
  tracks: [
    { type: "mode1", sectors: 20 },
    { type: "audio", sectors: 30, pregap: 150 },
  ],
  text: [{ language: 9, encoding: "latin1", disc: { title: "Game" }, tracks: {} }],
});

// disc convert
const { files, losses } = await convertDisc(built, "images/game.cue", { split: true });
assert.deepEqual([files.length, losses], [3, []]);
const [found, ...others] = await findDiscs(["images"]);
assert.ok(found);
assert.deepEqual([found.relativePath, others], ["game.cue", []]);
const image: Disc = await openDiscFile(found.path);
assert.deepEqual((await convertDisc(image, "images-iso/game.iso")).losses, ["audio track 2", "CD-Text"]);
await image.close();

// disc info
const disc: Disc = await openSource("images/game (Track 2).bin");
const info: DiscInfo = await readDiscInfo(disc);
assert.deepEqual([info.title, info.mode, info.leadOut, info.corrections], ["Game", "mixed", 200, []]);
assert.equal(await hiddenDataOf(disc), undefined);
await disc.close();
