import { describe, expect, test } from "vitest";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { audioDisc, displacement, inDrive, mistakes, music, readAll } from "../audio/support.js";
import { failureOf } from "../support/failure.js";

const TRUTH = music(600);
const DISC = audioDisc(TRUTH);
const scratches = (more = {}) => [{ start: 300, count: 20, ...more }];

async function rip(faults, options = {}, disc = DISC) {
  const warnings = [];
  const { loaded, simulated } = await inDrive(disc, { seed: 1, ...faults });
  const result = await readAll(loaded, { ...options, onWarning: ({ code }) => warnings.push(code) });
  return { ...result, warnings, statistics: simulated.statistics };
}

test.each([
  ["a clean disc", {}],
  ["dropped and doubled samples", { slips: 0.02 }],
  ["scratches with C2", { scratches: scratches() }],
  ["scratches with lying C2", { scratches: scratches(), c2: "lying" }],
  ["sectors that never read clean", { scratches: scratches({ probability: 1, samples: 300 }), c2: "absent" }],
  ["concealed errors that C2 marks", { scratches: scratches({ repeatable: true, probability: 0.7 }) }],
  ["a cache that a seek empties", { scratches: scratches(), c2: "absent", cacheSectors: 200, readAhead: 50 }],
  [
    "a cache that outlasts a seek",
    { scratches: scratches(), c2: "absent", cacheSectors: 200, cachePolicy: "segments" },
  ],
  [
    "a cache larger than the disc",
    { scratches: scratches(), c2: "absent", cacheSectors: 1700, cachePolicy: "segments" },
  ],
  ["reads that often fail", { hardErrors: [{ start: 300, count: 4, probability: 0.4 }] }],
  ["an adapter that cuts transfers", { transferLimit: 9000, cutTransfers: true }],
])("every sample is right and confirmed with %s", async (_name, faults) => {
  const { audio, doubts } = await rip(faults);
  expect(doubts).toEqual([]);
  expect(audio.equals(TRUTH)).toBe(true);
});

test.each([
  ["scratches", { jitter: 20, scratches: scratches({ probability: 0.9 }), c2: "absent" }],
  ["slips", { jitter: 5, slips: 0.01 }],
  ["a sector's worth of it", { jitter: 600 }],
])("jitter with %s is joined up, and warned of", async (_name, faults) => {
  const result = await rip(faults);
  expect(mistakes(result, TRUTH, displacement(result.audio, TRUTH)).wrong).toBe(0);
  expect(result).toMatchObject({ doubts: [], warnings: ["read-jitter"] });
});

test.each([{ jitter: 3 }, { slips: 0.02 }])("digital silence keeps its length with %j", async (faults) => {
  const quiet = music(900)
    .fill(0, 0, 60 * 2352 + 8)
    .fill(0, 300 * 2352 + 100, 430 * 2352)
    .fill(0, 600 * 2352, 606 * 2352);
  const { audio, doubts } = await rip(faults, {}, audioDisc(quiet));
  expect(doubts).toEqual([]);
  expect(audio.equals(quiet)).toBe(true);
});

describe("sound between long silences", () => {
  const gapped = music(900)
    .fill(0, 300 * 2352 + 100, 400 * 2352)
    .fill(0, 480 * 2352, 580 * 2352 + 40);

  test.each([1, 2, 3])("is read until a small jitter gives its place away, seed %i", async (seed) => {
    const { audio, doubts } = await rip({ jitter: 8, seed }, {}, audioDisc(gapped));
    expect([doubts, audio.equals(gapped)]).toEqual([[], true]);
  });

  test("is in doubt where a large jitter hides its place", async () => {
    const { audio, doubts } = await rip({ jitter: 300 }, {}, audioDisc(gapped));
    expect(audio.equals(gapped)).toBe(false);
    expect(new Set(doubts.map(({ reason }) => reason))).toEqual(new Set(["displaced"]));
    expect(doubts.some(({ start, end }) => start < 440 * 588 && end > 440 * 588)).toBe(true);
  });
});

