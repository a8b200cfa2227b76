import { Random } from "../../sim/random.js";
import { faultsFrom } from "./mixed-faults.js";
import { audioDisc, music, ripOn, wrongOutsideDoubts } from "./support.js";

const stereo = (left: number, right = left) => (left & 0xffff) | (right << 16);

/** Each gives the samples of one stretch that is hard to line up. `samples` holds the music that it replaces. */
export const STRETCHES = {
  silence: () => () => 0,
  constant: () => () => -1,
  tone: ({ random, period = random.pick([44, 100, 147, 441, 588, 735]) }) => {
    return (at) => stereo(Math.round(9000 * Math.sin(((at % period) * 2 * Math.PI) / period)));
  },
  faint: ({ random }) => {
    return () => stereo(Number(random.chance(0.002)));
  },
  dither: ({ random }) => {
    return () => stereo(random.below(3) - 1, random.below(3) - 1);
  },
  fade: ({ samples, start, end }) => {
    const faded = (word, at) => Math.round(word * 2 ** ((-17 * (at - start)) / (end - start)));
    return (at) => stereo(faded((samples[at] << 16) >> 16, at), faded(samples[at] >> 16, at));
  },
  loop: ({ random, samples, start, period = random.pick([1000, 2400, 3000, 5292, 22_050]) }) => {
    return (at) => samples[at - start < period ? at : at - period];
  },
};

/** Replaces the samples from `start` to `end` of some audio. */
export function withStretch(audio: Uint8Array, kind, start: number, end: number, more = {}) {
  const samples = new Int32Array(audio.buffer, audio.byteOffset, audio.length / 4);
  const valueAt = STRETCHES[kind]({ random: new Random(1), samples, start, end, ...more });
  for (let at = start; at < end; at++) samples[at] = valueAt(at);
  return audio;
}

/** A disc of this length is read in two windows. It takes long, so it is drawn seldom. */
const LONG = { sectors: 8200, chance: 0.02 };
let pool: Uint8Array | undefined;

/** One seeded rip in several ranges. Awkward audio and damage gather where the ranges and windows meet. */
export async function ripAcrossSeams(seed: number) {
  const random = new Random(seed);
  const isLong = random.chance(LONG.chance);
  const sectors = isLong ? LONG.sectors : random.pick([150, 300, 400]);
  pool ??= music(LONG.sectors + 500);
  const from = 4 * random.below(500 * 588);
  const truth = pool.slice(from, from + sectors * 2352);
  const seams = Array.from({ length: isLong ? 0 : 1 + random.below(2) }, () => 1 + random.below(sectors - 1));
  const joints = isLong ? [sectors / 2] : seams.sort((left, right) => left - right);
  const edges = [...joints];
  for (let left = 1 + random.below(3); left > 0; left--) {
    const length = random.pick([40, 600, 5000, 30_000, 90_000]) * (isLong ? 16 : 1);
    const nearJoint = Math.max(0, random.pick(joints) * 588 - random.below(length + 1000));
    const start = random.chance(0.5) ? nearJoint : random.below(sectors * 588);
    const end = Math.min(sectors * 588, start + length);
    withStretch(truth, random.pick(Object.keys(STRETCHES)), start, end, { random });
    edges.push(Math.floor(start / 588), Math.floor(end / 588));
  }
  const nearEdge = (end) => Math.max(0, Math.min(end - 1, random.pick(edges) - random.below(10)));
  const faults = faultsFrom(random, sectors, seed, (end) => (random.chance(0.6) ? nearEdge(end) : random.below(end)));
  const { audio, doubts } = await ripOn(audioDisc(truth), faults, { seams, offset: faults.readOffset });
  // Under jitter no reader can know how long a constant is that begins with the disc.
  const opening = truth[0] === truth[1200] && truth[1] === truth[1201] ? [{ start: 0, end: faults.jitter ?? 0 }] : [];
  const wrongButConfirmed = wrongOutsideDoubts({ audio, doubts: [...doubts, ...opening] }, truth, faults);
  return { faults, truth, audio, doubts, isConfirmed: doubts.length === 0, wrongButConfirmed };
}
