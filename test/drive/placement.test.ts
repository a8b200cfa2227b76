import { expect, test } from "vitest";
import { assemble, displacedIn } from "../../src/drive/audio/assembly.js";
import { extentOf, Landmarks } from "../../src/drive/audio/landmarks.js";
import { runsOf } from "../../src/drive/audio/runs.js";
import { judge } from "../../src/drive/audio/verdict.js";
import { countVotes } from "../../src/drive/audio/votes.js";
import { withStretch } from "./seams.js";
import { music } from "./support.js";

const STEADY = { samples: 10_000_000, slips: 0, joints: 500, jumps: 0 };
const SOUND = new Int32Array(music(60).buffer);
const sound = () => SOUND.slice();
/** Sound, silence from sector 24 to 40, and less sound. */
const TRUTH = sound().fill(0, 24 * 588, 40 * 588);
const WANTED = { start: 2 * 588, end: 58 * 588 };

/** One command, which lands `shift` samples late, and `slip` more from sector 30 on. */
function read(from, to, { shift = 0, slip = 0, truth = TRUTH, isFresh = true } = {}) {
  const samples = truth.slice(from * 588 + shift, to * 588 + shift);
  if (slip) samples.set(truth.subarray(30 * 588 + shift + slip, to * 588 + shift + slip), (30 - from) * 588);
  return { content: { start: from * 588, samples }, isFresh };
}

function weigh(reads, { steadiness = STEADY, pins = [], bearings, earlier } = {}) {
  const runs = reads.flatMap((each, pass) =>
    runsOf([each].flat(), { pass, isFresh: [each].flat()[0].isFresh }, { start: 0, end: 60 * 588 }),
  );
  const landmarks = new Landmarks();
  for (const run of runs) landmarks.add(run);
  for (const pin of pins) landmarks.pin(pin);
  const assembly = assemble(runs, landmarks, { steadiness, bearings }, earlier);
  const { samples, ballots } = countVotes(assembly.pieces, WANTED);
  const doubts = [...judge(ballots, [WANTED], true, assembly.leastVotes).doubts, ...displacedIn(assembly, [WANTED])];
  const isDoubted = (sector) => doubts.some(({ start, end }) => start <= sector * 588 && sector * 588 < end);
  const equals = (truth, shift = 0) => samples.every((value, at) => value === truth[WANTED.start + at + shift]);
  return { assembly, equals, doubts, doubted: [10, 32, 50].filter(isDoubted), isConfirmed: doubts.length === 0 };
}

const whole = (options) => read(1, 59, options);

test("two unbroken reads prove the length of a silence", () => {
  const { isConfirmed, equals, assembly } = weigh([whole(), whole()]);
  expect([isConfirmed, equals(TRUTH), assembly.hasJitter]).toEqual([true, true, false]);
});

test("reads that land apart are put at their centre, once four have shown that it is jitter", () => {
  const reads = [-40, 60, 5, 20].map((shift) => whole({ shift }));
  expect(weigh(reads.slice(0, 3)).doubted).toEqual([10, 32, 50]);
  const { isConfirmed, equals, assembly } = weigh(reads);
  expect([isConfirmed, equals(TRUTH, 10), assembly.hasJitter]).toEqual([true, true, true]);
});

test("reads that slipped unseen before their first landmark do not shift the whole", () => {
  const reads = [0, 0, 0, 0, 0, 4, 4].map((shift) => whole({ shift }));
  expect(weigh(reads).equals(TRUTH)).toBe(true);
});

test("reads that strayed by a sector do not prove a distance by reaching further than the right ones", () => {
  const strayed = Array.from({ length: 4 }, () => read(1, 58, { slip: 588, truth: SOUND }));
  const right = Array.from({ length: 2 }, () => read(1, 32, { truth: SOUND }));
  const [displaced] = displacedIn(weigh([...right, ...strayed]).assembly, [WANTED]);
  expect(displaced?.end).toBe(WANTED.end);
});

const JUMPY = { ...STEADY, jumps: 500 };

