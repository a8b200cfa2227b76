import { breathe } from "../core/clock.js";
import type { AbortOptions } from "../core/work.js";
import { LBA_OFFSET, type Lba, lba } from "./address.js";
import type { Toc, Track } from "./disc.js";
import { trackBegin, trackEnd } from "./toc.js";

/** A run of sectors. */
export interface SectorRange {
  readonly start: Lba;
  readonly count: number;
}

/** About a megabyte, and a multiple of the hunk sizes that CHD files have. */
const CHUNK_SECTORS = 448;
const READS_IN_FLIGHT = 6;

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

function* chunksOf(ranges: readonly SectorRange[]): Generator<SectorRange> {
  for (const { start, count } of ranges) {
    for (let done = 0; done < count; done += CHUNK_SECTORS) {
      yield { start: lba(start + done), count: Math.min(CHUNK_SECTORS, count - done) };
    }
  }
}

/** Reads ranges chunk by chunk, in order, with the next reads under way while the caller works on one. */
export async function* readChunks(
  ranges: readonly SectorRange[],
  read: (chunk: SectorRange) => Promise<Uint8Array>,
  { signal }: AbortOptions = {},
): AsyncGenerator<SectorRange & { readonly bytes: Uint8Array }> {
  const pending: Promise<SectorRange & { readonly bytes: Uint8Array }>[] = [];
  try {
    for (const chunk of chunksOf(ranges)) {
      await breathe(signal);
      const reading = read(chunk).then((bytes) => ({ ...chunk, bytes }));
      // Its failure is thrown when its turn comes.
      reading.catch(() => {});
      if (pending.push(reading) === READS_IN_FLIGHT) yield await pending.shift()!;
    }
    while (pending.length > 0) yield await pending.shift()!;
  } finally {
    // The caller may close the disc next.
    await Promise.allSettled(pending);
  }
}
