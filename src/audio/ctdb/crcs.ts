// The CRC-32 of a stretch of audio at every shift, from one pass. The CRC of two parts in a row is the first part's,
// carried over the second part's length, XOR the second part's. So the CRCs up to a stretch's two ends give its own.
import { crc32 } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { lengthOf, SAMPLE_BYTES, type Span, shifted } from "../../disc/audio/index.js";
import { type DiscAudio, piecesOf } from "../disc-audio.js";
import { CTDB_REACH } from "./layout.js";

const REVERSED_POLYNOMIAL = 0xedb88320;
/** In a CRC's reversed order of bits, the top one is x^0. */
const ONE = 1 << 31;
const SHIFTS = 2 * CTDB_REACH + 1;

function multiply(left: number, right: number): number {
  let product = 0;
  for (let bits = left | 0, term = right | 0; bits !== 0; bits <<= 1) {
    if (bits < 0) product ^= term;
    term = (term >>> 1) ^ (term & 1 ? REVERSED_POLYNOMIAL : 0);
  }
  return product;
}

/** What a CRC is multiplied by when this many samples follow. */
function carryOver(samples: number): number {
  let factor = ONE;
  // The polynomial without its top term is x^32, which carries over one sample.
  for (let rest = samples, square = REVERSED_POLYNOMIAL; rest > 0; rest >>>= 1, square = multiply(square, square)) {
    if (rest & 1) factor = multiply(factor, square);
  }
  return factor;
}

/** The CRCs, at each shift, of one stretch followed by another of `samples`. */
export function joinCrcs(first: Uint32Array, second: Uint32Array, samples: number): Uint32Array {
  const factor = carryOver(samples);
  return first.map((crc, at) => multiply(crc, factor) ^ second[at]!);
}

async function runningCrcs(audio: DiscAudio, start: number, crc: number): Promise<Uint32Array> {
  const bytes = await audio({ start, end: start + SHIFTS - 1 });
  const crcs = new Uint32Array(SHIFTS).fill(crc);
  for (let at = 1; at < SHIFTS; at++) {
    crcs[at] = crc32(bytes.subarray((at - 1) * SAMPLE_BYTES, at * SAMPLE_BYTES), crcs[at - 1]);
  }
  return crcs;
}

export async function crcOf(audio: DiscAudio, span: Span, options: AbortOptions): Promise<number> {
  let crc = 0;
  for await (const piece of piecesOf(audio, span, options)) crc = crc32(piece, crc);
  return crc;
}

/** The CRC of `span` at every shift, from `-CTDB_REACH` up. */
export async function slidingCrcs(audio: DiscAudio, span: Span, options: AbortOptions): Promise<Uint32Array> {
  if (lengthOf(span) === 0) return new Uint32Array(SHIFTS);
  const earliest = shifted(span, -CTDB_REACH);
  const toStart = await runningCrcs(audio, earliest.start, 0);
  const toEnd = await runningCrcs(audio, earliest.end, await crcOf(audio, earliest, options));
  return joinCrcs(toStart, toEnd, lengthOf(span));
}
