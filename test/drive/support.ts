import { Random } from "../../sim/random.js";

/** Tones with some noise: it never repeats, and its byte order can be told from the samples. */
export function music(sectors: number, seed = 1) {
  const random = new Random(seed);
  const words = new Int16Array(sectors * 1176);
  for (let at = 0; at < words.length; at++) {
    words[at] = 9000 * Math.sin((at >> 1) / (at & 1 ? 31 : 47) + seed) + random.below(200);
  }
  return new Uint8Array(words.buffer);
}

const samples = (bytes: Uint8Array) => new Uint32Array(new Uint8Array(bytes).buffer);

/**
 * How many samples are wrong and in no doubt. Only those that the read offset puts beyond the disc are excused. Under
 * jitter no reader can know where the audio lies as a whole, so one shift within the jitter is allowed.
 */
export function wrongOutsideDoubts({ audio, doubts = [] }, truth: Uint8Array, { jitter = 0, readOffset = 0 } = {}) {
  const [ours, right] = [samples(audio), samples(truth)];
  const excused = new Uint8Array(right.length);
  for (const { start, end } of doubts) excused.fill(1, start, end);
  excused.fill(1, ...(readOffset > 0 ? [right.length - readOffset] : [0, -readOffset]));
  const wrongAt = (shift: number, most: number, step = 1) => {
    let wrong = 0;
    for (let at = 0; at < right.length && wrong < most; at += step) {
      const place = at + shift;
      if (!excused[at] && ours[at] !== (place >= 0 && place < right.length ? right[place] : 0)) wrong++;
    }
    return wrong;
  };
  // A coarse look ranks the shifts, so that the full count of a bad one ends early.
  const shifts = Array.from({ length: 2 * jitter + 1 }, (_, index) => index - jitter);
  const ranked = shifts.map((shift) => [wrongAt(shift, Infinity, 997), shift]).sort(([left], [right]) => left - right);
  return ranked.reduce((least, [coarse, shift]) => (coarse < least ? wrongAt(shift, least) : least), Infinity);
}
