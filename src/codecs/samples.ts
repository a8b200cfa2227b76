// Work on 16-bit little-endian samples that whole discs pass through.
import { inPieces } from "./small-module.js";

/** Swaps the bytes of each 16-bit word. */
export function swapInPlace(bytes: Uint8Array): void {
  inPieces(bytes, ({ calls, at, piece }, length, offset) => {
    calls.swapPairs(at, length);
    bytes.set(piece.subarray(0, length), offset);
  });
}

/** The largest size of any sample, up to 32768. */
export function peakOf(audio: Uint8Array): number {
  let peak = 0;
  inPieces(audio, ({ calls, at }, length) => {
    peak = Math.max(peak, calls.peak(at, length));
  });
  return peak;
}

/**
 * Multiplies each stereo sample, as an unsigned 32-bit word, by a weight that rises by one from `firstWeight`. Gives the
 * sums of the products' low and high halves, each cut to 32 bits.
 */
export function weighSamples(audio: Uint8Array, firstWeight: number): { low: number; high: number } {
  let [low, high] = [0, 0];
  inPieces(audio, ({ calls, at }, length, offset) => {
    const sums = calls.weigh(at, length, firstWeight + offset / 4);
    low = (low + Number(BigInt.asIntN(32, sums))) | 0;
    high = (high + Number(sums >> 32n)) | 0;
  });
  return { low, high };
}
