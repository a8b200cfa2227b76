import { expect, test } from "vitest";
import { Random } from "../../../sim/random.js";
import { buildPceDisc, simulatePcEngine } from "../../../sim/testing/index.node.js";
import {
  CDFADE_ADPCM2,
  CDFADE_CANCEL,
  CDFADE_PCM2,
  CDFADE_PCM6,
  CDPLAY_ENDOFDISC,
  CDPLAY_MUTE,
  CDPLAY_NORMAL,
  CDPLAY_REPEAT,
} from "../../../src/pce/index.js";

/** Track 3 lasts one second from 00:17:00, and track 4 eight. */
const [short, long] = [1, 8].map((seconds) => new Int16Array(new Random(seconds).bytes(seconds * 176400).buffer));
const audio = [short, long].map(({ buffer }) => new Uint8Array(buffer));
const machine = () => simulatePcEngine({ disc: buildPceDisc({ overlays: [new Uint8Array(1)], audio }) });
const values = (ms: number) => 2 * Math.round(ms * 44.1);
const part = (track: Int16Array, fromMs: number, toMs: number) => track.subarray(values(fromMs), values(toMs));
const silence = (ms: number) => new Int16Array(values(ms));

function expectSamples(heard: Int16Array, ...parts: Int16Array[]) {
  const expected = parts.flatMap((piece) => [...piece]);
  expect([heard.length, heard.findIndex((sample, index) => sample !== expected[index])]).toEqual([expected.length, -1]);
}

test("the exact samples across a pause, a repeat and a fade", async () => {
  const pce = machine();
  expect(await pce.cd.cd_playtrk(3, 4, CDPLAY_REPEAT)).toBe(0);
  const began = pce.clock.now();
  await pce.clock.sleep(400);
  await pce.cd.cd_pause();
  await pce.clock.sleep(300);
  await pce.cd.cd_unpause();
  await pce.clock.sleep(100);
  pce.cd.cd_fade(CDFADE_PCM2);
  await pce.clock.sleep(3000);
  pce.cd.cd_fade(CDFADE_CANCEL);
  await pce.clock.sleep(100);

  // Going back 75 sectors takes 266 ms and half a turn of the innermost zone.
  const seekBack = silence(266 + 66.735);
  const unfaded = Int16Array.from(
    [part(short, 500, 1000), seekBack, short, seekBack, short].flatMap((piece) => [...piece]),
  );
  const faded = part(unfaded, 0, 2500).map((sample, index) => (sample * (110250 - (index >> 1))) / 110250);
  const beforeFade = [part(short, 0, 400), silence(300), part(short, 400, 500)];
  expectSamples(await pce.heard(began), ...beforeFade, faded, silence(500), part(unfaded, 3000, 3100));
  expect((await pce.heard(0, began)).every((sample) => sample === 0)).toBe(true);
});

test("normal play holds the bus, leaves out the end track and then stops", async () => {
  const pce = machine();
  await pce.cd.cd_playtrk(3, 4, CDPLAY_NORMAL);
  expect(await pce.cd.cd_status(0)).toBe(0x80);
  expectSamples(await pce.listen(1200), short, silence(200));
  expect([await pce.cd.cd_status(0), await pce.cd.cd_pause(), await pce.cd.cd_unpause()]).toEqual([0, 0, 0]);
  expectSamples(await pce.listen(100), silence(100));
});

test("the end of the disc is its last frame but one", async () => {
  const pce = machine();
  await pce.cd.cd_playtrk(4, CDPLAY_ENDOFDISC, CDPLAY_NORMAL);
  await pce.clock.sleep(7900);
  expectSamples(await pce.listen(100), part(long, 7900, 8000).subarray(0, -1176), new Int16Array(1176));
});

test("times are absolute, and play crosses tracks", async () => {
  const pce = machine();
  expect(await pce.cd.cd_playmsf(0, 17, 60, 0, 18, 15, CDPLAY_NORMAL)).toBe(0);
  expectSamples(await pce.listen(500), part(short, 800, 1000), part(long, 0, 200), silence(100));
});

test("muted play is silent", async () => {
  const pce = machine();
  expect(await pce.cd.cd_playtrk(3, 4, CDPLAY_MUTE)).toBe(0);
  expectSamples(await pce.listen(200), silence(200));
});

test("the long fade takes six seconds, and an ADPCM fade spares the CD", async () => {
  const pce = machine();
  await pce.cd.cd_playtrk(4, 5, CDPLAY_NORMAL);
  pce.cd.cd_fade(CDFADE_ADPCM2);
  expectSamples(await pce.listen(500), part(long, 0, 500));
  expect([pce.volume("adpcm"), pce.volume()]).toEqual([0.8, 1]);
  pce.cd.cd_fade(CDFADE_PCM6);
  await pce.clock.sleep(3000);
  expect([pce.volume(), (await pce.listen(10))[0]]).toEqual([0.5, Math.trunc(long[values(3500)] / 2)]);
  await pce.clock.sleep(2990);
  expectSamples(await pce.listen(100), silence(100));
});

test.each(["a load", "a reset", "the lid"])("%s stops the music", async (cause) => {
  const pce = machine();
  await pce.cd.cd_playtrk(3, 4, CDPLAY_REPEAT);
  if (cause === "a load") await pce.cd.cd_loadvram(1, 0, 0, 2);
  else if (cause === "a reset") await pce.cd.cd_reset();
  else pce.drive.openLid();
  expectSamples(await pce.listen(100), silence(100));
  expect(await pce.cd.cd_unpause()).toBe(cause === "the lid" ? 0x0d : 0x2c);
});
