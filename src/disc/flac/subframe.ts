import { type BitReader, damagedFlac } from "./bits.js";

const FIXED_PREDICTORS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];
const [CONSTANT, VERBATIM, FIXED, LINEAR] = [0, 1, 8, 32];
const SHORT_ORDER = 8;

function readResidual(bits: BitReader, samples: Int32Array, count: number, order: number): void {
  const method = bits.unsigned(2);
  const partitionOrder = bits.unsigned(4);
  const length = count >> partitionOrder;
  if (method > 1 || length << partitionOrder !== count || length < order) throw damagedFlac("its residual is invalid");
  const width = 4 + method;
  for (let from = order, to = length; to <= count; from = to, to += length) {
    const parameter = bits.unsigned(width);
    if (parameter < (1 << width) - 1) bits.rice(samples, from, to, parameter);
    else {
      const size = bits.unsigned(5);
      for (let at = from; at < to; at++) samples[at] = size === 0 ? 0 : (bits.wide(size) << (32 - size)) >> (32 - size);
    }
  }
}

/** Any order, in doubles, which hold the largest possible sum exactly. */
function predictLong(samples: Int32Array, from: number, to: number, weights: readonly number[], shift: number): void {
  const scale = 2 ** -shift;
  for (let at = from; at < to; at++) {
    let sum = 0;
    for (let back = 0; back < weights.length; back++) sum += weights[back]! * samples[at - 1 - back]!;
    samples[at]! += Math.floor(sum * scale);
  }
}

/** Up to eight weights whose sum fits 32 bits, with the history kept in variables: three times as fast. */
function predictShort(samples: Int32Array, to: number, weights: readonly number[], shift: number): void {
  const weight = (back: number): number => (weights[back] ?? 0) | 0;
  const [w0, w1, w2, w3] = [weight(0), weight(1), weight(2), weight(3)];
  const [w4, w5, w6, w7] = [weight(4), weight(5), weight(6), weight(7)];
  let [s0, s1, s2, s3] = [samples[7]!, samples[6]!, samples[5]!, samples[4]!];
  let [s4, s5, s6, s7] = [samples[3]!, samples[2]!, samples[1]!, samples[0]!];
  for (let at = SHORT_ORDER; at < to; at++) {
    const older = (Math.imul(w7, s7) + Math.imul(w6, s6) + Math.imul(w5, s5) + Math.imul(w4, s4)) | 0;
    const sum = (older + Math.imul(w3, s3) + Math.imul(w2, s2) + Math.imul(w1, s1) + Math.imul(w0, s0)) | 0;
    s7 = s6;
    s6 = s5;
    s5 = s4;
    s4 = s3;
    s3 = s2;
    s2 = s1;
    s1 = s0;
    s0 = (samples[at]! + (sum >> shift)) | 0;
    samples[at] = s0;
  }
}

function readPredictor(bits: BitReader, order: number): [weights: number[], shift: number] {
  const precision = bits.unsigned(4) + 1;
  const shift = bits.signed(5);
  if (precision === 16 || shift < 0) throw damagedFlac("its predictor is invalid");
  const weights: number[] = [];
  while (weights.length < order) weights.push(bits.signed(precision));
  return [weights, shift];
}

function readPredicted(bits: BitReader, samples: Int32Array, count: number, depth: number, type: number): void {
  const fixed = type < LINEAR ? FIXED_PREDICTORS[type - FIXED] : undefined;
  const order = fixed?.length ?? type - LINEAR + 1;
  if ((type < LINEAR && !fixed) || order > count) throw damagedFlac("a subframe is of no known type");
  for (let at = 0; at < order; at++) samples[at] = bits.signed(depth);
  const [weights, shift] = fixed ? [fixed, 0] : readPredictor(bits, order);
  readResidual(bits, samples, count, order);
  const gain = weights.reduce((total, weight) => total + Math.abs(weight), 0);
  const isShort = order <= SHORT_ORDER && count > SHORT_ORDER && gain * 2 ** (depth - 1) < 2 ** 31;
  predictLong(samples, order, isShort ? SHORT_ORDER : count, weights, shift);
  if (isShort) predictShort(samples, count, weights, shift);
}

/** Decodes one channel of a frame: `count` samples of `sampleBits` bits. */
export function readSubframe(bits: BitReader, samples: Int32Array, count: number, sampleBits: number): void {
  const type = bits.unsigned(7);
  const wasted = bits.unsigned(1) ? bits.unary() + 1 : 0;
  const depth = sampleBits - wasted;
  if (type >= 64 || depth < 1) throw damagedFlac("a subframe's header is invalid");
  if (type === CONSTANT) samples.fill(bits.signed(depth), 0, count);
  else if (type === VERBATIM) for (let at = 0; at < count; at++) samples[at] = bits.signed(depth);
  else readPredicted(bits, samples, count, depth, type);
  if (wasted > 0) for (let at = 0; at < count; at++) samples[at]! <<= wasted;
}
