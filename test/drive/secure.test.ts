import { describe, expect, test } from "vitest";
import { buildSense, Senses } from "../../protocol/mmc/sense.js";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { simulateDrive } from "../../sim/drive/drive.js";
import { AudioReader } from "../../src/disc/audio/read.js";
import { Drive } from "../../src/drive/drive.js";
import { driveTimeout } from "../../src/mmc/drive-errors.js";
import { IS_FULL, sampled } from "../support/effort.js";
import { failureOf } from "../support/failure.js";
import { audioDisc, music, readAll, ripOn, wrongOutsideDoubts } from "./support.js";

const TRUTH = music(120);
const DISC = audioDisc(TRUTH);
const scratches = (more = {}) => [{ start: 50, count: 12, ...more }];
const rip = (faults, options = {}, disc = DISC) => ripOn(disc, faults, options);

test.each([
  ["a clean disc", {}],
  ["dropped and doubled samples", { slips: 0.02 }],
  ["scratches with C2", { scratches: scratches() }],
  ["scratches with lying C2", { scratches: scratches(), c2: "lying" }],
  ["sectors that never read clean", { scratches: scratches({ probability: 1, samples: 300 }), c2: "absent" }],
  ["concealed errors that C2 marks", { scratches: scratches({ repeatable: true, probability: 0.7 }) }],
  ["a cache that a seek empties", { scratches: scratches(), c2: "absent", cacheSectors: 80, readAhead: 50 }],
  ["a cache that outlasts a seek", { scratches: scratches(), c2: "absent", cacheSectors: 80, cachePolicy: "segments" }],
  [
    "a cache larger than the disc",
    { scratches: scratches(), c2: "absent", cacheSectors: 1700, cachePolicy: "segments" },
  ],
  ["reads that often fail", { hardErrors: [{ start: 50, count: 4, probability: 0.4 }] }],
  ["seeks of 7 ms", { seekMs: 7, scratches: scratches(), c2: "absent" }],
  ["seeks that take no time", { seekMs: 0, scratches: scratches(), c2: "absent", cacheSectors: 1700 }],
  [
    "a cache that is slower than some seeks",
    { cacheHitMs: 9, scratches: scratches(), c2: "absent", cacheSectors: 1700 },
  ],
  [
    "a busy machine",
    { seekMs: 40, stalls: 0.3, timingNoise: 0.3, scratches: scratches(), c2: "absent", cacheSectors: 1700 },
  ],
  ["one command that times out", { timeouts: [{ start: 50, count: 1, times: 1 }] }],
  ["wrong sectors", { wrongSectors: [{ start: 50, count: 6, probability: 0.2 }] }],
  ["slips that last until a seek", { slips: 0.02, slipsUntil: "seek" }],
  ["an adapter that cuts transfers", { transferLimit: 9000, cutTransfers: true }],
])("every sample is right and confirmed with %s", async (_name, faults) => {
  const { audio, doubts } = await rip(faults);
  expect(doubts).toEqual([]);
  expect(audio.equals(TRUTH)).toBe(true);
});

test.each([
  ["scratches", { jitter: 20, scratches: scratches({ probability: 0.9 }), c2: "absent" }],
  ["slips", { jitter: 5, slips: 0.01 }],
  ["slips that last until a seek", { jitter: 4, slips: 0.03, slipsUntil: "seek" }],
  ["a sector's worth of it", { jitter: 600 }],
])("jitter with %s is joined up, and warned of", async (_name, faults) => {
  const result = await rip(faults);
  expect(wrongOutsideDoubts({ audio: result.audio }, TRUTH, faults)).toBe(0);
  expect(result).toMatchObject({ doubts: [], warnings: ["read-jitter"] });
});

