import { type Toc, type Track, trackBegin, trackEnd } from "../disc/index.js";

/** Sectors that are all read in one way. In `either`, each sector shows for itself whether it is data. */
export interface Region {
  readonly kind: "audio" | "data" | "either";
  readonly start: number;
  readonly end: number;
}

const kindOf = ({ type }: Track): Region["kind"] => (type === "audio" ? "audio" : "data");

export const changesKind = (track: Track, next: Track): boolean => kindOf(track) !== kindOf(next);

/** The parts of tracks from `start` up to `end`. `hiddenData` says that a first audio track's pregap holds data. */
export function regionsOf({ tracks }: Toc, start: number, end: number, hiddenData: boolean): Region[] {
  const all = tracks.flatMap((track, index): Region[] => {
    const previous = tracks[index - 1];
    const mixed = previous ? previous.session === track.session && changesKind(previous, track) : hiddenData;
    return [
      { kind: mixed ? "either" : kindOf(track), start: trackBegin(track), end: track.start },
      { kind: kindOf(track), start: track.start, end: trackEnd(track) },
    ];
  });
  const regions: Region[] = [];
  for (const whole of all) {
    const region = { ...whole, start: Math.max(start, whole.start), end: Math.min(end, whole.end) };
    if (region.start >= region.end) continue;
    const joins = regions.at(-1)?.kind === region.kind && regions.at(-1)?.end === region.start;
    regions.push(joins ? { ...region, start: regions.pop()!.start } : region);
  }
  return regions;
}
