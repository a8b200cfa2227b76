// A trap is a WebAssembly.RuntimeError, which the fuzz reports like any other untyped error.
import { expect, test } from "vitest";
import { concatBytes } from "../../protocol/bytes.js";
import { CD_SHAPE, decodeFlacFrame, encodeFlac } from "../../src/codecs/flac.js";
import { packHunks } from "../../src/codecs/hunks/pack-checked.js";
import { unpackHunks } from "../../src/codecs/hunks/unpack.js";
import { framesOf } from "../disc/images/chd/build.js";
import { LZMA_STREAM } from "../disc/images/chd/samples.js";
import { rawSectors, same, tone } from "../disc/images/support.js";
import { fuzz } from "../support/fuzz.js";
import { decodeLzma, encodeLzma, kernels, LONG_RUN, patchwork, WAVE_KINDS, waveOf } from "./support.js";

test("mutated LZMA comes to an end, and harms nothing", LONG_RUN, async () => {
  const bytes = patchwork(1, 3000);
  const stream = encodeLzma(bytes);
  expect(await fuzz([LZMA_STREAM, stream], (input) => decodeLzma(input, 1 << 20))).toEqual([]);
  expect(decodeLzma(stream, 3000)).toEqual(bytes);
});

test("so does mutated FLAC", LONG_RUN, async () => {
  const frames: Uint8Array[] = [];
  for (let kind = 0; kind < WAVE_KINDS; kind++) {
    const output = new Uint8Array(2000);
    const [length] = await encodeFlac({ ...CD_SHAPE, firstFrame: 0 }, waveOf(kind, 1, 64, CD_SHAPE), output);
    frames.push(output.subarray(0, length));
  }
  // The header of the largest block, so that the rest is read for as long as can be.
  const largest = Uint8Array.of(0xff, 0xf8, 0x79, 0x18, 0, 0xff, 0xff);
  const crc = [...Array(256).keys()].find((byte) => {
    kernels.memory.set([...largest, byte], kernels.at.packed);
    return kernels.calls.readFlacHeader(kernels.at.packed, 8, 2, 16);
  });
  const decode = (input: Uint8Array) => {
    decodeFlacFrame(kernels, input);
    decodeFlacFrame(kernels, concatBytes([largest, [crc], input.subarray(7)]));
  };
  expect(crc).toBeDefined();
  expect(await fuzz(frames, decode)).toEqual([]);
  expect(frames.map((frame) => decodeFlacFrame(kernels, frame)?.samples)).toEqual(frames.map(() => 64));
});

const DATA = framesOf(rawSectors(patchwork(2, 8 * 2048)));

test.each([
  ["cdlz", DATA],
  ["cdzl", DATA],
  ["cdzs", DATA],
  ["cdfl", framesOf(tone(8))],
  ["lzma", patchwork(2, 4096)],
])("a mutated %s hunk gives the right bytes or is called damaged", LONG_RUN, async (codec, hunk) => {
  const [hunkBytes, packed, output] = [hunk.length, new Uint8Array(hunk.length), new Uint8Array(hunk.length)];
  const [place] = await packHunks({ hunkBytes, codecs: [codec], isSound: [true] }, hunk, packed);
  const unpack = (input: Uint8Array, as = codec) =>
    unpackHunks({ hunkBytes, hunks: [{ ...place, codec: as, length: input.length || 1 }] }, input, output);
  const check = async (input: Uint8Array) => {
    // A CRC of 16 bits misses one change in 65536, so a long run may meet such a case.
    if ((await unpack(input)) === undefined && !same(output, hunk))
      expect(kernels.calls.hunkCrc(kernels.at.unpacked, hunkBytes)).toBe(place.crc);
    for (const other of ["flac", "huff", "cdfl"]) await unpack(input, other);
  };
  const good = packed.subarray(0, place.length);
  expect([place.codec, await fuzz([good], check)]).toEqual([codec, []]);
  expect([await unpack(good), same(output, hunk)]).toEqual([undefined, true]);
});