describe("sound after a second of silence", () => {
  const gapped = music(300)
    .fill(0, 0, 20 * 2352 + 8)
    .fill(0, 120 * 2352 + 100, 195 * 2352);

  test.each([{ jitter: 3 }, { slips: 0.02 }])("lies exactly right with %j", async (faults) => {
    const { audio, doubts } = await rip(faults, {}, audioDisc(gapped));
    expect([doubts, audio.equals(gapped)]).toEqual([[], true]);
  });

  test.each([1, 2])("keeps its distance under jitter at seeks, seed %i", async (seed) => {
    const faults = { jitter: 300, jitterAt: "seek", seed };
    const { audio, doubts } = await rip(faults, {}, audioDisc(gapped));
    expect([doubts, wrongOutsideDoubts({ audio }, gapped, faults)]).toEqual([[], 0]);
  });

  test("keeps its distance when the range is read in two calls that meet in the silence", async () => {
    const faults = { jitter: 300, jitterAt: "seek", seed: 3 };
    const disc = await new Drive(simulateDrive({ disc: audioDisc(gapped), ...faults })).openDisc();
    const halves = [await readAll(disc, {}, 0, 160), await readAll(disc, {}, 160, 130)];
    const audio = Buffer.concat(halves.map((half) => half.audio));
    expect(halves.flatMap(({ doubts }) => doubts)).toEqual([]);
    expect(Buffer.from(gapped).includes(audio.subarray(2352))).toBe(true);
  });

  test("is displaced where a large jitter at every command hides its place", async () => {
    const result = await rip({ jitter: 300 }, { retries: 3 }, audioDisc(gapped));
    expect(new Set(result.doubts.map(({ reason }) => reason))).toEqual(new Set(["displaced"]));
    expect(wrongOutsideDoubts({ audio: result.audio }, gapped, { jitter: 300 })).toBeGreaterThan(0);
    expect(wrongOutsideDoubts(result, gapped, { jitter: 300 })).toBe(0);
  });
});

test.each([
  [
    "a wrong value that keeps coming back",
    { scratches: scratches({ repeatable: true, probability: 0.8 }), c2: "absent" },
  ],
  ["samples that C2 always marks", { scratches: scratches({ repeatable: true, probability: 1 }) }],
  ["a cache that cannot be emptied", { scratches: scratches(), c2: "absent", cacheSectors: 1700, refuse: [0x1b] }],
  [
    "a cache that outlasts a stop",
    { scratches: scratches(), c2: "absent", cacheSectors: 1700, cacheOutlastsStop: true },
  ],
  ["a hole under jitter at seeks", { hardErrors: [{ start: 60, count: 1 }], jitter: 300, jitterAt: "seek" }],
])("with %s, what is wrong is in doubt", async (_name, faults) => {
  const result = await rip(faults, { retries: 6 });
  expect(wrongOutsideDoubts({ audio: result.audio }, TRUTH, faults)).toBeGreaterThan(0);
  expect(wrongOutsideDoubts(result, TRUTH, faults)).toBe(0);
});

test("a drive that strays in near-silence confirms nothing wrong", async () => {
  const faint = TRUTH.slice().fill(0, 40 * 2352, 70 * 2352);
  for (let sector = 40; sector < 70; sector++) faint[sector * 2352 + 4 * sector] = 1;
  const result = await rip({ wrongSectors: [{ start: 50, count: 1, times: 2 }] }, {}, audioDisc(faint));
  expect(wrongOutsideDoubts(result, faint)).toBe(0);
});

test("a cache that a failed read has emptied is not taken for a small one", async () => {
  const truth = music(400);
  const drive = { speed: 200, seekMs: 2, commandMs: 0.35, cacheSectors: 1700, c2: "absent" };
  const faults = { hardErrors: [{ start: 200, count: 1, times: 1 }], scratches: [{ start: 300, count: 12 }] };
  const { audio, doubts } = await rip({ ...drive, ...faults }, {}, audioDisc(truth));
  expect([doubts, audio.equals(truth)]).toEqual([[], true]);
});

test("a drive that misses its place alike after each failure does not prove the gap", async () => {
  const [simulated, late] = [0, 2].map((readOffset) => simulateDrive({ disc: DISC, readOffset }));
  const [disc] = await Promise.all([simulated, late].map((each) => new Drive(each).openDisc()));
  const execute = simulated.execute.bind(simulated);
  let [failures, head, mustSeek, isLate] = [0, 0, false, false];
  // The first two long reads of sector 50 fail. The drive then seeks to it, and lands two samples out.
  simulated.execute = async (command) => {
    if (command.cdb[0] !== 0xbe) return execute(command);
    const [start, count] = [command.cdb[5], command.cdb[8]];
    if (count > 1 && start <= 50 && start + count > 50 && failures++ < 2) {
      mustSeek = true;
      return { status: 2, data: new Uint8Array(), sense: buildSense(Senses.uncorrectable) };
    }
    isLate = (isLate && start === head) || (mustSeek && start === 50);
    [head, mustSeek] = [start + count, mustSeek && !isLate];
    return isLate ? late.execute(command) : execute(command);
  };
  expect(wrongOutsideDoubts(await readAll(disc), TRUTH)).toBe(0);
});

