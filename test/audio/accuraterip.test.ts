import { expect, test } from "vitest";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { Random } from "../../sim/random.js";
import { accurateRipEntriesOf } from "../../sim/services/checksums.js";
import { serveLookups } from "../../sim/services/server.node.js";
import { AccurateRipSummer, accurateRipChecksums } from "../../src/audio/accuraterip/checksum.js";
import { parseAccurateRip } from "../../src/audio/accuraterip/database.js";
import { detectReadOffset } from "../../src/audio/accuraterip/offset.js";
import { FARTHEST_SHIFT, slidingV1 } from "../../src/audio/accuraterip/pressings.js";
import { ripDisc } from "../../src/audio/rip/rip.node.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/files.js";
import { audioDisc, audioIn, inDrive, music } from "./support.js";

const RECORD = Buffer.from("021cf20000f87e0200021002050c05c74f28a4f8973b142ef3c19cde0055dc", "hex");
const ID = "002-0000f21c-00027ef8-05021002";

function exactly(audio, from, to, lead = 0) {
  let [low, high] = [0n, 0n];
  for (let number = from; number <= to; number++) {
    const product = BigInt(Buffer.from(audio.buffer).readUInt32LE(4 * number - 4)) * BigInt(number + lead);
    [low, high] = [low + (product & 0xffffffffn), high + (product >> 32n)];
  }
  return { v1: Number(low & 0xffffffffn), v2: Number((low + high) & 0xffffffffn) };
}

test("checksums equal exact arithmetic, at the edges and 79 minutes into a track", () => {
  const audio = new Random(1).bytes(40_000);
  expect(accurateRipChecksums(audio)).toEqual(exactly(audio, 1, 10_000));
  expect(accurateRipChecksums(audio, { first: true, last: true })).toEqual(exactly(audio, 2940, 7060));
  const late = new AccurateRipSummer(210_010_000, {}, -210_000_000);
  late.update(audio.subarray(0, 404));
  late.update(audio.subarray(404));
  expect(late.checksums).toEqual(exactly(audio, 1, 10_000, 210_000_000));
});

test("a published record is read, and one that is cut or about another disc is refused", async () => {
  const [record] = parseAccurateRip(RECORD, ID);
  expect(record).toMatchObject([
    { confidence: 12, checksum: 0x284fc705 },
    { confidence: 20, checksum: 0x9cc1f32e },
  ]);
  expect((await failureOf(() => parseAccurateRip(RECORD.subarray(0, 30), ID))).code).toBe("lookup-bad-reply");
  expect((await failureOf(() => parseAccurateRip(RECORD, ID.replace("f21c", "f21d")))).code).toBe("lookup-bad-reply");
});

test.each([
  [-1164, 470],
  [2001, 470],
  [667, 100],
])("an offset of %i is found from a track of %i sectors", async (readOffset, sectors) => {
  const disc = audioDisc(music(sectors));
  const { loaded } = await inDrive(disc, { readOffset });
  expect(await detectReadOffset(loaded, await accurateRipEntriesOf(disc))).toEqual([
    { offset: readOffset, confidence: 10, track: 1 },
  ]);
});

test.each([{}, { first: true, last: true }])("v1 slides to each end of its range, with %j", async (position) => {
  const bytes = new Random(2).bytes(30 * 2352);
  const checksums = await slidingV1(audioIn(bytes), { start: 6, end: 24, ...position }, {});
  for (const shift of [-FARTHEST_SHIFT, -1, 0, 1, FARTHEST_SHIFT]) {
    const track = bytes.subarray(6 * 2352 + 4 * shift, 24 * 2352 + 4 * shift);
    expect(checksums[FARTHEST_SHIFT + shift]).toBe(accurateRipChecksums(track, position).v1);
  }
});

