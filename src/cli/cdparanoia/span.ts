import { DiscwireError } from "../../../protocol/index.js";
import { lengthOf, overlap, type Span } from "../../disc/audio/index.js";
import { SECTORS_PER_SECOND } from "../../disc/index.js";
import { audioExtent, type LayoutTrack, trackHolding } from "./layout.js";

/** A track, a time in brackets, or both; a colon may stand between them. */
const POINT = /^(\d*):?(?:\[((?:\d*:){0,2}\d*)(?:\.(\d*))?\])?$/;

interface Point {
  readonly track: number | undefined;
  readonly sectors: number | undefined;
}

const badSpan = (message: string): DiscwireError => new DiscwireError("bad-span", message);

export function looksLikeSpan(text: string): boolean {
  const halves = text.split("-");
  return halves.length <= 2 && halves.every((half) => POINT.test(half)) && /[\d[]/.test(text);
}

function parsePoint(text: string): Point | undefined {
  const [, track, clock, frames = ""] = POINT.exec(text)!;
  if (!track && clock === undefined) return undefined;
  const seconds = clock?.split(":").reduce((total, part) => total * 60 + Number(part), 0);
  return {
    track: track ? Number(track) : undefined,
    sectors: seconds === undefined ? undefined : seconds * SECTORS_PER_SECOND + Number(frames),
  };
}

/** The sector that a point names. A bare time counts from `base`; a bare track means its first or last sector. */
function locate(
  { track: number, sectors }: Point,
  base: number,
  isEnd: boolean,
  layout: readonly LayoutTrack[],
): number {
  const track = layout.find((candidate) => candidate.number === number);
  if (number !== undefined && !track) throw badSpan(`Track #${number} does not exist.`);
  if (sectors === undefined) return isEnd ? track!.end - 1 : track!.start;
  const sector = (track?.start ?? base) + sectors;
  if (track && sector >= track.end) throw badSpan("Time/sector offset goes beyond end of specified track.");
  if (sector >= audioExtent(layout).end) throw badSpan("Time/sector offset goes beyond end of disc.");
  return sector;
}

function parseSpan(text: string, layout: readonly LayoutTrack[]): Span {
  if (!looksLikeSpan(text)) throw badSpan("Error parsing span argument");
  const disc = audioExtent(layout);
  const halves = text.split("-");
  const [from, to] = halves.map(parsePoint);
  const start = from ? locate(from, disc.start, false, layout) : disc.start;
  if (to) return { start, end: locate(to, start, true, layout) + 1 };
  return { start, end: halves.length > 1 ? disc.end : (trackHolding(layout, start)?.end ?? start) };
}

/** The sectors that a span argument selects; without one, all the audio. */
export function selectSpan(text: string | undefined, layout: readonly LayoutTrack[]): Span {
  const span = text === undefined ? audioExtent(layout) : parseSpan(text, layout);
  const audioSectors = layout.reduce((total, track) => total + (track.isAudio ? lengthOf(overlap(track, span)) : 0), 0);
  const startsInData = trackHolding(layout, span.start)?.isAudio === false;
  if (startsInData || audioSectors < lengthOf(span))
    throw badSpan("Selected span contains non audio tracks.  Aborting.");
  if (lengthOf(span) === 0) throw badSpan("The span ends before it begins.");
  return span;
}
