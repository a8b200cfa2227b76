// Ours because a CHD holds thousands of short LZMA streams without headers. Packages want a header and set up a
// dictionary for each stream, which makes even a native one slower than this.

// Where each group of probabilities starts. A CHD always has 3 bits of literal context and 2 of position.
const IS_MATCH = 0;
const IS_REPEAT = 48;
const IS_NOT_FIRST = 60;
const IS_NOT_SECOND = 72;
const IS_NOT_THIRD = 84;
const IS_LONG = 96;
const SLOTS = 144;
const LOW_DISTANCES = 400;
const ALIGNMENT = 528;
const MATCH_LENGTH = 544;
const REPEAT_LENGTH = 868;
const LITERALS = 1192;
const LITERAL_SIZE = 0x300;
/** States below this follow a literal. */
const MATCH_STATES = 7;
const EVEN_ODDS = 1024;
/** `(p - this) >> 5` is minus the step by which a zero raises probability `p`. */
const RISE = 2017;

const odds = new Uint16Array(LITERALS + 8 * LITERAL_SIZE);

/** The range decoder. Its unsigned 32-bit numbers are held as signed ones, which the engine keeps in registers. */
class RangeDecoder {
  range = -1;
  code = 0;
  at = 5;

  constructor(readonly input: Uint8Array) {
    for (let at = 1; at < 5; at++) this.code = (this.code << 8) | input[at]!;
  }

  bit(slot: number): number {
    this.#refill();
    const chance = odds[slot]!;
    const bound = Math.imul(this.range >>> 11, chance);
    if (this.code >>> 0 < bound >>> 0) {
      this.range = bound;
      odds[slot] = chance - ((chance - RISE) >> 5);
      return 0;
    }
    this.range = (this.range - bound) | 0;
    this.code = (this.code - bound) | 0;
    odds[slot] = chance - (chance >> 5);
    return 1;
  }

  /** A number below `size`, highest bit first. These bits are hard to foresee, so masks stand in for branches. */
  tree(base: number, size: number): number {
    const { input } = this;
    let range = this.range | 0;
    let code = this.code | 0;
    let node = 1;
    let chance = odds[base + 1]!;
    do {
      if (range >>> 24 === 0) {
        range <<= 8;
        code = (code << 8) | input[this.at++]!;
      }
      // Both are fetched now, so that the next step need not wait for memory.
      const afterZero = odds[base + node + node]!;
      const afterOne = odds[base + node + node + 1]!;
      const bound = Math.imul(range >>> 11, chance);
      const one = (+(code >>> 0 < bound >>> 0) - 1) | 0;
      range = (bound + (one & (range - bound - bound))) | 0;
      code = (code - (bound & one)) | 0;
      odds[base + node] = chance - ((chance - (~one & RISE)) >> 5);
      node = ((node << 1) - one) | 0;
      chance = afterZero ^ ((afterZero ^ afterOne) & one);
    } while (node < size);
    this.range = range;
    this.code = code;
    return node - size;
  }

  /** A literal after a match, whose odds follow the byte that the match would have given for as long as they agree. */
  matchedLiteral(base: number, expected: number): number {
    const { input } = this;
    let range = this.range | 0;
    let code = this.code | 0;
    let node = 1;
    for (let agrees = 0x100, rest = expected << 1; node < 0x100; rest <<= 1) {
      if (range >>> 24 === 0) {
        range <<= 8;
        code = (code << 8) | input[this.at++]!;
      }
      const slot = (base + agrees + (rest & agrees) + node) | 0;
      const chance = odds[slot]!;
      const bound = Math.imul(range >>> 11, chance);
      const one = (+(code >>> 0 < bound >>> 0) - 1) | 0;
      range = (bound + (one & (range - bound - bound))) | 0;
      code = (code - (bound & one)) | 0;
      odds[slot] = chance - ((chance - (~one & RISE)) >> 5);
      node = ((node << 1) - one) | 0;
      agrees &= ~(rest ^ one);
    }
    this.range = range;
    this.code = code;
    return node & 0xff;
  }