test.each([
  [
    "a wrong value that keeps coming back",
    { scratches: scratches({ repeatable: true, probability: 0.8 }), c2: "absent" },
  ],
  ["samples that C2 always marks", { scratches: scratches({ repeatable: true, probability: 1 }) }],
  ["a cache that cannot be emptied", { scratches: scratches(), c2: "absent", cacheSectors: 1700, refuse: [0x1b] }],
])("with %s, what is wrong is in doubt", async (_name, faults) => {
  const { wrong, wrongButConfirmed } = mistakes(await rip(faults), TRUTH);
  expect(wrong).toBeGreaterThan(0);
  expect(wrongButConfirmed).toBe(0);
});

test("unreadable sectors are named exactly, after a bounded effort", async () => {
  const { doubts, statistics } = await rip({ hardErrors: [{ start: 300, count: 3 }], readOffset: 6 }, { offset: 6 });
  expect(doubts).toEqual([{ start: 300 * 588 - 6, end: 303 * 588 - 6, reason: "unreadable" }]);
  expect(statistics.commands).toBeLessThan(400);
});

test.each([6, 667, -30, -1164])("an offset of %i is padded at the edge, or overread", async (offset) => {
  const padded = Buffer.from(TRUTH).fill(0, ...(offset > 0 ? [TRUTH.length - 4 * offset] : [0, -4 * offset]));
  const plain = await rip({ readOffset: offset }, { offset });
  expect([plain.audio.equals(padded), plain.doubts]).toEqual([true, []]);
  const overread = await rip({ readOffset: offset, overread: "read" }, { offset, overread: true });
  expect([overread.audio.equals(TRUTH), overread.doubts]).toEqual([true, []]);
  const refused = await rip({ readOffset: offset }, { offset, overread: true });
  expect([refused.audio.equals(padded), refused.doubts, refused.warnings]).toEqual([true, [], ["overread-refused"]]);
});

test("a long range comes in windows that join up under jitter", async () => {
  const disc = buildDisc({ tracks: [{ type: "audio", sectors: 8100 }] });
  const { audio, doubts } = await rip({ jitter: 4 }, {}, disc);
  expect(doubts).toEqual([]);
  expect(audio.equals(await disc.readRaw(0, 8100))).toBe(true);
});

test("data sectors and bad options are refused, and an abort stops it", async () => {
  const mixed = buildDisc({
    tracks: [
      { type: "mode1", sectors: 20 },
      { type: "audio", sectors: 20 },
    ],
  });
  expect((await failureOf(readAll(mixed))).code).toBe("not-audio");
  expect((await failureOf(readAll(DISC, { offset: 0.5 }))).code).toBe("bad-argument");
  const stop = new AbortController();
  await expect(rip({}, { signal: stop.signal, onProgress: () => stop.abort("enough") })).rejects.toBe("enough");
});

test("the events tell dropped samples from doubled ones, and name the sectors that C2 marks", async () => {
  const eventsOf = async (change: (audio: Buffer) => Buffer, faults = {}) => {
    const { loaded, simulated } = await inDrive(DISC, faults);
    const execute = simulated.execute.bind(simulated);
    let reads = 0;
    simulated.execute = async (command, options) => {
      const result = await execute(command, options);
      const isTarget = command.cdb[0] === 0xbe && result.data.length > 20 * 2352 && ++reads === 5;
      return isTarget ? { ...result, data: new Uint8Array(change(Buffer.from(result.data))) } : result;
    };
    const events = [];
    await readAll(loaded, { c2: "scratches" in faults, onEvent: (event) => events.push(event) });
    return events.filter(({ kind }) => ["dropped", "doubled", "c2"].includes(kind));
  };
  const kinds = (events) => [...new Set(events.map(({ kind }) => kind))];
  expect(kinds(await eventsOf((audio) => audio.copyWithin(8000, 8012)))).toEqual(["dropped"]);
  expect(kinds(await eventsOf((audio) => audio.copyWithin(8012, 8000)))).toEqual(["doubled"]);
  const marked = await eventsOf((audio) => audio, { scratches: [{ start: 300, count: 2, probability: 1 }] });
  expect(new Set(marked.map(({ sector }) => sector))).toEqual(new Set([300, 301]));
});
