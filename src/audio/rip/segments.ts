import { DiscwireError } from "../../../protocol/index.js";
import { lengthOf, type Span } from "../../disc/audio/index.js";
import {
  isAudio,
  SAMPLES_PER_SECTOR,
  type Toc,
  type Track,
  trackBegin,
  trackEnd,
  trackNumbered,
} from "../../disc/index.js";
import type { AccurateRipPosition } from "../accuraterip/checksum.js";

/** The number given to audio before index 1 of the first track. */
export const HIDDEN_TRACK = 0;

/** The sectors that are ripped as one track: from its index 1 to the next track's, so with that one's pregap. */
export interface Segment extends Span, AccurateRipPosition {
  readonly number: number;
  /** For the hidden track, the track whose pregap it is. */
  readonly track: Track;
}

export const samplesOfSegment = (segment: Span): number => lengthOf(segment) * SAMPLES_PER_SECTOR;

/** Every audio track of a disc, without the hidden one. */
export function audioSegments({ tracks }: Toc): Segment[] {
  const audio = tracks.filter(isAudio);
  if (audio.length === 0) {
    throw new DiscwireError("no-audio", "The disc has no audio tracks.", { hint: "Use `disc extract` for its files." });
  }
  return audio.map((track, slot) => {
    const next = audio[slot + 1];
    const end = next && trackBegin(next) === trackEnd(track) ? next.start : trackEnd(track);
    return { number: track.number, track, start: Math.max(0, track.start), end, first: slot === 0, last: !next };
  });
}

export function hiddenSegment({ tracks }: Toc): Segment | undefined {
  const track = tracks[0]!;
  const segment = { number: HIDDEN_TRACK, track, start: Math.max(0, trackBegin(track)), end: track.start };
  return isAudio(track) && lengthOf(segment) > 0 ? segment : undefined;
}

/** The tracks of these numbers, in the disc's order. */
export function chosenSegments(toc: Toc, numbers: readonly number[]): Segment[] {
  const all = [hiddenSegment(toc) ?? [], audioSegments(toc)].flat();
  if (numbers.length === 0) throw new DiscwireError("bad-argument", "The list of tracks to rip is empty.");
  for (const number of numbers) {
    if (all.some((segment) => segment.number === number)) continue;
    if (number === HIDDEN_TRACK)
      throw new DiscwireError("track-missing", "The disc has no audio before its first track.");
    throw new DiscwireError("not-audio", `Track ${trackNumbered(toc, number).number} holds data, not audio.`);
  }
  return all.filter(({ number }) => numbers.includes(number));
}
