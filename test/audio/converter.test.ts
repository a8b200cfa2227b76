import { expect, test } from "vitest";
import { createAudioConverter } from "../../src/audio/processing/converter.js";
import { failureOf } from "../support/failure.js";
import { music } from "./support.js";

const wordsOf = (bytes) => [...new Int16Array(new Uint8Array(bytes).buffer)];

test("the rate and channels are lowered by taking means", () => {
  const converter = createAudioConverter({ sampleRate: 22_050, channels: "mono" });
  expect(converter.pcm).toEqual({ sampleRate: 22_050, bits: 16, channels: 1 });
  expect(wordsOf(converter.convert(new Uint8Array(Int16Array.of(10, 20, 30, 40, -8, -8, 0, 0).buffer)))).toEqual([
    25, -4,
  ]);
});

test("de-emphasis takes about 9.5 dB off the highest tone, and leaves a steady level", () => {
  const samples = new Int16Array(400).map((_, at) => (at % 4 === 3 ? -10_000 : 10_000));
  const [steady, highest] = wordsOf(
    createAudioConverter({ deemphasize: true }).convert(new Uint8Array(samples.buffer)),
  ).slice(-2);
  expect([steady, 20 * Math.log10(-highest / 10_000)]).toEqual([10_000, expect.closeTo(-9.48, 1)]);
});

test("pieces give the same as the whole, and are left unchanged", () => {
  const [audio, options] = [music(3), { deemphasize: true, sampleRate: 29_400, bits: 8 }];
  const converter = createAudioConverter(options);
  const pieces = [audio.subarray(0, 404), audio.subarray(404)].map((piece) => converter.convert(piece));
  expect(Buffer.concat(pieces).equals(createAudioConverter(options).convert(music(3)))).toBe(true);
  expect(Buffer.compare(audio, music(3))).toBe(0);
});

test("what cannot be done is refused", async () => {
  for (const options of [
    { sampleRate: 48_000 },
    { sampleRate: 0 },
    { sampleRate: Number.NaN },
    { bits: 24 },
    { channels: 1 },
  ]) {
    expect((await failureOf(() => createAudioConverter(options))).code).toBe("bad-argument");
  }
  expect((await failureOf(() => createAudioConverter({ sampleRate: 16_000 }))).hint).toContain("14700");
  expect((await failureOf(() => createAudioConverter().convert(new Uint8Array(6)))).code).toBe("bad-argument");
});
