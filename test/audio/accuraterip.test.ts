import { expect, test } from "vitest";
import { Random } from "../../sim/random.js";
import { accurateRipEntriesOf } from "../../sim/services/checksums.js";
import { AccurateRipSummer, accurateRipChecksums } from "../../src/audio/accuraterip/checksum.js";
import { judgeChecksums, parseAccurateRip } from "../../src/audio/accuraterip/database.js";
import { detectReadOffset } from "../../src/audio/accuraterip/offset.js";
import { failureOf } from "../support/failure.js";
import { audioDisc, inDrive, music } from "./support.js";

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

test("either version matches, but silence never does", () => {
  const entries = [5, 7, 0].map((checksum) => ({ checksum, confidence: 3, offsetChecksum: 0 }));
  expect(judgeChecksums({ v1: 5, v2: 7 }, entries)).toEqual({ status: "accurate", confidence: 6, submissions: 6 });
  expect(judgeChecksums({ v1: 0, v2: 0 }, entries).status).toBe("differs");
  expect(judgeChecksums({ v1: 5, v2: 7 }).status).toBe("not-listed");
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