test("a sector that comes twice across a jump keeps two reads from proving the distance to it", () => {
  const strayed = (shift) => [read(1, 33, { slip: 588, truth: SOUND }), read(33, 58, { shift, truth: SOUND })];
  const { assembly } = weigh([strayed(1), strayed(-1)], { steadiness: JUMPY });
  expect(assembly.islands.length).toBeGreaterThan(1);
});

test("silence is not confirmed where a faint sound could fall between two commands", () => {
  const truth = TRUTH.slice().fill(1, 32 * 588, 32 * 588 + 1);
  const quiet = [read(26, 32, { shift: -9, truth }), read(32, 38, { shift: 9, truth })];
  const { doubted } = weigh([quiet, structuredClone(quiet)], { steadiness: JUMPY, bearings: { landings: [-9, 9] } });
  expect(doubted).toContain(32);
});

test("two landings that agree by chance do not hide the jitter", () => {
  expect(weigh([7, 7, -3, 12].map((shift) => whole({ shift }))).assembly.hasJitter).toBe(true);
});

test("a slip in a silence displaces the sound after it, until other reads outvote it", () => {
  expect(weigh([whole({ slip: 3 }), whole()]).isConfirmed).toBe(false);
  expect(weigh([whole({ slip: 3 }), whole(), whole({ isFresh: false })]).isConfirmed).toBe(false);
  expect(weigh([whole({ slip: 3 }), whole({ slip: 3 }), whole(), whole()]).doubted).toEqual([32, 50]);
  expect(weigh([whole({ slip: 3 }), whole({ slip: 3 }), whole(), read(1, 20)]).doubted).toEqual([32, 50]);
  const { isConfirmed, equals } = weigh([whole({ slip: 3 }), whole(), whole(), whole()]);
  expect([isConfirmed, equals(TRUTH)]).toEqual([true, true]);
});

test("where most reads slip, those that agree by chance prove nothing", () => {
  const reads = (slips) => slips.map((slip) => whole({ slip }));
  const { doubts } = weigh(reads([-3, -3, -3, 0, 2, 3]));
  expect(doubts.some(({ start, end }) => start < 40 * 588 && end === WANTED.end)).toBe(true);
  expect(weigh(reads([0, 0, 0, 0, 0, 0, 1, 2, 3])).isConfirmed).toBe(true);
});

test("on a drive that slips, two reads do not prove a silence", () => {
  const steadiness = { ...STEADY, slips: 100 };
  expect(weigh([whole(), whole(), read(1, 20), read(1, 20)], { steadiness }).doubted).toEqual([32, 50]);
  expect(weigh([whole(), whole(), whole(), whole()], { steadiness }).isConfirmed).toBe(true);
});

test("a slip is not forgotten when two more reads put a false landmark where it showed", () => {
  const across = [whole({ slip: 3 }), whole()];
  const truth = TRUTH.slice();
  truth.set(new Int32Array(music(2, 9).buffer), 31 * 588);
  const reads = [...across, read(30, 34, { truth }), read(30, 34, { truth })];
  const slips = (earlier) => weigh(reads, { earlier }).assembly.steadiness.slips;
  expect([slips(undefined), slips(weigh(across).assembly)]).toEqual([0, 1]);
});

test("with no read across, it takes twenty landings to place the other side", () => {
  const sides = (count) => Array.from({ length: count }, (_, index) => (index % 2 ? read(31, 59) : read(1, 34)));
  expect(weigh(sides(19)).doubted).toEqual([32, 50]);
  const { isConfirmed, equals } = weigh(sides(20));
  expect([isConfirmed, equals(TRUTH)]).toEqual([true, true]);
  expect(weigh(sides(20).map((each, index) => ({ ...each, isFresh: index < 19 }))).doubted).toEqual([32, 50]);
});

test("a pin fixes the place, and proves it only if it is sure itself", () => {
  const [{ key, position }] = weigh([whole(), whole()]).assembly.islands[0].marks;
  const [reads, pins] = [[whole({ shift: 9 }), whole({ shift: 9 })], [{ key, position }]];
  const [sure, unsure] = [true, false].map((arePinsSure) =>
    weigh(reads, { pins, bearings: { landings: [0, 0], arePinsSure } }),
  );
  expect([sure.isConfirmed, sure.equals(TRUTH), unsure.doubted, unsure.equals(TRUTH)]).toEqual([
    true,
    true,
    [10, 32, 50],
    true,
  ]);
});

