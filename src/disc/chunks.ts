import { type AbortOptions, breathe } from "../core/index.js";
import { LBA_OFFSET, type Lba, lba } from "./address.js";
import type { Disc, Toc, Track } from "./disc.js";
import { trackBegin, trackEnd } from "./toc.js";

/** A run of sectors. */
export interface SectorRange {
  readonly start: Lba;
  readonly count: number;
}

/** About a megabyte, and a multiple of the hunk sizes that CHD files have. */
const IMAGE_PACE = { sectors: 448, inFlight: 6 } as const;
/** A drive confirms what it reads by reading again, which is cheapest in runs longer than its cache. */
const DRIVE_PACE = { sectors: 4500, inFlight: 1 } as const;

export function sectorsIn(ranges: readonly SectorRange[]): number {
  return ranges.reduce((total, range) => total + range.count, 0);
}

/** What Redump keeps in a track's file: from index 0 on, except for the 2 seconds that open a later session. */
export function trackFileRange(toc: Toc, track: Track): SectorRange {
  const previous = toc.tracks[toc.tracks.indexOf(track) - 1];
  const opensSession = previous !== undefined && previous.session !== track.session;
  const start = opensSession && track.pregap === LBA_OFFSET ? track.start : trackBegin(track);
  return { start, count: trackEnd(track) - start };
}

function* chunksOf(ranges: readonly SectorRange[], size: number): Generator<SectorRange> {
  for (const { start, count } of ranges) {
    for (let done = 0; done < count; done += size) {
      yield { start: lba(start + done), count: Math.min(size, count - done) };
    }
  }
}

/** Reads ranges chunk by chunk, in order, with the next reads under way while the caller works on one. */
export async function* readChunks(
  disc: Partial<Pick<Disc, "format" | "careful">>,
  ranges: readonly SectorRange[],
  read: (chunk: SectorRange) => Promise<Uint8Array>,
  { signal }: AbortOptions = {},
): AsyncGenerator<SectorRange & { readonly bytes: Uint8Array }> {
  const { sectors, inFlight } = disc.careful || disc.format === "drive" ? DRIVE_PACE : IMAGE_PACE;
  const pending: Promise<SectorRange & { readonly bytes: Uint8Array }>[] = [];
  try {
    for (const chunk of chunksOf(ranges, sectors)) {
      await breathe(signal);
      const reading = read(chunk).then((bytes) => ({ ...chunk, bytes }));
      // Its failure is thrown when its turn comes.
      reading.catch(() => {});
      if (pending.push(reading) === inFlight) yield await pending.shift()!;
    }
    while (pending.length > 0) yield await pending.shift()!;
  } finally {
    // The caller may close the disc next.
    await Promise.allSettled(pending);
  }
}
