import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { createAudioConverter, lookUpCtdb, readSecurely } from "discwire/audio";
import { lba } from "discwire/disc";
import { Drive } from "discwire/drive";
import { createSoundFile, findReadOffset, listAlbums, ripDisc } from "discwire/node";
import { buildDisc, simulateDrive } from "discwire/sim";
import { accurateRipEntriesOf, ctdbSubmissionOf, serveLookups } from "discwire/testing";

const pressed = buildDisc({
  tracks: [
    { type: "audio", sectors: 100 },
    { type: "audio", sectors: 200 },
  ],
});
const albums = [{ title: "Noise", tracks: { 1: { title: "Hiss" }, 2: { title: "Hum" } } }];
await using servers = await serveLookups({
  discs: [
    {
      toc: pressed.toc,
      albums,
      accurateRip: await accurateRipEntriesOf(pressed),
      ctdb: [await ctdbSubmissionOf(pressed)],
    },
  ],
});
await using drive = await Drive.open(
  simulateDrive({ disc: pressed, readOffset: 6, hardErrors: [{ start: 150, count: 30 }] }),
);
const disc = await drive.openDisc();
const lookup = { servers, contact: "me@example.org" };

// rip --list
const { ids, matches } = await listAlbums(disc, { lookup: { ...lookup, titles: ["musicbrainz"] } });
assert.match(ids.cddb, /^[\da-f]{8}$/);
assert.equal(matches[0]?.title, "Noise");

// rip --detect-offset
const { offset, isCommon } = await findReadOffset(disc, { lookup });
assert.deepEqual([offset, isCommon], [6, true]);

// rip --speed 4 --lookup ctdb
await drive.setSpeed(4);
assert.equal((await lookUpCtdb(disc.toc, { server: servers.ctdb })).length, 1);
const { ok, tracks } = await ripDisc(disc, "album", {
  offset,
  retries: 1,
  album: matches[0],
  lookup: { ...lookup, ctdb: true },
});
assert.deepEqual([ok, tracks[1]?.file, tracks[1]?.repairedSamples], [true, "02 - Hum.wav", 30 * 588]);

// cdda2wav -T -m -r 22050
const converter = createAudioConverter({ deemphasize: true, sampleRate: 22_050, channels: "mono" });
await using file = await createSoundFile("preview.wav", { pcm: converter.pcm });
for await (const { audio } of readSecurely(disc, lba(0), 75, { offset })) await file.write(converter.convert(audio));
await file.finish();
assert.equal(statSync("preview.wav").size, 44 + 2 * 22_050);
