import zlib from "node:zlib";
import { afterEach, expect, test, vi } from "vitest";
import { concatBytes, swapBytePairs } from "../../protocol/bytes.js";
import { crc16 } from "../../protocol/crc.js";
import { packHunks } from "../../src/codecs/hunks/pack-checked.js";
import { unpackHunks } from "../../src/codecs/hunks/unpack.js";
import { framesOf } from "../disc/images/chd/build.js";
import { noise, rawSectors, same } from "../disc/images/support.js";
import { patchwork, waveOf } from "./support.js";

const hunkBytes = 8 * 2448;
const PROGRAM = framesOf(rawSectors(patchwork(2, 8 * 2048)));
const PACKED_FILE = framesOf(rawSectors(noise(8, 1, 2048)));
const SOUND = swapBytePairs(waveOf(0, 1, 8 * 588, { bits: 16, channels: 2 }));

async function pack(hunks: Uint8Array[], isSound = false, codecs = ["cdlz", "cdzl", "cdfl"]) {
  const output = new Uint8Array(hunks.length * hunkBytes);
  const job = { hunkBytes, codecs, isSound: hunks.map(() => isSound) };
  return { hunks: await packHunks(job, concatBytes(hunks), output), output };
}

afterEach(() => vi.restoreAllMocks());

test.each([
  ["a program", PROGRAM, false, "cdlz"],
  ["a file that is already packed", PACKED_FILE, false, "cdzl"],
  ["music", framesOf(SOUND), true, "cdfl"],
  ["music in a data track", framesOf(SOUND), false, "cdfl"],
  ["a program in an audio track", PROGRAM, true, "cdlz"],
  ["noise with noisy subcode", noise(8, 1, 2448), true, ""],
])("%s gets its best codec, and comes back", async (_name, hunk, isSound, codec) => {
  const { hunks, output } = await pack([hunk], isSound);
  expect(hunks).toMatchObject([{ codec, crc: crc16(hunk, 0xffff) }]);
  const back = new Uint8Array(hunkBytes);
  expect([await unpackHunks({ hunkBytes, hunks }, output, back), same(back, hunk)]).toEqual([undefined, true]);
});

test("only a sector whose sync pattern and parity can be rebuilt is stripped", async () => {
  const hunk = PROGRAM.slice();
  for (const at of [2448 + 5, 3 * 2448 + 100, 4 * 2448 + 2076, 7 * 2448 + 2351]) hunk[at] ^= 1;
  expect((await pack([hunk])).output[0]).toBe(0b01100101);
});

test("hunks lie back to back, and one that equals the hunk before shares its place", async () => {
  const { hunks } = await pack([PROGRAM, PROGRAM, PACKED_FILE, PROGRAM]);
  const [first, , third] = hunks.map(({ length }) => length);
  expect(hunks.map(({ offset }) => offset)).toEqual([0, 0, first, first + third]);
});

test.each([
  ["other bytes", (input: Uint8Array) => input.with(100, input[100] ^ 1)],
  ["too few bytes", (input: Uint8Array) => input.subarray(1)],
])("packing stops at a hunk that unpacks to %s", async (_name, change) => {
  const real = zlib.deflateRawSync;
  vi.spyOn(zlib, "deflateRawSync").mockImplementation((input: Uint8Array, options) =>
    real(input.length > 768 ? change(input) : input, options),
  );
  expect((await pack([PROGRAM, PACKED_FILE, PROGRAM])).hunks).toHaveLength(1);
});

test("unpacking names the first hunk whose CRC is wrong", async () => {
  const { hunks, output } = await pack([PROGRAM, PACKED_FILE]);
  const wrong = hunks.with(1, { ...hunks[1], crc: hunks[1].crc ^ 1 });
  expect(await unpackHunks({ hunkBytes, hunks: wrong }, output, new Uint8Array(2 * hunkBytes))).toBe(1);
});
