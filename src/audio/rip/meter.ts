import { crc32, hex } from "../../../protocol/index.js";
import {
  type AudioChunk,
  type AudioDoubt,
  type AudioReader,
  lengthOf,
  merged,
  overlap,
  type Span,
  samplesIn,
  samplesOf,
  shifted,
  type Voucher,
  without,
} from "../../disc/audio/index.js";
import { lba, RAW_SECTOR_BYTES } from "../../disc/index.js";
import { AccurateRipSummer, EDGE_SAMPLES } from "../accuraterip/checksum.js";
import { type AccurateRipEntries, judgeChecksums } from "../accuraterip/database.js";
import { HIDDEN_TRACK, type Segment, samplesOfSegment } from "./segments.js";
import type { RippedTrack } from "./types.js";

const FULL_SCALE = 32_768;

/** The samples of a track, counted from its start, that its AccurateRip checksums cover. */
function covered(segment: Segment): Span {
  return {
    start: segment.first ? EDGE_SAMPLES : 0,
    end: samplesOfSegment(segment) - (segment.last ? EDGE_SAMPLES : 0),
  };
}

function voucherFor(segment: Segment, entries: AccurateRipEntries | undefined): Voucher | undefined {
  const known = entries?.[segment.number];
  if (!known) return undefined;
  return (pieces) => {
    const summer = new AccurateRipSummer(samplesOfSegment(segment), segment);
    for (const piece of pieces) summer.update(piece);
    return judgeChecksums(summer.checksums, known).status === "accurate" ? covered(segment) : undefined;
  };
}

/** The audio of the segments in order, in chunks that each lie within one. */
export async function* readSegments(
  reader: AudioReader,
  segments: readonly Segment[],
  entries: AccurateRipEntries | undefined,
): AsyncGenerator<[Segment, AudioChunk]> {
  // Without checksums to try, neighbours are read as one range, which saves seeks.
  const trackByTrack = segments.some(({ number }) => entries?.[number]);
  for (const [slot, range] of (trackByTrack ? segments : merged(segments)).entries()) {
    for await (const chunk of reader.read(range, trackByTrack ? voucherFor(segments[slot]!, entries) : undefined)) {
      const sectors = { start: chunk.start, end: chunk.start + chunk.audio.length / RAW_SECTOR_BYTES };
      for (const segment of segments) {
        const part = overlap(segment, sectors);
        if (lengthOf(part) === 0) continue;
        const { start, end } = shifted(part, -chunk.start);
        const audio = chunk.audio.subarray(start * RAW_SECTOR_BYTES, end * RAW_SECTOR_BYTES);
        const doubts = chunk.doubts.map((doubt) => ({ ...doubt, ...overlap(doubt, samplesIn(part)) })).filter(lengthOf);
        yield [segment, { start: lba(part.start), audio, doubts }];
      }
    }
  }
}

/** Gathers the checksums, peak and doubts of one track. */
export class TrackMeter {
  readonly #summer: AccurateRipSummer;
  readonly #doubts: AudioDoubt[] = [];
  #crc = 0;
  #peak = 0;
  #sectors = 0;

  constructor(private readonly segment: Segment) {
    this.#summer = new AccurateRipSummer(samplesOfSegment(segment), segment);
  }

  get isComplete(): boolean {
    return this.#sectors === lengthOf(this.segment);
  }

  add({ audio, doubts }: AudioChunk): void {
    this.#summer.update(audio);
    this.#crc = crc32(audio, this.#crc);
    this.#sectors += audio.length / RAW_SECTOR_BYTES;
    for (const doubt of doubts) this.#doubts.push(doubt);
    const samples = samplesOf(audio);
    let peak = this.#peak;
    for (let at = 0; at < samples.length; at++) {
      peak = Math.max(peak, Math.abs((samples[at]! << 16) >> 16), Math.abs(samples[at]! >> 16));
    }
    this.#peak = peak;
  }

  result(entries: AccurateRipEntries | undefined, fromDrive: boolean): Omit<RippedTrack, "file" | "title"> {
    const { segment } = this;
    const { checksums } = this.#summer;
    const compared = entries && segment.number !== HIDDEN_TRACK;
    const accurateRip = compared ? judgeChecksums(checksums, entries[segment.number]) : undefined;
    const accurate = accurateRip?.status === "accurate";
    // A match proves right the best guesses in the part that it covers.
    const proven = accurate ? [shifted(covered(segment), samplesIn(segment).start)] : [];
    const doubts = this.#doubts.flatMap((doubt) => without([doubt], proven).map((span) => ({ ...doubt, ...span })));
    const unmatched = fromDrive ? "confirmed" : "copied";
    return {
      number: segment.number,
      start: lba(segment.start),
      sectors: lengthOf(segment),
      preEmphasis: segment.track.flags.preEmphasis,
      status: doubts.length > 0 ? "unconfirmed" : accurate ? "accurate" : unmatched,
      crc32: hex(this.#crc, 8),
      accurateRipV1: hex(checksums.v1, 8),
      accurateRipV2: hex(checksums.v2, 8),
      accurateRip,
      peak: this.#peak / FULL_SCALE,
      doubts,
    };
  }
}
