import { expect, test } from "vitest";
import { answerCddb } from "../../sim/services/cddb.js";
import { lookupResponder } from "../../sim/services/http.js";
import { accurateRipPath, entriesByTrack, parseAccurateRip } from "../../src/audio/accuraterip/database.js";
import { parityAddress, parseCtdb, parseParity } from "../../src/audio/ctdb/database.js";
import { parseCddbReply, queryCddb } from "../../src/audio/lookup/gnudb.js";
import { parseMusicBrainz } from "../../src/audio/lookup/musicbrainz.js";
import { parseRipLog } from "../../src/audio/rip/log.js";
import { discIds } from "../../src/disc/ids.js";
import { fuzz } from "../support/fuzz.js";
import { tocOf } from "./support.js";

const toc = tocOf([0, 15213], 32164);
const ids = await discIds(toc);
const album = { title: "Früh", artist: "A Band", date: "1999", tracks: { 1: { title: "a" }, 2: { title: "b" } } };
const entries = [{ confidence: 3, checksum: 77, offsetChecksum: 5 }];
const ctdb = [{ confidence: 3, crc32: 77, trackCrcs: [5, 6], parity: new Uint8Array(8 * 23_520).fill(9) }];
const services = { discs: [{ toc, albums: [album, album], accurateRip: { 1: entries, 2: entries }, ctdb }] };

async function reply(path) {
  const request = new Request(`http://localhost${path}`, { headers: { "User-Agent": "a/1 ( me@example.org )" } });
  return new Uint8Array(await (await lookupResponder(services)(request)).arrayBuffer());
}

test("AccurateRip replies", async () => {
  expect(
    await fuzz([await reply(accurateRipPath(toc))], (bytes) =>
      entriesByTrack(parseAccurateRip(bytes, ids.accurateRip), toc),
    ),
  ).toEqual([]);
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

test("CTDB replies, in the new form and the old", async () => {
  const sample = await reply("/lookup2.php?ctdb=1&toc=0:15213:32164");
  const parse = async (bytes) => (await parseCtdb(bytes, toc)).map((entry) => parityAddress(entry.parityUrl ?? ""));
  expect(await parse(sample)).toHaveLength(1);
  expect(
    await fuzz([sample, Buffer.from(Buffer.from(sample).toString().replace("syndrome", "parity"))], parse),
  ).toEqual([]);
  expect(await fuzz([await reply("/parity/0")], (bytes) => parseParity(bytes, { syndromes: [0x909] }))).toEqual([]);
});

test("the log of an earlier rip", async () => {
  const log = "Discwire 0.1.0 rip log\n\nCDDB id:          0801ac02\n\nTrack 01\n  File:             a.wav\n";
  expect(parseRipLog(log)).toMatchObject([{ ids: { cddb: "0801ac02" }, files: new Map([[1, "a.wav"]]) }]);
  expect(await fuzz([Buffer.from(log + log)], (bytes) => parseRipLog(Buffer.from(bytes).toString()))).toEqual([]);
});