test("a tone gives no landmarks, so under jitter reads that lie within it cast no vote", () => {
  const truth = sound().map((value, at) => (at < 20 * 588 ? value : 1 + (at % 100)));
  const inside = [read(18 + 8, 59, { truth, shift: 1 }), read(26, 59, { truth, shift: 1 })];
  const before = [-1, 1, -1, 1].map((shift) => read(1, 28, { truth, shift }));
  const { doubted, assembly } = weigh([...before, ...inside]);
  expect(doubted).toEqual([32, 50]);
  expect(assembly.islands.at(-1).marks.at(-1).position).toBeLessThan(20 * 588 + 20);
});

test("a sector that comes twice casts no vote the first time, even if every read agrees", () => {
  const truth = sound().copyWithin(10 * 588, 11 * 588, 12 * 588);
  expect(weigh([whole({ truth }), whole({ truth })]).doubted).toEqual([10]);
});

test("a stray that looks like silence is not confirmed by two reads, if another came twice nearby", () => {
  // Sector 23 is the last with sound, and the drive gives the silent one after it.
  const hidden = TRUTH.slice().fill(0, 23 * 588, 24 * 588);
  const isDoubted = (...truths) =>
    weigh(truths.map((truth) => whole({ truth }))).doubts.some(({ start, end }) => start <= 23 * 588 && end > 23 * 588);
  expect(isDoubted(hidden, hidden, hidden)).toBe(false);
  expect(isDoubted(hidden, hidden, hidden.slice().copyWithin(10 * 588, 11 * 588, 12 * 588))).toBe(true);
});

test("near-silence that comes twice by chance is confirmed, but by eight reads", () => {
  const truth = TRUTH.slice();
  truth[31 * 588 + 5] = truth[32 * 588 + 5] = 1;
  const reads = Array.from({ length: 8 }, () => whole({ truth }));
  expect([weigh(reads.slice(1)).doubted, weigh(reads).isConfirmed]).toEqual([[32], true]);
});

test.each([
  ["after a failure", { afterFailure: true }],
  ["from the cache", { isFresh: false }],
])("a read that begins %s shows nothing of the drive's aim", (_name, origin) => {
  const { assembly } = weigh([whole(), whole(), { ...whole({ shift: 5 }), ...origin }]);
  expect([assembly.landings, assembly.hasJitter]).toEqual([[0, 0], false]);
});

test("on a drive that slips, a read that begins far from any landmark shows nothing of its aim", () => {
  const reads = [whole(), whole(), whole(), whole(), read(25, 59, { shift: 5 })];
  expect(weigh(reads).assembly.landings).toHaveLength(5);
  expect(weigh(reads, { steadiness: { ...STEADY, slips: 200 } }).assembly.landings).not.toContain(5);
});

test("the other side is not proven while the first one's own place is not", () => {
  const reads = [read(1, 34, { shift: -2 }), read(1, 34, { shift: 2 }), ...Array(24).fill(read(31, 59))];
  expect(weigh(reads).doubted).toEqual([10, 32, 50]);
});

test("a side with no proven place is put where its few landings say", () => {
  const { doubted, equals } = weigh([read(1, 34), read(1, 34), ...[4, -4].map((shift) => read(31, 59, { shift }))]);
  expect([doubted, equals(TRUTH)]).toEqual([[32, 50], true]);
});

test("under jitter, silence at the end of a read says nothing of the sector after it", () => {
  const placed = [-9, 9, -9, 9].map((shift) => read(1, 30, { shift }));
  // These land early, and so give silence for the first samples of the sound in sector 40.
  const early = [0, 1].map(() => read(26, 41, { shift: -588 }));
  const { doubts } = weigh([...placed, ...early]);
  expect(doubts.filter(({ reason }) => reason === "displaced")).toMatchObject([{ start: 40 * 588, end: 41 * 588 }]);
});

