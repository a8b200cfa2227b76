import { DiscwireError } from "../../../protocol/index.js";
import { lengthOf, type Span } from "../../disc/audio/index.js";
import {
  isAudio,
  isListedAsAudio,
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
    throw new DiscwireError("no-audio", "The disc has no audio tracks.", { hint: "Extract its files instead." });
  }
  const listed = audio.filter(isListedAsAudio);
  return audio.map((track, slot) => {
    const next = audio[slot + 1];
    const end = next && trackBegin(next) === trackEnd(track) ? next.start : trackEnd(track);
    const [first, last] = [track === listed[0], track === listed.at(-1)];
    return { number: track.number, track, start: Math.max(0, track.start), end, first, last };
  });
}

export function hiddenSegment({ tracks }: Toc): Segment | undefined {
  const track = tracks[0]!;
  const segment = { number: HIDDEN_TRACK, track, start: Math.max(0, trackBegin(track)), end: track.start };
  return isAudio(track) && lengthOf(segment) > 0 ? segment : undefined;
}

/** Every audio track, with the hidden one if there is one. */
export const allSegments = (toc: Toc): Segment[] => [hiddenSegment(toc) ?? [], audioSegments(toc)].flat();

/** The tracks of these numbers, in the disc's order. */
export function chosenSegments(toc: Toc, numbers: readonly number[]): Segment[] {
  const all = allSegments(toc);
  if (numbers.length === 0) throw new DiscwireError("bad-argument", "The list of tracks to rip is empty.");
  for (const number of numbers) {
    if (all.some((segment) => segment.number === number)) continue;
    if (number === HIDDEN_TRACK)
      throw new DiscwireError("track-missing", "The disc has no audio before its first track.");
    throw new DiscwireError("not-audio", `Track ${trackNumbered(toc, number).number} holds data, not audio.`);
  }
  return all.filter(({ number }) => numbers.includes(number));
}