const ALBUM = audioDisc(music(460), music(470, 2), music(60, 3));
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test.each([
  ["v2", -FARTHEST_SHIFT, undefined],
  ["v2", -30, [2]],
  ["v1", FARTHEST_SHIFT, [3]],
])("a %s pressing shifted by %i matches, for tracks %j", async (version, shift, tracks) => {
  const checksums = await accurateRipEntriesOf(ALBUM, { version, shift });
  const result = await ripDisc((await inDrive(ALBUM)).loaded, scratchFolder(), { checksums, tracks });
  const asImage = await ripDisc(ALBUM, scratchFolder(), { tracks });
  const accurateRip = { status: "accurate", confidence: 10, shift };
  expect(result.tracks).toMatchObject(asImage.tracks.map(({ crc32 }) => ({ crc32, status: "accurate", accurateRip })));
  expect([result.offset, codesOf(result)]).toEqual([0, ["accuraterip-shifted"]]);
});

test("once a pressing's shift is known, a matching track needs no second pass", async () => {
  const disc = buildDisc({ tracks: [460, 5000, 20].map((sectors) => ({ type: "audio", sectors })) });
  const { loaded, simulated } = await inDrive(disc);
  const checksums = await accurateRipEntriesOf(disc, { shift: 664 });
  const { tracks } = await ripDisc(loaded, scratchFolder(), { checksums, format: "raw" });
  expect(tracks.map(({ status }) => status)).toEqual(["accurate", "accurate", "accurate"]);
  expect(simulated.statistics.sectorsRead).toBeLessThan(2 * 5000);
});

test("a damaged track matches no pressing, and keeps its doubts", async () => {
  const checksums = await accurateRipEntriesOf(ALBUM, { shift: 12 });
  const { loaded } = await inDrive(ALBUM, { hardErrors: [{ start: 600, count: 1 }] });
  const result = await ripDisc(loaded, scratchFolder(), { checksums, retries: 0 });
  expect(result.tracks.map(({ status }) => status)).toEqual(["accurate", "unconfirmed", "accurate"]);
  expect(codesOf(result)).toContain("accuraterip-differs");
});

test.each([
  [0, 0, 0, []],
  [0, 30, 30, ["offset-unproven"]],
  [6, 1000, 1006, ["offset-unproven"]],
])("with offset %i and a pressing at %i, `auto` says what it adopts", async (readOffset, shift, offset, codes) => {
  const checksums = await accurateRipEntriesOf(ALBUM, { shift });
  const result = await ripDisc((await inDrive(ALBUM, { readOffset })).loaded, scratchFolder(), {
    checksums,
    offset: "auto",
    tracks: [3],
  });
  expect([result.offset, codesOf(result)]).toEqual([offset, codes]);
});

test("`auto` does not prefer a more popular pressing to the one that fits a common drive", async () => {
  const [own, other] = await Promise.all(
    [{}, { shift: 1000, confidence: 99 }].map((each) => accurateRipEntriesOf(ALBUM, each)),
  );
  const checksums = { 1: [...other[1], ...own[1]] };
  for (const readOffset of [0, 6]) {
    const result = await ripDisc((await inDrive(ALBUM, { readOffset })).loaded, scratchFolder(), {
      checksums,
      offset: "auto",
      tracks: [3],
    });
    expect([result.offset, codesOf(result)]).toEqual([readOffset, ["offset-ambiguous"]]);
  }
});

test.each([
  ["daaa", true, ["accurate", "accurate", "not-listed"]],
  ["adaa", true, ["accurate", "accurate", "not-listed"]],
  ["adaa", false, ["accurate", "accurate", "accurate"]],
])("tracks %s get their own slots, where data takes one: %s", async (kinds, dataTakesSlot, statuses) => {
  const disc = buildDisc({
    tracks: [...kinds].map((kind) => ({ type: kind === "a" ? "audio" : "mode1", sectors: 30 })),
  });
  await using servers = await serveLookups({
    discs: [{ toc: disc.toc, accurateRip: await accurateRipEntriesOf(disc) }],
    dataTakesSlot,
  });
  const { tracks } = await ripDisc(disc, scratchFolder(), { lookup: { accurateRip: true, servers } });
  expect(tracks.map(({ accurateRip }) => accurateRip.status)).toEqual(statuses);
});
