import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createSoundFile } from "../../src/audio/files/writer.node.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/files.js";
import { music } from "./support.js";

async function written(data, options) {
  const path = join(scratchFolder(), "sound");
  await using writer = await createSoundFile(path, options);
  await writer.write(data);
  await writer.finish();
  return readFileSync(path);
}

test("8-bit WAV is unsigned and padded, and states its true size whatever was expected", async () => {
  const file = await written(Uint8Array.of(0, 0x7f, 0x80), {
    pcm: { sampleRate: 8000, bits: 8, channels: 1 },
    samples: 99,
  });
  expect([file.readUInt32LE(4), file.readUInt32LE(40), ...file.subarray(44)]).toEqual([40, 3, 0x80, 0xff, 0, 0]);
});

test("AIFF is big-endian, with its rate as an 80-bit float", async () => {
  const file = await written(Uint8Array.of(1, 2, 3, 4), { format: "aiff" });
  expect([file.toString("hex", 28, 38), file.toString("hex", 54)]).toEqual(["400eac44000000000000", "02010403"]);
});

test("FLAC states its length and MD5", async () => {
  const data = music(20);
  const file = await written(data, { format: "flac" });
  expect([file.readUInt32BE(22), file.toString("hex", 26, 42)]).toEqual([
    20 * 588,
    createHash("md5").update(data).digest("hex"),
  ]);
});

test.each([
  { format: "mp3" },
  { pcm: { sampleRate: 0, bits: 16, channels: 2 } },
  { format: "flac", tags: { "A=B": "c" } },
])("%j is refused and leaves nothing", async (options) => {
  const folder = scratchFolder();
  expect((await failureOf(createSoundFile(join(folder, "sound"), options))).code).toBe("bad-argument");
  expect(readdirSync(folder)).toEqual([]);
});

test("half a sample is refused, and a file that is not finished is not left", async () => {
  const folder = scratchFolder();
  const writer = await createSoundFile(join(folder, "sound"));
  expect((await failureOf(writer.write(new Uint8Array(3)))).code).toBe("bad-argument");
  await writer.close();
  expect(readdirSync(folder)).toEqual([]);
});
