import { buildDisc } from "../../sim/disc/build-disc.js";
import { simulateDrive } from "../../sim/drive/drive.js";
import { drawDriveTiming } from "../../sim/drive/timing.js";
import { Random } from "../../sim/random.js";
import { readSecurely } from "../../src/disc/audio/read.js";
import { Drive } from "../../src/drive/drive.js";
import { music, wrongOutsideDoubts } from "./support.js";

/** What makes reads hard to line up: silence, a constant, an exact tone, and silence with a rare least bit. */
const AWKWARD = {
  zero: () => 0,
  dc: () => -1,
  tone: (at: number) => Math.round(9000 * Math.sin(((at % 100) * 2 * Math.PI) / 100)),
  sparse: (_at: number, random: Random) => Number(random.chance(0.002)),
};

let pool: Uint8Array | undefined;

function awkwardMusic(random: Random, sectors: number) {
  pool ??= music(2000);
  const from = 4 * random.below(500 * 588);
  const truth = pool.slice(from, from + sectors * 2352);
  const words = new Int16Array(truth.buffer);
  for (let stretches = random.below(4); stretches > 0; stretches--) {
    const start = random.below(sectors * 588);
    const end = Math.min(sectors * 588, start + random.pick([40, 600, 5000, 30_000, 90_000]));
    const valueAt = AWKWARD[random.pick(["zero", "zero", "dc", "tone", "sparse"])];
    for (let at = start; at < end; at++) words[2 * at] = words[2 * at + 1] = valueAt(at, random);
  }
  return truth;
}

/** `placeBefore` chooses where a damaged patch starts. */
export function faultsFrom(random: Random, sectors: number, seed: number, placeBefore = (end) => random.below(end)) {
  const maybe = (chance: number, make: () => object) => (random.chance(chance) ? make() : {});
  const patch = (before: number, most: number, chances: number[]) => ({
    start: placeBefore(before),
    count: 1 + random.below(most),
    probability: random.pick(chances),
  });
  return {
    seed,
    ...drawDriveTiming(seed),
    ...maybe(0.35, () => ({ jitter: random.pick([1, 4, 20, 300]), jitterAt: random.pick(["command", "seek"]) })),
    ...maybe(0.3, () => ({
      slips: random.pick([0.002, 0.02]),
      slipsUntil: random.pick(["command", "command", "seek"]),
    })),
    ...maybe(0.6, () => ({
      scratches: [{ ...patch(sectors, 40, [0.2, 0.5, 0.9, 1]), samples: random.pick([1, 32, 300, 588]) }],
    })),
    c2: random.pick(["honest", "lying", "absent"]),
    ...maybe(0.15, () => ({ hardErrors: [patch(sectors, 3, [0.3, 1])] })),
    ...maybe(0.03, () => ({ timeouts: [{ ...patch(sectors, 1, [1]), times: 1 }] })),
    ...maybe(0.12, () => ({ wrongSectors: [patch(sectors - 30, 20, [0.1, 0.3])] })),
    ...maybe(0.15, () => ({ transferLimit: random.pick([8000, 32_768]) })),
    readOffset: random.pick([0, 0, 6, 667, -1164]),
  };
}

/** One seeded rip of awkward audio on a drive with several faults at once. `reader` can be another build's. */
export async function mixedFaultRip(seed: number, reader = { Drive, readSecurely }) {
  const random = new Random(seed);
  const sectors = random.pick([300, 700, 1500]);
  const truth = awkwardMusic(random, sectors);
  const faults = faultsFrom(random, sectors, seed);
  const simulated = simulateDrive({ disc: buildDisc({ tracks: [{ type: "audio", data: truth }] }), ...faults });
  const disc = await new reader.Drive(simulated).openDisc();
  const chunks = [];
  for await (const chunk of reader.readSecurely(disc, 0, sectors, { offset: faults.readOffset })) chunks.push(chunk);
  const rip = {
    audio: Buffer.concat(chunks.map(({ audio }) => audio)),
    doubts: chunks.flatMap(({ doubts }) => doubts),
  };
  return {
    faults,
    truth,
    ...rip,
    seconds: simulated.clock.now() / 1000,
    isConfirmed: rip.doubts.length === 0,
    wrongButConfirmed: wrongOutsideDoubts(rip, truth, faults),
  };
}
