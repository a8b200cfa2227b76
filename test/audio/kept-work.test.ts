// Direct and quick tests of what decides whether an interrupted rip's audio is used.
import { expect, test } from "vitest";
import { Random } from "../../sim/random.js";
import { findSeam, isSameDisc, retryDoubts } from "../../src/audio/rip/resume.js";
import { doubtsWithin } from "../../src/audio/rip/store.js";
import { audioIn } from "./support.js";

const [TRUTH, OTHER] = [1, 2].map((seed) => new Random(seed).bytes(60 * 2352));
const RUN = { start: 0, end: 60 };
const doubt = (start, end, reason = "unreadable") => ({ start: start * 588, end: end * 588, reason });
const silenced = (start, end, bytes = TRUTH) => bytes.slice().fill(0, start * 2352, end * 2352);

function storeOf(bytes, doubts = [], sectors = 50) {
  const store = {
    ...{ bytes: bytes.slice(), runs: [RUN], reached: sectors * 588, doubts },
    read: ({ start, end }) => store.bytes.slice(4 * start, 4 * end),
    write: async (audio, start) => store.bytes.set(audio, 4 * start),
    save: async (reached, left) => void Object.assign(store, { reached, doubts: left }),
  };
  return store;
}

/** A drive that gives each sample `slip` too early, `step` sectors at a time. */
const drive = (bytes, { slip = 0, doubts = [], step = 100 } = {}) =>
  async function* (sectors) {
    for (let start = sectors.start; start < sectors.end; start += step) {
      const span = { start: start * 588, end: Math.min(start + step, sectors.end) * 588 };
      const audio = await audioIn(bytes)({ start: span.start + slip, end: span.end + slip });
      yield { start, audio, doubts: doubtsWithin(doubts, span) };
    }
  };

test.each([0, 7, -2940, 2940])("the seam shows a slip of %i", async (slip) => {
  expect(await findSeam(storeOf(TRUTH), RUN, drive(TRUTH, { slip }))).toEqual({ sector: 45, slip });
});

test("the landmark is neither silent nor in doubt, and without one there is no seam", async () => {
  const quiet = silenced(30, 60);
  expect(await findSeam(storeOf(quiet, [doubt(25, 30)]), RUN, drive(quiet))).toEqual({ sector: 30, slip: 0 });
  expect(await findSeam(storeOf(quiet), { start: 29, end: 60 }, drive(quiet))).toEqual({ sector: 35, slip: 0 });
  expect(await findSeam(storeOf(quiet), { start: 30, end: 60 }, drive(quiet))).toBeUndefined();
  expect(await findSeam(storeOf(TRUTH), RUN, drive(TRUTH, { slip: 2941 }))).toBeUndefined();
});

const unreadable = drive(silenced(0, 20), { doubts: [doubt(0, 20)] });
test.each([
  ["the same disc", TRUTH, drive(TRUTH), drive(OTHER), true],
  ["one bad read", TRUTH, drive(OTHER), drive(TRUTH), true],
  ["another disc", TRUTH, drive(OTHER), drive(OTHER), false],
  ["one that differs in a single track", TRUTH, drive(silenced(30, 60)), drive(silenced(30, 60)), false],
  ["one track that cannot be read now", TRUTH, unreadable, unreadable, true],
  ["none that can", silenced(20, 60), unreadable, unreadable, false],
  ["only silence kept", silenced(0, 60), drive(silenced(0, 60)), drive(TRUTH), false],
  ["a silent track beside another", silenced(0, 20), drive(silenced(0, 20)), drive(OTHER), true],
])("%s", async (_name, kept, quick, careful, isSame) => {
  const tracks = [
    { start: 0, end: 20 },
    { start: 20, end: 60 },
  ];
  expect(await isSameDisc(storeOf(kept), tracks, { quick, careful })).toBe(isSame);
});

const HOLE = doubt(20, 30);
test.each([
  ["a clean read settles them", HOLE, drive(TRUTH), [], TRUTH],
  ["also in small chunks", HOLE, drive(TRUTH, { step: 3 }), [], TRUTH],
  [
    "a better read narrows them",
    HOLE,
    drive(silenced(22, 24), { doubts: [doubt(22, 24), doubt(16, 17)] }),
    [doubt(22, 24)],
    silenced(22, 24),
  ],
  ["a read that has slipped is not used", HOLE, drive(TRUTH, { slip: 1 }), [HOLE], silenced(20, 30)],
  ["nor one that slips at its end", HOLE, drive(silenced(34, 35)), [HOLE], silenced(20, 30)],
  [
    "nor one with nothing to place it by",
    HOLE,
    drive(TRUTH, { doubts: [doubt(0, 20), doubt(30, 60)] }),
    [HOLE],
    silenced(20, 30),
  ],
  [
    "displaced audio is not tried",
    doubt(20, 30, "displaced"),
    drive(TRUTH),
    [doubt(20, 30, "displaced")],
    silenced(20, 30),
  ],
])("doubts: %s", async (_name, before, read, after, bytes) => {
  const store = storeOf(silenced(20, 30), [before]);
  await retryDoubts(store, read);
  expect([store.doubts, Buffer.compare(store.bytes, bytes)]).toEqual([after, 0]);
});

test("silence on both sides does not place a fresh read", async () => {
  const store = storeOf(silenced(10, 40), [HOLE]);
  await retryDoubts(store, drive(silenced(10, 20, silenced(30, 40))));
  expect(store.doubts).toEqual([HOLE]);
});
