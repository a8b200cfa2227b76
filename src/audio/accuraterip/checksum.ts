import { samplesOf } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";

/** The five sectors at each edge of a disc that drives with an offset cannot all reach. */
export const EDGE_SAMPLES = 5 * SAMPLES_PER_SECTOR;
/** The sector of each track whose own checksum is stored for finding offsets. */
export const PROBE_SECTOR = 450;
const TWO_TO_32 = 2 ** 32;

/** A track's two AccurateRip checksums, as unsigned 32-bit numbers. */
export interface AccurateRipChecksums {
  /** The older one: the sum of each sample times its place, cut to 32 bits. */
  readonly v1: number;
  /** The newer one, which adds the upper halves of those products too. */
  readonly v2: number;
}

/** Whether a track is the disc's first or last audio track, whose outer five sectors do not count. */
export interface AccurateRipPosition {
  /** It is the first audio track, even if a data track comes before it. */
  readonly first?: boolean;
  /** It is the last audio track. */
  readonly last?: boolean;
}

/** Sums a track that arrives in pieces. */
export class AccurateRipSummer {
  readonly #lowest: number;
  readonly #highest: number;
  #seen: number;
  #low = 0;
  #high = 0;

  /** `lead` samples come before the track; they, and any after its end, are passed over. */
  constructor(samples: number, { first, last }: AccurateRipPosition, lead = 0) {
    this.#lowest = first ? EDGE_SAMPLES : 1;
    this.#highest = last ? samples - EDGE_SAMPLES : samples;
    this.#seen = -lead;
  }

  update(audio: Uint8Array): void {
    const samples = samplesOf(audio);
    const firstWeight = this.#seen + 1;
    const end = Math.min(samples.length, this.#highest - this.#seen);
    let [low, high] = [this.#low, this.#high];
    for (let at = Math.max(0, this.#lowest - firstWeight); at < end; at++) {
      const sample = samples[at]!;
      const lowHalf = Math.imul(sample, firstWeight + at);
      low = (low + lowHalf) | 0;
      // The float product is off by a few hundred at most, which rounding to a multiple of 2^32 removes.
      high = (high + (((sample * (firstWeight + at) - (lowHalf >>> 0)) / TWO_TO_32 + 0.5) | 0)) | 0;
    }
    [this.#low, this.#high] = [low, high];
    this.#seen += samples.length;
  }

  get checksums(): AccurateRipChecksums {
    return { v1: this.#low >>> 0, v2: (this.#low + this.#high) >>> 0 };
  }
}

/** The AccurateRip checksums of one track's CD audio, from its index 1 to the next track's. */
export function accurateRipChecksums(audio: Uint8Array, position: AccurateRipPosition = {}): AccurateRipChecksums {
  const summer = new AccurateRipSummer(samplesOf(audio).length, position);
  summer.update(audio);
  return summer.checksums;
}

/** The v1 checksum of every sector-long window of `audio`, by the sample it starts at. */
export function windowChecksums(audio: Uint8Array): Uint32Array {
  const samples = samplesOf(audio);
  const checksums = new Uint32Array(Math.max(0, samples.length - SAMPLES_PER_SECTOR + 1));
  let [weighted, plain] = [0, 0];
  for (let at = 0; at < samples.length; at++) {
    // Sliding on by one lowers every weight by one, which takes the oldest sample's to nothing.
    weighted = (weighted - plain + Math.imul(samples[at]!, SAMPLES_PER_SECTOR)) | 0;
    plain = (plain + samples[at]! - (at >= SAMPLES_PER_SECTOR ? samples[at - SAMPLES_PER_SECTOR]! : 0)) | 0;
    if (at >= SAMPLES_PER_SECTOR - 1) checksums[at - SAMPLES_PER_SECTOR + 1] = weighted;
  }
  return checksums;
}
