import { Random } from "../../sim/random.js";
import { audioDisc, inDrive, mistakes, music, readAll } from "../audio/support.js";

/** A read offset puts padding this close to the disc's edges. */
const EDGE_SAMPLES = 1300;

/** What makes reads hard to line up: silence, a constant, an exact tone, and silence with a rare least bit. */
const AWKWARD = {
  zero: () => 0,
  dc: () => -1,
  tone: (at: number) => Math.round(9000 * Math.sin((at * 2 * Math.PI) / 100)),
  sparse: (_at: number, random: Random) => Number(random.chance(0.002)),
};

function awkwardMusic(random: Random, sectors: number, seed: number) {
  const truth = music(sectors, seed);
  const words = new Int16Array(truth.buffer);
  for (let stretches = random.below(4); stretches > 0; stretches--) {
    const start = random.below(sectors * 588);
    const end = Math.min(sectors * 588, start + random.pick([40, 600, 5000, 30_000, 90_000]));
    const valueAt = AWKWARD[random.pick(["zero", "zero", "dc", "tone", "sparse"])];
    for (let at = start; at < end; at++) words.fill(valueAt(at, random), 2 * at, 2 * at + 2);
  }
  return truth;
}

function faultsFrom(random: Random, sectors: number, seed: number) {
  const maybe = (chance: number, make: () => object) => (random.chance(chance) ? make() : {});
  const patch = (before: number, most: number, chances: number[]) => ({
    start: random.below(before),
    count: 1 + random.below(most),
    probability: random.pick(chances),
  });
  return {
    seed,
    ...maybe(0.35, () => ({ jitter: random.pick([1, 4, 20]) })),
    ...maybe(0.3, () => ({ slips: random.pick([0.002, 0.02]) })),
    ...maybe(0.6, () => ({
      scratches: [{ ...patch(sectors, 40, [0.2, 0.5, 0.9, 1]), samples: random.pick([1, 32, 300, 588]) }],
    })),
    c2: random.pick(["honest", "lying", "absent"]),
    ...maybe(0.5, () => ({
      cacheSectors: random.pick([30, 200, 800, 1700]),
      cachePolicy: random.pick(["window", "segments"]),
      readAhead: random.pick([0, 50]),
    })),
    ...maybe(0.15, () => ({ hardErrors: [patch(sectors, 3, [0.3, 1])] })),
    ...maybe(0.12, () => ({ wrongSectors: [patch(sectors - 30, 20, [0.1, 0.3])] })),
    ...maybe(0.15, () => ({ transferLimit: random.pick([8000, 32_768]) })),
    readOffset: random.pick([0, 0, 6, 667, -1164]),
  };
}

/** One seeded rip of awkward audio on a drive with several faults at once. Under jitter a shift of the whole is allowed. */
export async function mixedFaultRip(seed: number) {
  const random = new Random(seed);
  const sectors = random.pick([300, 700, 1500]);
  const truth = awkwardMusic(random, sectors, seed);
  const faults = faultsFrom(random, sectors, seed);
  const { loaded } = await inDrive(audioDisc(truth), faults);
  const { audio, doubts } = await readAll(loaded, { offset: faults.readOffset });
  const edges = [0, sectors * 588 - EDGE_SAMPLES].map((start) => ({ start, end: start + EDGE_SAMPLES }));
  const wrongAt = (shift: number) => mistakes({ audio, doubts: [...doubts, ...edges] }, truth, shift).wrongButConfirmed;
  const reach = 2 * (faults.jitter ?? 0);
  let wrongButConfirmed = wrongAt(0);
  for (let shift = -reach; shift <= reach && wrongButConfirmed > 0; shift++) {
    wrongButConfirmed = Math.min(wrongButConfirmed, wrongAt(shift));
  }
  return { faults, isConfirmed: doubts.length === 0, wrongButConfirmed };
}
