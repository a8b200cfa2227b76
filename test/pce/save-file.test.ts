import { deflateSync, gunzipSync, gzipSync, inflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { buildBackupRam } from "../../sim/pce/build-save.js";
import { Random } from "../../sim/random.js";
import { PceSaveFile } from "../../src/pce/saves/save-file.js";
import { convertBackupRam, SAVE_TARGETS, type SaveTarget } from "../../src/pce/saves/targets.js";
import { failureOf } from "../support/failure.js";

const ram = () => buildBackupRam([{ name: "YS", data: "adol" }]);
const image = (limit = 0x88) => Buffer.from(ram().bytes).fill(limit, 5, 6);
const noise = (length: number) => new Random(length).bytes(length);
const word = (value: number) => Buffer.from(Uint32Array.of(value).buffer);

async function edited(bytes: Uint8Array) {
  const file = await PceSaveFile.parse(bytes);
  expect(Buffer.from(await file.toBytes()).equals(bytes)).toBe(true);
  file.ram.write("NEW", Uint8Array.of(1));
  const after = Buffer.from(await file.toBytes());
  expect((await PceSaveFile.parse(after)).ram.list().map(({ name }) => name)).toEqual(["YS", "NEW"]);
  return { file, after };
}

test.each([
  ["a stray byte", image(), noise(1), "plain"],
  ["an 8 KB limit in 2 KB", image(0xa0), noise(0), "plain"],
  ["an 8 KB limit in 2 KB with stray bytes", image(0xa0), noise(3), "plain"],
  ["a 2 KB limit in 8 KB", image(), noise(6144), "plain"],
  ["MiSTer's long form", image(0xa0), noise(131072), "mister"],
  ["the Pocket's long form", image(0xa0), noise(129024), "plain"],
  ["several banks", image(0xa0), Buffer.concat([image(), image(), image()]), "multi-bank"],
])("an edit keeps %s", async (_name, head, tail, layout) => {
  const { file, after } = await edited(Buffer.concat([head, tail]));
  expect([file.layout, file.ram.capacity, after[5], after.subarray(2048).equals(tail)]).toEqual([
    layout,
    2048,
    head[5],
    true,
  ]);
});

test("an edit keeps gzip, with the name in its header", async () => {
  const header = Buffer.from("\x1f\x8b\x08\x08abcd\x00\x03ys.sav\0", "latin1");
  const { file, after } = await edited(Buffer.concat([header, gzipSync(image()).subarray(10)]));
  expect(after.subarray(0, header.length)).toEqual(header);
  expect(gunzipSync(after).equals(file.ram.bytes)).toBe(true);
});

test("an edit keeps RZIP and its chunk size", async () => {
  const header = Buffer.concat([Buffer.from("#RZIPv\x01#"), word(1024), word(2048), word(0)]);
  const chunks = [0, 1024].map((at) => deflateSync(image().subarray(at, at + 1024)));
  const { file, after } = await edited(
    Buffer.concat([header, ...chunks.flatMap((chunk) => [word(chunk.length), chunk])]),
  );
  expect(after.subarray(0, 20)).toEqual(header);
  expect(inflateSync(after.subarray(24, 24 + after.readUInt32LE(20))).equals(file.ram.bytes.subarray(0, 1024))).toBe(
    true,
  );
});

test.each(Object.keys(SAVE_TARGETS) as SaveTarget[])("a save goes to %s and back", async (target) => {
  const file = await PceSaveFile.parse(await convertBackupRam(ram(), target));
  expect(file.ram.capacity).toBe(SAVE_TARGETS[target].capacity);
  expect(await convertBackupRam(file.ram, "raw")).toEqual(ram().bytes);
});

test("saves that a target has no room for are refused", async () => {
  const big = buildBackupRam([{ name: "BIG", data: noise(2020) }], { capacity: 8192 });
  expect((await failureOf(convertBackupRam(big, "mister"))).details.missing).toBe(6);
});

test("a Wii file's failing CRC is renewed only when asked", async () => {
  const file = await PceSaveFile.parse((await convertBackupRam(ram(), "wii")).fill(9, 8, 9));
  file.ram.delete("YS");
  expect((await failureOf(file.toBytes())).code).toBe("bram-damaged");
  file.repair({ checksums: true });
  expect((await PceSaveFile.parse(await file.toBytes())).check()).toEqual([]);
});

test.each([
  [noise(0), /empty/],
  [noise(32768), /Populous/],
  [noise(131072), /Memory Base 128/],
  [noise(70976), /Wii save container/],
  [noise(2048), /HUBM/],
  [Buffer.from("PK\x03\x04 and so on and so forth"), /ZIP/],
  [ram().exportEntry("YS"), /a single save/],
  [gzipSync(gzipSync(image())), /compressed twice/],
  [gzipSync(image()).subarray(0, 30), /damaged or cut short/],
  [gzipSync(Buffer.alloc(5 << 20)), /unpacks to more than/],
])("file %# is named for what it is", async (bytes, message) => {
  expect((await failureOf(PceSaveFile.parse(bytes))).message).toMatch(message);
});
