import { describe, expect, test } from "vitest";
import { simulateDrive } from "../../sim/drive/drive.js";
import { AudioReader } from "../../src/disc/audio/read.js";
import { Drive } from "../../src/drive/drive.js";
import { effort, IS_FULL } from "../support/effort.js";
import { ripAcrossSeams, withStretch } from "./seams.js";
import { audioDisc, music, ripOn, wrongOutsideDoubts } from "./support.js";

const AT_SEEKS = { jitter: 300, jitterAt: "seek" };
const SEEDS = [2, 3, 4].slice(0, effort({ quick: 1, full: 3 }));

/** Music with some stretches replaced, each given in sectors. */
const audioWith = (sectors, ...stretches) =>
  stretches.reduce(
    (audio, [kind, start, end, more]) => withStretch(audio, kind, Math.round(start * 588), Math.round(end * 588), more),
    music(sectors),
  );

/** The doubts that lie inside the disc, since jitter can hide its very edges, and the samples wrong outside any. */
async function verdictOn(truth, faults, seams = []) {
  const rip = await ripOn(audioDisc(truth), faults, { seams });
  const inside = rip.doubts.filter(({ start, end }) => end > 588 && start < truth.length / 4 - 588);
  return { doubts: [...new Set(inside.map(({ reason }) => reason))], wrong: wrongOutsideDoubts(rip, truth, faults) };
}

const CONFIRMED = { doubts: [], wrong: 0 };

describe.each(SEEDS)("under jitter at seeks, with seed %i", (seed) => {
  const faults = { ...AT_SEEKS, seed };

  test("a range goes on from one whose only landmarks lie beyond its end", async () => {
    const truth = audioWith(100, ["tone", 0, 31, { period: 100 }]);
    expect(await verdictOn(truth, faults, [30])).toEqual(CONFIRMED);
  });

  test("a click in the silence of the first range is not voted away", async () => {
    const truth = audioWith(150, ["silence", 0, 90], ["dither", 40.5, 40.51]);
    expect((await verdictOn(truth, faults, [60])).wrong).toBe(0);
  });

  test("a track that ends in near-silence is joined to the next", async () => {
    const truth = audioWith(200, ["faint", 40, 100], ["silence", 100, 130]);
    expect(await verdictOn(truth, { ...faults, transferLimit: 32_768 }, [110])).toEqual(CONFIRMED);
  });

  test("a silence is measured though a failure broke off the first two reads of it", async () => {
    const truth = audioWith(200, ["silence", 80, 120]);
    const hardErrors = [{ start: 100, count: 1, times: 5 }];
    expect(await verdictOn(truth, { ...faults, hardErrors })).toEqual(CONFIRMED);
  });

  test("a loop a little longer than the search for a landmark is not joined a turn too early", async () => {
    const truth = audioWith(120, ["loop", 20, 100, { period: 2400 }]);
    expect(await verdictOn(truth, faults)).toEqual(CONFIRMED);
  });

  test("a first range that is all one tone is displaced, and costs the next one nothing", async () => {
    const truth = audioWith(120, ["tone", 0, 60, { period: 735 }]);
    const { audio, doubts } = await ripOn(audioDisc(truth), faults, { seams: [30] });
    expect(doubts[0]).toEqual({ start: 0, end: 30 * 588, reason: "displaced" });
    expect(doubts.filter(({ start, end }) => start < 119 * 588 && end > 60 * 588)).toEqual([]);
    expect(wrongOutsideDoubts({ audio, doubts }, truth, faults)).toBe(0);
  });
});

test.runIf(IS_FULL)(
  "sound after more than half a minute of silence is tied to the range before it, under jitter",
  async () => {
    const truth = new Uint8Array(7000 * 2352);
    const sound = music(4600);
    truth.set(sound.subarray(0, 4500 * 2352));
    truth.set(sound.subarray(4500 * 2352), 6900 * 2352);
    expect(await verdictOn(truth, AT_SEEKS, [6850])).toEqual(CONFIRMED);
  },
);

test("a tone that two reads gave alike fixes the place of what follows", async () => {
  const truth = audioWith(120, ["tone", 0, 60, { period: 100 }]);
  expect(await verdictOn(truth, {}, [30])).toEqual(CONFIRMED);
  // With so little jitter, two reads often land alike by chance.
  for (let seed = 1; seed <= 8; seed++)
    expect([seed, (await verdictOn(truth, { ...AT_SEEKS, jitter: 1, seed }, [30])).wrong]).toEqual([seed, 0]);
});

