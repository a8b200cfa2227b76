import { weighSamples } from "../../codecs/index.js";
import { SAMPLE_BYTES, samplesOf } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";

/** The five sectors at each edge of a disc that drives with an offset cannot all reach. */
export const EDGE_SAMPLES = 5 * SAMPLES_PER_SECTOR;
/** The sector of each track whose own checksum is stored for finding offsets. */
export const PROBE_SECTOR = 450;

/** A track's two AccurateRip checksums, as unsigned 32-bit numbers. @public */
export interface AccurateRipChecksums {
  /** The older one: the sum of each sample times its place, cut to 32 bits. */
  readonly v1: number;
  /** The newer one, which adds the upper halves of those products too. */
  readonly v2: number;
}

/** Whether a track is the disc's first or last audio track, whose outer five sectors do not count. @public */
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
    const count = Math.floor(audio.length / SAMPLE_BYTES);
    const from = Math.max(0, this.#lowest - this.#seen - 1);
    const end = Math.max(from, Math.min(count, this.#highest - this.#seen));
    const { low, high } = weighSamples(audio.subarray(from * SAMPLE_BYTES, end * SAMPLE_BYTES), this.#seen + from + 1);
    this.#low = (this.#low + low) | 0;
    this.#high = (this.#high + high) | 0;
    this.#seen += count;
  }

  get checksums(): AccurateRipChecksums {
    return { v1: this.#low >>> 0, v2: (this.#low + this.#high) >>> 0 };
  }
}

/** The AccurateRip checksums of one track's CD audio, from its index 1 to the next track's. @public */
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
