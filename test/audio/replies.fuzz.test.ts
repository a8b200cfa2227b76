import { expect, test } from "vitest";
import { answerCddb } from "../../sim/services/cddb.js";
import { lookupResponder } from "../../sim/services/http.js";
import { accurateRipPath, parseAccurateRip } from "../../src/audio/accuraterip/database.js";
import { parseCddbReply, queryCddb } from "../../src/audio/lookup/gnudb.js";
import { parseMusicBrainz } from "../../src/audio/lookup/musicbrainz.js";
import { discIds } from "../../src/disc/ids.js";
import { fuzz } from "../support/fuzz.js";
import { tocOf } from "./support.js";

const toc = tocOf([0, 15213], 32164);
const ids = await discIds(toc);
const album = { title: "Früh", artist: "A Band", date: "1999", tracks: { 1: { title: "a" }, 2: { title: "b" } } };
const entries = [{ confidence: 3, checksum: 77, offsetChecksum: 5 }];
const services = { discs: [{ toc, albums: [album, album], accurateRip: { 1: entries, 2: entries } }] };

async function reply(path) {
  const request = new Request(`http://localhost${path}`, { headers: { "User-Agent": "a/1 ( me@example.org )" } });
  return new Uint8Array(await (await lookupResponder(services)(request)).arrayBuffer());
}

test("AccurateRip replies", async () => {
  expect(await fuzz([await reply(accurateRipPath(toc))], (bytes) => parseAccurateRip(bytes, ids.accurateRip))).toEqual(
    [],
  );
});

test("MusicBrainz replies", async () => {
  const sample = await reply(`/ws/2/discid/${ids.musicBrainz}`);
  expect(await fuzz([sample], (bytes) => parseMusicBrainz(bytes, toc, ids.musicBrainz))).toEqual([]);
});

test.each([`cddb query ${ids.cddb} 2 150 15363 430`, `cddb read rock ${ids.cddb}`])(
  "CDDB replies to %s",
  async (spoiled) => {
    const answer = (command) => Buffer.from(answerCddb(services, command, "a b c d"));
    const ask = (bytes) =>
      queryCddb(async (command) => parseCddbReply(command === spoiled ? bytes : answer(command)), toc);
    expect(await fuzz([answer(spoiled)], ask)).toEqual([]);
  },
);