/** Reads each range in turn. As with a checksum, a first pass is vouched for if its `covered` samples are right. */
async function vouchedRip(truth, faults, ranges) {
  const reader = new AudioReader(await new Drive(simulateDrive({ disc: audioDisc(truth), ...faults })).openDisc(), {});
  const [chunks, vouched] = [[], []];
  for (const { covered, ...sectors } of ranges) {
    const voucher = (pass) => {
      const part = (audio) => audio.subarray(4 * covered.start, 4 * covered.end);
      if (!part(Buffer.concat([...pass])).equals(part(truth.subarray(sectors.start * 2352)))) return undefined;
      vouched.push(sectors.start);
      return covered;
    };
    for await (const chunk of reader.read(sectors, covered && voucher)) chunks.push(chunk);
  }
  const rip = {
    audio: Buffer.concat(chunks.map(({ audio }) => audio)),
    doubts: chunks.flatMap(({ doubts }) => doubts),
  };
  return { vouched, wrong: wrongOutsideDoubts(rip, truth, faults) };
}

test("a silent track that a checksum vouches for does not part the tracks around it", async () => {
  const truth = audioWith(150, ["silence", 40, 110]);
  const ranges = [
    { start: 0, end: 50 },
    { start: 50, end: 100, covered: { start: 0, end: 50 * 588 } },
    { start: 100, end: 150 },
  ];
  expect(await vouchedRip(truth, AT_SEEKS, ranges)).toEqual({ vouched: [50], wrong: 0 });
});

test("a faint edge that a checksum leaves out is not moved by re-reads that land elsewhere", async () => {
  const truth = audioWith(100, ["silence", 0, 30], ["constant", 1.5, 1.51]);
  const ranges = [{ start: 0, end: 100, covered: { start: 2940, end: 100 * 588 } }];
  const rips = [];
  for (let seed = 1; seed <= 20; seed++) rips.push(await vouchedRip(truth, { ...AT_SEEKS, jitter: 1, seed }, ranges));
  expect(rips.filter(({ vouched }) => vouched.length > 0).length).toBeGreaterThan(2);
  expect(rips.filter(({ wrong }) => wrong > 0)).toEqual([]);
});

test("a scratched tone is confirmed on a drive with no jitter", async () => {
  const faults = { scratches: [{ start: 50, count: 12 }], c2: "absent" };
  expect(await verdictOn(audioWith(120, ["tone", 0, 120, { period: 100 }]), faults)).toEqual(CONFIRMED);
});

test("the sectors between others that often fail are confirmed, on a drive with no jitter", async () => {
  for (let seed = 1; seed <= effort({ quick: 8, full: 20 }); seed++) {
    const faults = { hardErrors: [{ start: 20, count: 4, probability: 0.5 }], seed };
    expect([seed, await verdictOn(music(60), faults)]).toEqual([seed, CONFIRMED]);
  }
});

test("drawn rips across seams have no wrong sample outside their doubts, and most are confirmed", async () => {
  const rips = [];
  for (let seed = 1; seed <= effort({ quick: 2, full: 30 }); seed++) {
    const { isConfirmed, wrongButConfirmed } = await ripAcrossSeams(seed);
    rips.push({ seed, isConfirmed, wrongButConfirmed });
  }
  expect(rips.filter((rip) => rip.wrongButConfirmed > 0)).toEqual([]);
  expect(rips.filter((rip) => rip.isConfirmed).length).toBeGreaterThanOrEqual(rips.length / 2);
});

test.each([
  ["start", ["silence", 0.1, 40]],
  ["end", ["silence", 30, 69.9]],
])("a short sound at the very %s of the disc is not lost to reads that land beyond it", async (_edge, silence) => {
  const truth = audioWith(70, silence);
  for (let seed = 1; seed <= effort({ quick: 4, full: 12 }); seed++)
    expect([seed, (await verdictOn(truth, { jitter: 300, seed })).wrong]).toEqual([seed, 0]);
});

test.each(["command", "seek"])(
  "silence at both ends of the disc is confirmed under jitter at each %s",
  async (jitterAt) => {
    const truth = audioWith(120, ["silence", 0, 40], ["silence", 80, 120]);
    const faults = { jitter: 300, jitterAt };
    const rip = await ripOn(audioDisc(truth), faults);
    expect([rip.doubts, wrongOutsideDoubts(rip, truth, faults)]).toEqual([[], 0]);
  },
);