  /** A number of `count` bits, lowest first. */
  reversed(base: number, count: number): number {
    const bits = this.tree(base, 1 << count);
    let value = 0;
    for (let at = 0; at < count; at++) value = (value << 1) | ((bits >> at) & 1);
    return value;
  }

  direct(count: number): number {
    let value = 0;
    for (let left = count; left > 0; left--) {
      this.#refill();
      this.range = (this.range >>> 1) | 0;
      const zero = (this.code - this.range) >> 31;
      this.code = (this.code - (this.range & ~zero)) | 0;
      value = ((value << 1) + 1 + zero) | 0;
    }
    return value;
  }

  #refill(): void {
    if (this.range >>> 24 !== 0) return;
    this.range <<= 8;
    this.code = (this.code << 8) | this.input[this.at++]!;
  }
}

function readLength(coder: RangeDecoder, base: number, phase: number): number {
  if (coder.bit(base) === 0) return 2 + coder.tree(base + 4 + phase * 8, 8);
  if (coder.bit(base + 1) === 0) return 10 + coder.tree(base + 36 + phase * 8, 8);
  return 18 + coder.tree(base + 68, 256);
}

/** One less than the distance; negative for the end mark and for nonsense. */
function readDistance(coder: RangeDecoder, length: number): number {
  const slot = coder.tree(SLOTS + Math.min(length - 2, 3) * 64, 64);
  if (slot < 4) return slot;
  const bits = (slot >> 1) - 1;
  const top = (2 | (slot & 1)) << bits;
  if (slot < 14) return top | coder.reversed(LOW_DISTANCES + top - slot, bits);
  return top | (coder.direct(bits - 4) << 4) | coder.reversed(ALIGNMENT, 4);
}

/** The last four distances, latest first. */
const recent = new Int32Array(4);

function promote(from: number, distance: number): void {
  for (let at = from; at > 0; at--) recent[at] = recent[at - 1]!;
  recent[0] = distance;
}

/** The length of a match at a recent distance, which it makes the latest. */
function readRepeat(coder: RangeDecoder, state: number, phase: number): number {
  if (coder.bit(IS_NOT_FIRST + state) === 1) {
    const which = coder.bit(IS_NOT_SECOND + state) === 0 ? 1 : 2 + coder.bit(IS_NOT_THIRD + state);
    promote(which, recent[which]!);
  } else if (coder.bit(IS_LONG + state * 4 + phase) === 0) return 1;
  return readLength(coder, REPEAT_LENGTH, phase);
}

/** Fills `output` from a bare LZMA stream; false if the stream is damaged. It never writes more than fits. */
export function decodeLzma(input: Uint8Array, output: Uint8Array): boolean {
  const coder = new RangeDecoder(input);
  odds.fill(EVEN_ODDS);
  recent.fill(0);
  let state = 0;
  for (let at = 0; at < output.length; ) {
    if (coder.bit(IS_MATCH + state * 4 + (at & 3)) === 0) {
      const base = LITERALS + (at === 0 ? 0 : output[at - 1]! >> 5) * LITERAL_SIZE;
      output[at] =
        state < MATCH_STATES ? coder.tree(base, 256) : coder.matchedLiteral(base, output[at - recent[0]! - 1]!);
      at++;
      state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
      continue;
    }
    let length: number;
    if (coder.bit(IS_REPEAT + state) === 0) {
      length = readLength(coder, MATCH_LENGTH, at & 3);
      promote(3, readDistance(coder, length));
      state = state < MATCH_STATES ? 7 : 10;
    } else {
      length = readRepeat(coder, state, at & 3);
      state = state >= MATCH_STATES ? 11 : length === 1 ? 9 : 8;
    }
    const back = recent[0]! + 1;
    if (back < 1 || back > at || at + length > output.length) return false;
    for (const end = at + length; at < end; at++) output[at] = output[at - back]!;
  }
  return coder.at <= input.length;
}
