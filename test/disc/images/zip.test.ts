import { constants } from "node:zlib";
import { describe, expect, test } from "vitest";
import { concatBytes } from "../../../protocol/bytes.js";
import { Random } from "../../../sim/random.js";
import { bufferSource } from "../../../src/core/byte-source.js";
import { lba, verifyDisc } from "../../../src/disc/index.js";
import { readZip } from "../../../src/disc/zip/archive.js";
import { failureOf } from "../../support/failure.js";
import { fuzz } from "../../support/fuzz.js";
import { buildZip } from "./containers.js";
import { AUDIO, DATA } from "./samples.js";
import { isoData, layout, noise, openFiles, raw, rawSectors, same, sheetOf, tone, utf8 } from "./support.js";

const GAME = {
  "a.cue": sheetOf(["1.bin", "MODE1/2352"], ["2.bin", "AUDIO"]),
  "1.bin": rawSectors(DATA),
  "2.bin": AUDIO,
};
const TEXT = utf8(Array.from({ length: 9000 }, (_, at) => `sector ${(at * at) % 997} of track ${at % 13};`).join(""));
const MIXED = concatBytes([TEXT, new Uint8Array(300_000), noise(60), tone(60)]);

async function firstFile(zip: Uint8Array, onRead = (_length: number) => {}) {
  const source = bufferSource(zip, "a.zip");
  const read = (offset: number, length: number) => {
    onRead(length);
    return source.read(offset, length);
  };
  const archive = await readZip({ ...source, read });
  return archive.open(archive.entries[0]);
}
const unzip = (zip: Uint8Array) => firstFile(zip).then((file) => file.read(0, file.size));

describe("a deflated file", () => {
  test.each([
    ["stored blocks", { level: 0 }],
    ["fixed codes", { strategy: constants.Z_FIXED }],
    ["no matches", { strategy: constants.Z_HUFFMAN_ONLY }],
    ["small blocks", { memLevel: 1 }],
  ])("comes back from zlib's %s", async (_name, zlib) => {
    expect(same(await unzip(buildZip({ a: MIXED }, { zlib })), MIXED)).toBe(true);
  });

  test.each([0, 1, 262_143, 262_144, 262_145])("may have %i bytes", async (size) => {
    expect(same(await unzip(buildZip({ a: new Uint8Array(size).fill(7) })), new Uint8Array(size).fill(7))).toBe(true);
  });

  test("is read at any place, without going back to its start", async () => {
    const content = concatBytes(new Array(14).fill(MIXED));
    let reads = 0;
    const file = await firstFile(buildZip({ a: content }, { zlib: { level: 1 } }), () => reads++);
    await file.read(content.length - 1, 1);
    const random = new Random(5);
    for (let turn = 0; turn < 6; turn++) {
      const offset = random.below(content.length - 70_000);
      reads = 0;
      expect(same(await file.read(offset, 70_000), content.subarray(offset, offset + 70_000))).toBe(true);
      expect(reads).toBeLessThanOrEqual(9);
    }
    await expect(file.read(0, 1, AbortSignal.abort("stop"))).rejects.toBe("stop");
  });
});

test.each([0, 8].flatMap((method) => [false, true].map((zip64) => ({ method, zip64 }))))(
  "a disc opens: %j",
  async (plan) => {
    const disc = await openFiles({
      "g.zip": buildZip({ ...GAME, "scans.rar": "Rar!", "__MACOSX/._a.cue": "x" }, plan),
    });
    expect(same(await raw(disc), concatBytes([GAME["1.bin"], AUDIO]))).toBe(true);
    expect(disc.storedFiles?.map(({ name }) => name)).toEqual(Object.keys(GAME));
    expect(await verifyDisc(disc)).toMatchObject({ ok: true, container: [{ ok: true }, { ok: true }, { ok: true }] });
  },
);

