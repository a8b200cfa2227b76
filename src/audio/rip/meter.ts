import { hex } from "../../../protocol/index.js";
import { peakOf } from "../../codecs/index.js";
import { quickCrc32 } from "../../core/index.js";
import { AccurateRipSummer } from "../accuraterip/checksum.js";
import { type Segment, samplesOfSegment } from "./segments.js";
import type { RippedTrack } from "./types.js";

const FULL_SCALE = 32_768;

export type TrackMeasures = Pick<RippedTrack, "crc32" | "accurateRipV1" | "accurateRipV2" | "peak">;

/** Gathers the checksums and peak of one track, from the very bytes that go into its file. */
export class TrackMeter {
  readonly #summer: AccurateRipSummer;
  #crc = 0;
  #peak = 0;

  constructor(segment: Segment) {
    this.#summer = new AccurateRipSummer(samplesOfSegment(segment), segment);
  }

  add(audio: Uint8Array): void {
    this.#summer.update(audio);
    this.#crc = quickCrc32(audio, this.#crc);
    this.#peak = Math.max(this.#peak, peakOf(audio));
  }

  get measures(): TrackMeasures {
    const { v1, v2 } = this.#summer.checksums;
    return {
      crc32: hex(this.#crc, 8),
      accurateRipV1: hex(v1, 8),
      accurateRipV2: hex(v2, 8),
      peak: this.#peak / FULL_SCALE,
    };
  }
}
