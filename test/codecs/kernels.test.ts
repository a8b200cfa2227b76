import { deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { crc16, lowBitFirstCrc } from "../../protocol/crc.js";
import { CD_SHAPE, decodeFlacFrame, encodeFlac, flacRoomFor } from "../../src/codecs/flac.js";
import { peakOf, swapInPlace, weighSamples } from "../../src/codecs/samples.js";
import { edcStep } from "../../src/codecs/sector.js";
import { LZMA_STREAM, LZMA_TEXT } from "../disc/images/chd/samples.js";
import { noise, same, utf8 } from "../disc/images/support.js";
import {
  anySeed,
  decodeLzma,
  encodeLzma,
  kernels,
  LONG_RUN,
  PROPERTY,
  patchwork,
  WAVE_KINDS,
  waveOf,
} from "./support.js";

test("LZMA reads what liblzma wrote, and notices a stream that ends early", () => {
  expect(decodeLzma(LZMA_STREAM, LZMA_TEXT.length)).toEqual(utf8(LZMA_TEXT));
  expect(decodeLzma(LZMA_STREAM.subarray(0, 40), LZMA_TEXT.length)).toBeUndefined();
});

test("any bytes come back from LZMA", LONG_RUN, () => {
  const size = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 32768 }));
  const comesBack = (seed: number, length: number) => {
    const bytes = patchwork(seed, length);
    return same(decodeLzma(encodeLzma(bytes), length), bytes);
  };
  fc.assert(fc.property(anySeed, size, comesBack), PROPERTY);
});

test("LZMA's stream does not depend on what the encoder did before", () => {
  const first = encodeLzma(patchwork(1, 5000));
  encodeLzma(patchwork(2, 30000));
  expect(encodeLzma(patchwork(1, 5000))).toEqual(first);
});

test("what zlib packs in any way unpacks, but not to another size or when cut short", LONG_RUN, () => {
  const { at, calls, memory } = kernels;
  const settings = fc.record({ level: fc.nat(9), strategy: fc.nat(4), memLevel: fc.integer({ min: 1, max: 9 }) });
  const property = fc.property(anySeed, fc.integer({ min: 1, max: 70_000 }), settings, (seed, size, options) => {
    const bytes = patchwork(seed, size);
    const stream = deflateRawSync(bytes, options);
    memory.set(stream, at.packed);
    const unpacks = (length: number, to: number) => calls.inflateWhole(at.packed, length, at.unpacked, to);
    const wrong = [
      unpacks(stream.length - 1, size),
      unpacks(stream.length, size - 1),
      unpacks(stream.length, size + 1),
    ];
    expect([...wrong, unpacks(stream.length, size), same(kernels.view(at.unpacked, size), bytes)]).toEqual([
      0,
      0,
      0,
      1,
      true,
    ]);
  });
  fc.assert(property, PROPERTY);
});

test("any sound of any shape comes back from FLAC, within the room that it is given", LONG_RUN, async () => {
  const job = fc.record({
    sampleRate: fc.constantFrom(1, 7350, 44_100, 96_000, 655_350, 70_001),
    bits: fc.constantFrom(8, 16, 16, 24),
    channels: fc.constantFrom(1, 2, 2, 2, 3, 8),
    firstFrame: fc.nat(2 ** 30),
  });
  const samples = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 5000 }));
  const property = fc.asyncProperty(job, fc.nat(WAVE_KINDS - 1), anySeed, samples, async (shape, kind, seed, count) => {
    const pcm = waveOf(kind, seed, count, shape);
    // The encoder itself decodes each frame and compares it.
    const lengths = await encodeFlac(shape, pcm, new Uint8Array(flacRoomFor(pcm.length)));
    expect(lengths).toHaveLength(Math.ceil(count / 4096));
  });
  await fc.assert(property, PROPERTY);
});

test("a FLAC frame gives its samples and number, and nothing once a bit of it is changed", async () => {
  const [pcm, output] = [waveOf(0, 1, 300, CD_SHAPE), new Uint8Array(2000)];
  const [length] = await encodeFlac({ ...CD_SHAPE, firstFrame: 70_000 }, pcm, output);
  expect(decodeFlacFrame(kernels, output)).toEqual({ samples: 300, number: 70_000, isVariable: false, length, pcm });
  expect(decodeFlacFrame(kernels, output.subarray(0, length - 1))).toBeUndefined();
  const survivors = [...output.subarray(0, length).keys()].filter((at) =>
    decodeFlacFrame(kernels, output.with(at, output[at] ^ 4)),
  );
  expect(survivors).toEqual([]);
});

test.each([
  ["a sample is changed on its way in", (pcm: number) => (kernels.memory[pcm] ^= 1)],
  ["the frame is damaged", (_pcm: number, frame: number) => (kernels.memory[frame + 20] ^= 1)],
])("FLAC hands over no frame when %s", async (_name, damage) => {
  const real = kernels.calls;
  const encodeFlacFrame: typeof real.encodeFlacFrame = (...args) => {
    const length = real.encodeFlacFrame(...args);
    damage(args[0], args[6]);
    return length;
  };
  const spy = vi.spyOn(kernels, "calls", "get").mockReturnValue({ ...real, encodeFlacFrame });
  onTestFinished(() => spy.mockRestore());
  expect(
    await encodeFlac({ ...CD_SHAPE, firstFrame: 0 }, waveOf(0, 1, 300, CD_SHAPE), new Uint8Array(2000)),
  ).toBeUndefined();
});

test.each([0, 4, 20, 16384, 40_004])("%i bytes of samples are swapped, weighed and searched for their peak", (size) => {
  const audio = noise(1, 3, size + 1).subarray(1);
  const view = Buffer.from(audio);
  const products = Array.from({ length: size / 4 }, (_, at) => BigInt(view.readUInt32LE(4 * at)) * BigInt(2e8 + at));
  const sum = (shift: bigint) =>
    Number(
      BigInt.asIntN(
        32,
        products.reduce((total, each) => total + (each >> shift), 0n),
      ),
    );
  expect(weighSamples(audio, 2e8)).toEqual({ low: sum(0n), high: sum(32n) });
  const sizes = Array.from({ length: size / 2 }, (_, at) => Math.abs(view.readInt16LE(2 * at)));
  expect([peakOf(audio), peakOf(Uint8Array.of(0, 0x80)), peakOf(Uint8Array.of(3, 0))]).toEqual([
    Math.max(0, ...sizes),
    32768,
    3,
  ]);
  swapInPlace(audio);
  expect(same(audio, view.swap16())).toBe(true);
});

test("the quick CRCs agree with the plain ones at every length", () => {
  const bytes = patchwork(3, 20_000);
  const plainEdc = lowBitFirstCrc(0xd8018001);
  kernels.memory.set(bytes, kernels.at.source);
  for (const length of [...Array(40).keys(), 2351, 2352, 2353, 20_000]) {
    const part = bytes.subarray(0, length);
    expect(edcStep(part, 0x89abcdef)).toBe(plainEdc(part, 0x89abcdef));
    expect(kernels.calls.hunkCrc(kernels.at.source, length)).toBe(crc16(part, 0xffff));
  }
});
