// Which audio a rip takes, and a word about all that it leaves out.
import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import { type AbortOptions, closable, type WorkOptions } from "../../core/index.js";
import { lengthOf, merged, samplesIn } from "../../disc/audio/index.js";
import { type Disc, findSync, isAudio, lba, SAMPLES_PER_SECTOR, type Track } from "../../disc/index.js";
import { piecesOf } from "../disc-audio.js";
import { audioSegments, chosenSegments, HIDDEN_TRACK, hiddenSegment, type Segment } from "./segments.js";

import { doubtsWithin, type RipAudio } from "./store.js";
import type { RipOptions } from "./types.js";

const VOLUME_DESCRIPTOR = 16;
const PLACES_PROBED = 16;

/** Two sectors hold a whole sync pattern even where data was read as audio, and lies shifted. */
async function probe(
  disc: Disc,
  start: number,
  count: number,
  { signal }: AbortOptions,
): Promise<Uint8Array | undefined> {
  try {
    return await disc.readRaw(lba(start), Math.min(count, 2), { signal });
  } catch (error) {
    if (isDiscwireError(error) && error.code.startsWith("sector-")) return undefined;
    throw error;
  }
}

/** Data has a sync pattern in every sector. A blank track is taken at its word. */
async function soundsLikeAudio(disc: Disc, { start, sectors }: Track, options: AbortOptions): Promise<boolean> {
  let hasSound = false;
  for (let place = 0; place < PLACES_PROBED; place++) {
    const before = Math.floor((place * sectors) / PLACES_PROBED);
    const raw = await probe(disc, start + before, sectors - before, options);
    if (!raw || findSync(raw, 0) >= 0) return false;
    hasSound ||= raw.some(Boolean);
  }
  return hasSound;
}

/** The disc, with the audio tracks that an image calls data as audio. A drive's disc tells them apart by itself. */
export async function withTrueTracks(disc: Disc, options: AbortOptions): Promise<Disc> {
  if (disc.careful) return disc;
  const tracks: Track[] = [];
  for (const track of disc.toc.tracks) {
    const isMislabelled = !isAudio(track) && (await soundsLikeAudio(disc, track, options));
    tracks.push(isMislabelled ? { ...track, type: "audio", listedAsData: true } : track);
  }
  if (tracks.every((track) => disc.toc.tracks.includes(track))) return disc;
  const { name, format, sourceFiles, hiddenData } = disc;
  return {
    ...{
      name,
      format,
      sourceFiles,
      hiddenData,
      toc: { ...disc.toc, tracks },
      confirmReads: disc.confirmReads?.bind(disc),
    },
    ...{ readRaw: disc.readRaw.bind(disc), readData: disc.readData.bind(disc) },
    ...{ readSubcodeQ: disc.readSubcodeQ.bind(disc), readText: disc.readText.bind(disc) },
    ...closable(() => {}),
  };
}

/** The tracks that the options ask for. It reads nothing, so a wrong choice fails at once. */
export function listedSegments({ toc }: Disc, { tracks, single }: RipOptions): Segment[] {
  const segments = tracks ? chosenSegments(toc, tracks) : audioSegments(toc);
  if (single && merged(segments).length > 1) {
    throw new DiscwireError("tracks-apart", "One file can only hold audio tracks that follow each other.", {
      hint: "Rip by track, or set `tracks` to an unbroken range.",
    });
  }
  return segments;
}

/** A CD-i Ready disc keeps its program where a hidden track would be, and as sound that is loud noise. */
export async function withHiddenTrack(disc: Disc, listed: readonly Segment[], options: RipOptions): Promise<Segment[]> {
  const hidden = options.tracks || options.hidden === false ? undefined : hiddenSegment(disc.toc);
  if (!hidden) return [...listed];
  const isLong = lengthOf(hidden) >= VOLUME_DESCRIPTOR + 2;
  const raw = isLong ? await probe(disc, hidden.start + VOLUME_DESCRIPTOR, 2, options) : undefined;
  if (!disc.hiddenData && !(raw && findSync(raw, 0) >= 0)) return [hidden, ...listed];
  const message = "The space before the first track holds data, and is left out.";
  options.onWarning?.({ code: "hidden-data", message });
  return [...listed];
}

export function warnOfDataTracks({ toc }: Disc, segments: readonly Segment[], options: RipOptions): void {
  const name = (tracks: readonly { number: number }[]): string => tracks.map(({ number }) => number).join(", ");
  const data = options.tracks ? [] : toc.tracks.filter((track) => !isAudio(track));
  if (data.length > 0) {
    const message = `Track ${name(data)} holds data, and is left out.`;
    options.onWarning?.({ code: "data-left-out", message, hint: "Dump the disc to keep all of it." });
  }
  const mislabelled = segments.filter(({ track }) => track.listedAsData);
  if (mislabelled.length > 0) {
    const message = `Track ${name(mislabelled)} is listed as data but holds audio, so it is ripped as audio.`;
    options.onWarning?.({ code: "audio-listed-as-data", message });
  }
}

/**
 * Why a hidden track that nobody asked for is not worth a file. Many discs have a few `silent` sectors before track 1,
 * and many drives find them `unreadable`.
 */
export async function faultOfHiddenTrack(
  segment: Segment,
  { audio, doubts, offset }: RipAudio,
  options: WorkOptions & Pick<RipOptions, "tracks">,
): Promise<"silent" | "unreadable" | undefined> {
  if (segment.number !== HIDDEN_TRACK || options.tracks) return undefined;
  const { start, end } = samplesIn(segment);
  const own = doubtsWithin(doubts, { start, end });
  if (own.length > 0 && !own.some(({ reason }) => reason === "unreadable")) return undefined;
  // Such a drive still gives the last samples, which its offset or jitter puts into track 1's first sector.
  const spared = own.length > 0 ? Math.abs(offset) + SAMPLES_PER_SECTOR : 0;
  for await (const piece of piecesOf(audio, { start, end: end - spared }, options))
    if (piece.some(Boolean)) return undefined;
  if (own.length === 0) return "silent";
  const message = `The drive cannot read the ${lengthOf(segment)} sectors before the first track, so they are left out.`;
  options.onWarning?.({ code: "hidden-unreadable", message, hint: "If a track is hidden there, try another drive." });
  return "unreadable";
}
