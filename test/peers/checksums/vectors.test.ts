// The expected numbers are what CUETools' own library gives for this disc.
import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { accurateRipEntriesOf } from "../../../sim/services/checksums.js";
import { ctdbSubmissionOf } from "../../../sim/services/ctdb.js";
import {
  compareWithAccurateRip,
  FARTHEST_SHIFT,
  probeShifts,
  slidingV1,
} from "../../../src/audio/accuraterip/pressings.js";
import { ripCrcs } from "../../../src/audio/ctdb/compare.js";
import { parseCtdb, parseParity } from "../../../src/audio/ctdb/database.js";
import { COLUMNS, CTDB_REACH, ctdbLayout } from "../../../src/audio/ctdb/layout.js";
import { Repairer } from "../../../src/audio/ctdb/repair.js";
import { Syndromes } from "../../../src/audio/ctdb/syndromes.js";
import { audioSegments } from "../../../src/audio/rip/segments.js";
import { ctdbId } from "../../../src/disc/ids.js";
import { audioIn } from "../../audio/support.js";

const samples = new Uint32Array(1537 * 588).map((_, at) => {
  const mixed = Math.imul(at + 1, 2654435761);
  return Math.imul(mixed ^ (mixed >>> 15), 2246822519);
});
const bytes = new Uint8Array(samples.buffer);
const sectors = (start, end) => bytes.subarray(start * 2352, end * 2352);
const disc = buildDisc({
  tracks: [
    { type: "audio", pregapData: sectors(0, 32), data: sectors(32, 532) },
    { type: "audio", data: sectors(532, 1033) },
    { type: "audio", data: sectors(1033, 1537) },
  ],
});
const [audio, layout] = [audioIn(bytes), ctdbLayout(disc.toc)];
const CRCS = [
  [0, [0x49165efc, 0x175b7af3, 0x6d2a5539, 0x01939ad9]],
  [6, [0xe8ce583d, 0xc754f727, 0x50e66843, 0xda4072d6]],
];
const PARITY_SHA1 = "282d7a00656e3ea0b3700b29574bb9077c124840";
const sha1 = (data) => createHash("sha1").update(data).digest("hex");
const entryWith = async (attribute) => {
  const text = `<ctdb><entry confidence="2" crc32="49165efc" stride="5880" toc="32:532:1033:1537" ${attribute}/></ctdb>`;
  return (await parseCtdb(Buffer.from(text), disc.toc))[0];
};

describe("CTDB", () => {
  test.each(CRCS)("the CRCs at a shift of %i, by the client and by the stand-in", async (shift, expected) => {
    const crcs = await ripCrcs(audio, layout, [1, 2, 3], {});
    expect([crcs.disc, ...crcs.tracks].map((each) => each[CTDB_REACH + shift])).toEqual(expected);
    const { crc32, trackCrcs } = await ctdbSubmissionOf(disc, { shift });
    expect([crc32, ...trackCrcs]).toEqual(expected);
  });

  test("the id, and the parity in each of its forms", async () => {
    expect([await ctdbId(disc.toc), layout.rows]).toEqual(["1EuhTaPWw1zi_7up3SZO1XFgNhI-", 148]);
    const own = await Syndromes.of(audio, layout);
    await own.extend(16, {});
    expect(sha1(new Uint16Array(16 * COLUMNS).map((_, at) => own.at(Math.floor(at / COLUMNS), at % COLUMNS, 0)))).toBe(
      PARITY_SHA1,
    );
    expect(sha1((await ctdbSubmissionOf(disc, { parityWords: 16 })).parity)).toBe(PARITY_SHA1);
    const first = Array.from({ length: 16 }, (_, power) => own.at(power, 0, 0));
    expect((await entryWith('syndrome="/wq5C02Km1cAnmk1cqR4XBm6kRS+wYkJHkDdr6NPrdY="')).syndromes).toEqual(first);
    expect((await entryWith('parity="EMraTRQM1k+TDrLRh8dR1g=="')).syndromes).toEqual(first.slice(0, 8));
  });

  test("twenty zeroed sectors are repaired", async () => {
    const entry = await entryWith("");
    const parity = parseParity((await ctdbSubmissionOf(disc)).parity, entry);
    const holed = audioIn(bytes.slice().fill(0, 600 * 2352, 620 * 2352));
    const patch = await new Repairer(holed, layout, [], {}).repair({ entry, shift: 0, slots: [] }, parity);
    expect(patch.spans).toEqual([{ start: 600 * 588, end: 620 * 588 }]);
    expect(sha1(await patch.over(holed)({ start: 0, end: samples.length }))).toBe(sha1(bytes));
  });
});

describe("AccurateRip", () => {
  const track = audioSegments(disc.toc)[1];

  test.each([
    [0, 0x512bdb48],
    [6, 0x0ef70121],
    [-667, 0x971a5221],
  ])("v1 at a shift of %i, by the client and by the stand-in", async (shift, checksum) => {
    expect((await slidingV1(audio, track, {}))[FARTHEST_SHIFT + shift]).toBe(checksum);
    expect((await accurateRipEntriesOf(disc, { version: "v1", shift }))[2][0].checksum).toBe(checksum);
    const [verdict] = await compareWithAccurateRip(
      audio,
      [track],
      { 2: [{ checksum, confidence: 1, offsetChecksum: 0 }] },
      {},
    );
    expect([verdict.status, verdict.shift ?? 0]).toEqual(["accurate", shift]);
  });

  test("v2, and sector 450", async () => {
    // The checksum of sector 450 alone is not CUETools' figure, but exact arithmetic by its formula.
    const known = [{ confidence: 10, checksum: 0x5fba73eb, offsetChecksum: 0x3671ca51 }];
    expect((await accurateRipEntriesOf(disc))[2]).toEqual(known);
    expect(await probeShifts(audio, track, known)).toEqual([0]);
    expect(await compareWithAccurateRip(audio, [track], { 2: known }, {})).toMatchObject([{ status: "accurate" }]);
  });
});