test("reads that jumped alike do not prove a distance by reaching further than the right ones", () => {
  const jumped = Array.from({ length: 3 }, () => read(1, 58, { slip: 2, truth: SOUND }));
  const right = Array.from({ length: 3 }, () => read(1, 32, { truth: SOUND }));
  expect(displacedIn(weigh([...right, ...jumped]).assembly, [WANTED]).at(-1)?.end).toBe(WANTED.end);
});

test("reads that begin after a silence can show that those across it strayed", () => {
  // The sound comes a sector early, and the read ends before it would come twice.
  const across = [0, 1].map(() => read(1, 42, { slip: 588 }));
  const after = [0, 1].map(() => read(38, 59));
  expect(weigh([...across, ...after]).assembly.islands.length).toBeGreaterThan(1);
});

test("the last pin is used though only one read shows it", () => {
  const pin = weigh([whole(), whole()]).assembly.islands[0].marks[5];
  const damaged = TRUTH.slice().fill(7, pin.position - 3, pin.position);
  const reads = [whole({ shift: 9 }), whole({ shift: 9, truth: damaged })];
  const { assembly, equals } = weigh(reads, { pins: [pin], bearings: { landings: [0, 0], arePinsSure: true } });
  expect([assembly.islands.some(({ moveToPin }) => moveToPin !== undefined), equals(TRUTH)]).toEqual([true, true]);
});

test("a key that two reads made by slipping alike is no landmark once most reads lack it", () => {
  const slipped = TRUTH.slice();
  slipped.set(new Int32Array(music(2, 9).buffer), 31 * 588);
  const marksInSilence = (others) => {
    const reads = [slipped, slipped, ...Array(others).fill(TRUTH)].map((truth) => whole({ truth }));
    const landmarks = new Landmarks();
    for (const [pass, each] of reads.entries())
      landmarks.add(runsOf([each], { pass, isFresh: true }, { start: 0, end: 60 * 588 })[0]);
    return landmarks.shared().some(({ sightings: [{ at }] }) => at > 30 * 588 && at < 34 * 588);
  };
  expect([4, 5].map(marksInSilence)).toEqual([true, false]);
});

test("on a drive that slips, a tone takes three reads where music takes two", () => {
  const truth = sound().map((value, at) => (at < 28 * 588 ? value : 1 + (at % 100)));
  const steadiness = { ...STEADY, slips: 1 };
  const reads = (count, to) => Array.from({ length: count }, () => read(1, to, { truth }));
  const doubted = (across) => weigh([...reads(across, 59), ...reads(2, 8)], { steadiness }).doubted;
  expect([doubted(2), doubted(3)]).toEqual([[32, 50], []]);
});

test("under jitter, a read is not followed from one command into the next until some joints have held", () => {
  // Only the second command holds a landmark, and the faint sound in the first lies elsewhere in each read.
  const truth = sound().fill(0, 0, 30 * 588);
  truth[10 * 588 + 300] = 1;
  const reads = [-9, 3, -4, 9].map((shift) => [read(8, 12, { shift: -shift, truth }), read(12, 59, { shift, truth })]);
  expect(weigh(reads, { steadiness: { ...STEADY, joints: 0 } }).doubted).toContain(10);
});

test.each([
  ["music", SOUND],
  ["near-silence", new Int32Array(withStretch(music(60), "faint", 0, 60 * 588).buffer)],
  ["a click in silence", SOUND.map((_, at) => Number(at === 30 * 588))],
])("a landmark in %s is shown by a read of its extent, and by no shorter one", (_name, truth) => {
  const mark = weigh([whole({ truth }), whole({ truth })]).assembly.islands[0].marks.at(-1);
  const isShownFrom = (start) => {
    const landmarks = new Landmarks();
    landmarks.add({ pass: 0, takes: [{ start, samples: truth.slice(start, extentOf(mark).end) }] });
    landmarks.pin(mark);
    return landmarks.shared().length > 0;
  };
  expect([0, 1].map((late) => isShownFrom(extentOf(mark).start + late))).toEqual([true, false]);
});
