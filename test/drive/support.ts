import { buildDisc } from "../../sim/disc/build-disc.js";
import { simulateDrive } from "../../sim/drive/drive.js";
import { Random } from "../../sim/random.js";
import { readSecurely } from "../../src/disc/audio/read.js";
import { without } from "../../src/disc/audio/spans.js";
import { Drive } from "../../src/drive/drive.js";

/** Tones with some noise: it never repeats, and its byte order can be told from the samples. */
export function music(sectors: number, seed = 1) {
  const random = new Random(seed);
  const words = new Int16Array(sectors * 1176);
  for (let at = 0; at < words.length; at++) {
    words[at] = 9000 * Math.sin((at >> 1) / (at & 1 ? 31 : 47) + seed) + random.below(200);
  }
  return new Uint8Array(words.buffer);
}

const samples = (bytes: Uint8Array) =>
  bytes.byteOffset % 4
    ? samples(new Uint8Array(bytes))
    : new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);

/**
 * How many samples, up to 1,000, are wrong and in no doubt. Only those that the read offset puts beyond the disc are
 * excused. Under jitter no reader can know where the audio lies as a whole, so one shift within the jitter is allowed.
 */
export function wrongOutsideDoubts({ audio, doubts = [] }, truth: Uint8Array, { jitter = 0, readOffset = 0 } = {}) {
  const [ours, right] = [samples(audio), samples(truth)];
  if (ours.length !== right.length) throw new Error(`The rip has ${ours.length} samples, not ${right.length}.`);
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
  const isExact = () => {
    const edges = [
      { start: 0, end: Math.max(0, -readOffset) },
      { start: right.length - Math.max(0, readOffset), end: right.length },
    ];
    const same = ({ start, end }) =>
      Buffer.compare(audio.subarray(4 * start, 4 * end), truth.subarray(4 * start, 4 * end)) === 0;
    return without([{ start: 0, end: right.length }], [...doubts, ...edges]).every(same);
  };
  if (isExact()) return 0;
  // A coarse look ranks the shifts, so that the full count of a bad one ends early.
  const shifts = Array.from({ length: 2 * jitter + 1 }, (_, index) => index - jitter);
  const ranked = shifts.map((shift) => [wrongAt(shift, Infinity, 4999), shift]).sort(([left], [right]) => left - right);
  return ranked.reduce((least, [coarse, shift]) => (coarse < least ? wrongAt(shift, least) : least), 1000);
}

export const audioDisc = (data: Uint8Array) => buildDisc({ tracks: [{ type: "audio", data }] });

export async function readAll(disc, options = {}, start = 0, count = disc.toc.leadOut - start) {
  const chunks = [];
  for await (const chunk of readSecurely(disc, start, count, options)) chunks.push(chunk);
  return { audio: Buffer.concat(chunks.map(({ audio }) => audio)), doubts: chunks.flatMap(({ doubts }) => doubts) };
}

/** Reads all the audio of `disc` on a simulated drive. Like a rip of several tracks, it starts anew at each of `seams`. */
export async function ripOn(disc, faults = {}, { seams = [], ...options } = {}) {
  const warnings = [];
  const simulated = simulateDrive({ disc, seed: 1, ...faults });
  const loaded = await new Drive(simulated).openDisc();
  const reading = { ...options, onWarning: ({ code }) => warnings.push(code) };
  const [starts, parts] = [[0, ...seams, disc.toc.leadOut], []];
  for (let at = 1; at < starts.length; at++)
    parts.push(await readAll(loaded, reading, starts[at - 1], starts[at] - starts[at - 1]));
  const [audio, doubts] = [Buffer.concat(parts.map((part) => part.audio)), parts.flatMap((part) => part.doubts)];
  return { audio, doubts, warnings, statistics: simulated.statistics, seconds: simulated.clock.now() / 1000 };
}