test("of several discs, one must be named", async () => {
  const files = { "g.zip": buildZip({ ...GAME, "Disc 2\\b.iso": isoData(20) }) };
  expect((await failureOf(openFiles(files))).message).toBe("g.zip holds 2 discs: Disc 2/b.iso, a.cue.");
  expect(layout(await openFiles(files, { member: "disc 2/B.ISO" }))).toEqual([[0, 0, 20]]);
  expect((await openFiles(files, { member: "2.bin" })).name).toBe("a.cue");
  expect((await failureOf(openFiles(files, { member: "c.iso" }))).code).toBe("file-missing");
});

test("names are decoded, and never lead upwards", async () => {
  const namesOf = async (bytes: number[], encoding?: string) => {
    const zip = buildZip({ a: "" }, { encode: () => Uint8Array.from(bytes) });
    return (await readZip(bufferSource(zip), { encoding })).entries.map(({ name }) => name);
  };
  expect(await namesOf([0x82, 0xe1, 0xfe])).toEqual(["éß■"]);
  expect(await namesOf([0x95, 0x5c], "shift_jis")).toEqual(["表"]);
  expect(await namesOf([...utf8("/../é/./b")])).toEqual(["__/é/b"]);
  expect(await namesOf([...utf8("folder/")])).toEqual([]);
});

test.each([0, 8])("a wrong CRC fails a whole read, a confirmation and a check: method %i", async (method) => {
  const files = { "a.zip": buildZip({ "a.iso": isoData(600) }, { method, claim: { crc: 1 }, zlib: { level: 0 } }) };
  const disc = await openFiles(files);
  await disc.readData(lba(16), 1);
  expect((await failureOf(disc.confirmReads?.() ?? Promise.resolve())).message).toContain("a.iso fails its CRC");
  expect(await disc.checkContainer?.()).toEqual([{ name: "CRC-32 of a.iso", ok: false }]);
  expect((await failureOf((await openFiles(files)).readData(lba(0), 600))).code).toBe("archive-damaged");
});

const ZEROS = { "a.iso": new Uint8Array(3_000_000) };
const TWICE: [string, string][] = [
  ["a.cue", "x"],
  ["a.cue", "y"],
];

test.each<[string, () => Uint8Array, string, RegExp]>([
  ["more than it states", () => buildZip(ZEROS, { claim: { size: 40960 } }), "archive-damaged", /expands beyond/],
  ["less than it states", () => buildZip({ "a.iso": "x" }, { claim: { size: 9 } }), "archive-damaged", /ends before/],
  ["a huge expansion", () => buildZip(ZEROS, { zip64: true, claim: { size: 2 ** 40 } }), "archive-over-limit", /limit/],
  ["files that overlap", () => buildZip(GAME, { claim: { headerAt: 0 } }), "archive-damaged", /overlaps/],
  ["no end", () => buildZip(GAME).subarray(0, 9000), "archive-damaged", /cut short/],
  ["a password", () => buildZip(GAME, { flags: 1 }), "archive-unsupported", /password/],
  ["another method", () => buildZip(GAME, { method: 93 }), "archive-unsupported", /Zstandard/],
  ["a zip in it", () => buildZip({ "b.zip": buildZip(GAME) }), "image-unsupported", /zip within a zip/],
  ["one name twice", () => buildZip(TWICE), "file-ambiguous", /twice/],
  ["no disc", () => buildZip({ "bios.bin": "rom" }), "image-unknown", /holds no disc/],
])("refuses a zip with %s", async (_name, zip, code, message) => {
  expect(await failureOf(openFiles({ "a.zip": zip() }))).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test("a mutated zip gives the right bytes or a typed error", { timeout: 300_000 }, async () => {
  const content = TEXT.subarray(0, 3000);
  const samples = [{}, { zip64: true }, { zlib: { strategy: constants.Z_FIXED } }].map((plan) =>
    buildZip({ a: content }, plan),
  );
  const check = async (input: Uint8Array) => {
    const archive = await readZip(bufferSource(input));
    for (const entry of archive.entries) {
      const file = await archive.open(entry);
      await file.confirm();
      expect(same(await file.read(0, file.size), content)).toBe(true);
    }
  };
  expect(await fuzz(samples, check)).toEqual([]);
});
