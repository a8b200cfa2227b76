// A direct and quick test of what lets a drive's first pass stand without a second.
import { expect, test } from "vitest";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { accurateRipEntriesOf } from "../../sim/services/checksums.js";
import { Gatherer } from "../../src/audio/rip/gather.js";
import { audioSegments } from "../../src/audio/rip/segments.js";
import { audioIn } from "./support.js";

const DISC = buildDisc({ tracks: [460, 20, 20].map((sectors) => ({ type: "audio", sectors })) });
const TRUTH = await DISC.readRaw(0, 500);

/** For each range that is read: its sectors, and the samples that were vouched for. A first pass lies `slip` late. */
async function vouching(shift, slip = 0) {
  const [reads, bytes] = [[], new Uint8Array(TRUTH.length)];
  const store = {
    ...{
      runs: [{ start: 0, end: 500 }],
      reached: 0,
      doubts: [],
      read: ({ start, end }) => bytes.slice(4 * start, 4 * end),
    },
    write: async (audio, start) => bytes.set(audio, 4 * start),
    save: async (reached) => void Object.assign(store, { reached }),
  };
  async function* read({ start, end }, _area, voucher) {
    const vouched = voucher([await audioIn(TRUTH)({ start: start * 588 + slip, end: end * 588 + slip })]);
    reads.push([start, end, vouched && [vouched.start, vouched.end]]);
    yield { start, audio: TRUTH.subarray(start * 2352, end * 2352), doubts: [] };
  }
  const disc = { toc: DISC.toc, careful: { audioReader: () => ({ read }) } };
  await new Gatherer(disc, store, await accurateRipEntriesOf(DISC, { shift }), {}).gather(audioSegments(DISC.toc));
  expect(Buffer.compare(bytes, TRUTH)).toBe(0);
  return reads;
}

test("a match vouches for all but the disc's edges", async () => {
  expect(await vouching(0)).toEqual([
    [0, 460, [2940, 460 * 588]],
    [460, 480, [0, 20 * 588]],
    [480, 500, [0, 15 * 588]],
  ]);
});

test("another pressing vouches only once a confirmed track has shown its shift", async () => {
  expect(await vouching(600)).toEqual([
    [0, 460, undefined],
    [460, 482, [600, 20 * 588 + 600]],
    [482, 500, [0, 13 * 588 + 600]],
  ]);
  expect((await vouching(-600))[1]).toEqual([460, 480, [0, 20 * 588 - 600]]);
});

test("a first pass that has slipped is not taken for another pressing", async () => {
  expect((await vouching(0, 3)).map(([, , vouched]) => vouched)).toEqual([undefined, undefined, undefined]);
});