test("a drive whose read-ahead makes it jump just after each first sector confirms nothing wrong", async () => {
  const timing = { speed: 24, constantRotation: true, commandMs: 1.56 };
  const faults = { ...timing, jitter: 1, cacheSectors: 30, readAhead: 20, seed: 10 };
  expect(wrongOutsideDoubts(await rip(faults), TRUTH, faults)).toBe(0);
});

test("unreadable sectors are named exactly, after a bounded effort", async () => {
  const { doubts, statistics } = await rip({ hardErrors: [{ start: 50, count: 3 }], readOffset: 6 }, { offset: 6 });
  expect(doubts).toEqual([{ start: 50 * 588 - 6, end: 53 * 588 - 6, reason: "unreadable" }]);
  expect(statistics.commands).toBeLessThan(400);
});

test.each([667, -1164])("an offset of %i is padded at the edge, or overread", async (offset) => {
  const padded = Buffer.from(TRUTH).fill(0, ...(offset > 0 ? [TRUTH.length - 4 * offset] : [0, -4 * offset]));
  const plain = await rip({ readOffset: offset }, { offset });
  expect([plain.audio.equals(padded), plain.doubts]).toEqual([true, []]);
  const overread = await rip({ readOffset: offset, overread: "read" }, { offset, overread: true });
  expect([overread.audio.equals(TRUTH), overread.doubts]).toEqual([true, []]);
  const refused = await rip({ readOffset: offset }, { offset, overread: true });
  expect([refused.audio.equals(padded), refused.doubts, refused.warnings]).toEqual([true, [], ["overread-refused"]]);
});

test("a long range is read twice and no more, in windows that join up under jitter at seeks", async () => {
  const noise = await buildDisc({ tracks: [{ type: "audio", sectors: 8020 }] }).readRaw(0, 8020);
  const simulated = simulateDrive({ disc: audioDisc(noise), jitter: 4, jitterAt: "seek", seed: 2 });
  const { audio, doubts } = await readAll(await new Drive(simulated).openDisc(), {}, 10, 8000);
  expect(doubts).toEqual([]);
  expect(Buffer.from(noise.buffer).includes(audio)).toBe(true);
  expect(simulated.statistics.sectorsRead).toBeLessThan(16_200);
});

test("a hole is named exactly with no retries, and what follows it is in its place", async () => {
  const { doubts } = await rip({ hardErrors: [{ start: 50, count: 30 }] }, { retries: 0 });
  expect(doubts).toEqual([{ start: 50 * 588, end: 80 * 588, reason: "unreadable" }]);
});

test("a region that always hangs does not use up the retries of another", async () => {
  const faults = { timeouts: [{ start: 10, count: 2 }], hardErrors: [{ start: 110, count: 1, times: 5 }] };
  const { doubts, seconds } = await rip(faults);
  expect(doubts).toEqual([{ start: 10 * 588, end: 12 * 588, reason: "unreadable" }]);
  expect(seconds).toBeLessThan(8 * 60);
});

const PREGAP_FAILURES = [
  ["a medium error", { hardErrors: [{ start: 0, count: 4500 }] }, 3],
  ["a slow medium error", { hardErrors: [{ start: 0, count: 4500 }], errorMs: 10_000 }, 3],
  [
    "an address out of range",
    { hardErrors: [{ start: 0, count: 4500, sense: { key: 5, asc: 0x21, ascq: 0 } }], errorMs: 1 },
    1,
  ],
  [
    "an invalid field",
    { hardErrors: [{ start: 0, count: 4500, sense: { key: 5, asc: 0x24, ascq: 0 } }], errorMs: 1 },
    5,
  ],
  ["a vendor's own reason", { hardErrors: [{ start: 0, count: 4500, sense: { key: 9, asc: 0x80, ascq: 0 } }] }, 3],
  ["a time-out", { timeouts: [{ start: 0, count: 4500 }] }, 10],
];

