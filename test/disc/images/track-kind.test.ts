import { expect, test } from "vitest";
import { swapBytePairs } from "../../../protocol/bytes.js";
import type { TrackType } from "../../../src/disc/disc.js";
import { kindShown } from "../../../src/disc/images/track-kind.js";
import { noise, rawSectors, scrambled, tone } from "./support.js";

const [MODE1, MODE2] = (["mode1", "form1"] as const).map((kind) => rawSectors(noise(1, 1, 2048), 0, kind));
const [MUSIC, NOISE, BLANK, FILLED] = [tone(1), noise(1), new Uint8Array(2352), new Uint8Array(2352).fill(0x55)];
const BROKEN = MODE2.slice().fill(7, 100, 900);
const SHIFTED = Uint8Array.of(0, 0, 0, 1, ...MODE1.subarray(0, -4));

test.each<[string, TrackType, Uint8Array[], TrackType]>([
  ["Mode 2 called Mode 1", "mode1", [MODE2, BROKEN], "mode2"],
  ["Mode 1 called Mode 2", "mode2", [MODE1], "mode1"],
  ["both modes", "mode1", [MODE2, MODE1], "mode1"],
  ["scrambled and plain sectors", "mode1", [MODE2, scrambled(MODE2)], "mode1"],
  ["only sectors that fail their EDC", "mode1", [BROKEN], "mode1"],
  ["noise", "mode1", [NOISE, BLANK], "audio"],
  ["noise with one sector of data", "mode1", [NOISE, NOISE, NOISE, NOISE, MODE1], "mode1"],
  ["data out of place", "mode1", [NOISE, SHIFTED], "mode1"],
  ["a wiped track", "mode1", [BLANK, FILLED], "mode1"],
  ["nothing readable", "mode2", [], "mode2"],
  ["data called audio", "audio", [MODE1, MODE1, BROKEN, BLANK], "mode1"],
  ["audio that begins with data", "audio", [MODE1, MODE1, MODE1, MODE1, MUSIC], "audio"],
  ["data before a long silence", "audio", [MODE1, MODE1, BLANK], "audio"],
  ["scrambled data called audio", "audio", [scrambled(MODE1)], "audio"],
])("a later track: %s", (_name, label, samples, type) => {
  expect(kindShown(label, samples, false)).toEqual({ type, isScrambled: false });
});

test.each<[string, Uint8Array[], TrackType]>([
  ["music", [MUSIC, BLANK, BLANK], "audio"],
  ["big-endian music", [swapBytePairs(MUSIC), MUSIC, NOISE], "audio"],
  ["half music", [MUSIC, NOISE], "mode1"],
  ["noise", [NOISE], "mode1"],
])("a first track is audio only if it sounds so: %s", (_name, samples, type) => {
  expect(kindShown("mode1", samples, true).type).toBe(type);
});

test("scrambled data is told from plain", () => {
  expect(kindShown("mode1", [scrambled(MODE2)], true)).toEqual({ type: "mode2", isScrambled: true });
});