test.each(sampled(PREGAP_FAILURES, 2, 1))(
  "a minute of pregap that gives %s costs minutes, and not the track",
  async (_name, faults, minutes) => {
    const disc = buildDisc({ tracks: [{ type: "audio", pregap: 4500, data: TRUTH }] });
    const { audio, doubts, seconds } = await rip(faults, {}, disc);
    expect(doubts).toEqual([{ start: 0, end: 4500 * 588, reason: "unreadable" }]);
    expect(audio.subarray(4500 * 2352).equals(TRUTH)).toBe(true);
    expect(seconds / 60).toBeLessThan(minutes);
  },
);

test.each([
  [20, []],
  [0, ["read-once"]],
])("a drive with no motor to stop, whose reads all take %i ms, leaves %j", async (ms, reasons) => {
  const simulated = simulateDrive({ disc: DISC, seekMs: 0, speed: 370, refuse: [0x1b] });
  const execute = simulated.execute.bind(simulated);
  simulated.execute = (command) => simulated.clock.sleep(command.cdb[0] === 0xbe ? ms : 0).then(() => execute(command));
  const { doubts } = await readAll(await new Drive(simulated).openDisc());
  expect(doubts.map(({ reason }) => reason)).toEqual(reasons);
});

test("a drive that stops answering altogether ends the read", async () => {
  const simulated = simulateDrive({ disc: DISC });
  const disc = await new Drive(simulated).openDisc();
  simulated.execute = () => Promise.reject(driveTimeout("it"));
  expect((await failureOf(readAll(disc))).code).toBe("drive-timeout");
});

test("a first pass that a checksum vouches for is not read again, but for its edges", async () => {
  const simulated = simulateDrive({ disc: DISC });
  const reader = new AudioReader(await new Drive(simulated).openDisc(), {});
  const { value } = await reader.read({ start: 0, end: 120 }, () => ({ start: 2940, end: 120 * 588 })).next();
  expect([value.doubts, Buffer.from(TRUTH).equals(value.audio)]).toEqual([[], true]);
  expect(simulated.statistics.sectorsRead).toBeLessThan(140);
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
    const simulated = simulateDrive({ disc: DISC, ...faults });
    const loaded = await new Drive(simulated).openDisc();
    const execute = simulated.execute.bind(simulated);
    let reads = 0;
    simulated.execute = async (command, options) => {
      const result = await execute(command, options);
      const isTarget = command.cdb[0] === 0xbe && result.data.length > 20 * 2352 && ++reads === 3;
      return isTarget ? { ...result, data: new Uint8Array(change(Buffer.from(result.data))) } : result;
    };
    const events = [];
    await readAll(loaded, { c2: "scratches" in faults, onEvent: (event) => events.push(event) });
    return events.filter(({ kind }) => ["dropped", "doubled", "c2"].includes(kind));
  };
  const kinds = (events) => [...new Set(events.map(({ kind }) => kind))];
  expect(kinds(await eventsOf((audio) => audio.copyWithin(8000, 8012)))).toEqual(["dropped"]);
  expect(kinds(await eventsOf((audio) => audio.copyWithin(8012, 8000)))).toEqual(["doubled"]);
  const marked = await eventsOf((audio) => audio, { scratches: [{ start: 50, count: 2, probability: 1 }] });
  expect(new Set(marked.map(({ sector }) => sector))).toEqual(new Set([50, 51]));
});

test("the sound between forty holes is placed, in turns", async () => {
  const truth = music(420);
  const hardErrors = Array.from({ length: 40 }, (_, hole) => ({ start: 10 * hole + 10, count: 1 }));
  const result = await rip({ hardErrors, errorMs: 1 }, { retries: 1 }, audioDisc(truth));
  expect(result.doubts).toEqual(
    hardErrors.map(({ start }) => ({ start: start * 588, end: (start + 1) * 588, reason: "unreadable" })),
  );
  expect(wrongOutsideDoubts(result, truth)).toBe(0);
});

test.runIf(IS_FULL)("a window that never settles gets 128 MiB of re-reads, whatever the retries", async () => {
  const tone = new Uint8Array(Int32Array.from({ length: 2000 * 588 }, (_, at) => 1 + (at % 735)).buffer);
  const { doubts, statistics } = await rip({ jitter: 300, jitterAt: "seek" }, { retries: Infinity }, audioDisc(tone));
  expect(doubts).toEqual([{ start: 0, end: 2000 * 588, reason: "displaced" }]);
  expect(statistics.sectorsRead - 2000).toBeGreaterThan(50_000);
  expect((statistics.sectorsRead - 2000) * 2352).toBeLessThanOrEqual(128 * 2 ** 20);
});
