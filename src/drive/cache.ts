import type { AbortOptions } from "../core/index.js";
import { RAW_SECTOR_BYTES, type Toc, trackEnd } from "../disc/index.js";
import { unlessRefused, unlessUnreadable } from "../mmc/index.js";
import type { Drive } from "./drive.js";

/** Over 8 MiB. Drives understate their caches, so at least this much is read whatever they claim. */
const LEAST_EVICTION_SECTORS = 3600;
const STEP_SECTORS = 250;
const MOST_FAILURES = 4;

/**
 * Makes the next read of the sectors from `start` up to `end` a physical one, by filling the cache from elsewhere. On
 * a disc too small for that it stops the motor. False if neither could be done.
 */
export async function evictCache(
  drive: Drive,
  toc: Toc,
  [start, end]: readonly [number, number],
  read: (start: number, count: number) => Promise<unknown>,
  options: AbortOptions,
): Promise<boolean> {
  const claimed = ((await unlessRefused(drive.capabilities(options)))?.bufferBytes ?? 0) / RAW_SECTOR_BYTES;
  let needed = Math.max(LEAST_EVICTION_SECTORS, claimed * 1.25);
  let failures = 0;
  const elsewhere = toc.tracks.flatMap((track): [number, number][] => [
    [track.start, Math.min(trackEnd(track), start)],
    [Math.max(track.start, end), trackEnd(track)],
  ]);
  for (const [from, to] of elsewhere) {
    for (let at = from; at < to && needed > 0 && failures < MOST_FAILURES; at += STEP_SECTORS) {
      const count = Math.min(STEP_SECTORS, to - at);
      if (await unlessUnreadable(read(at, count))) needed -= count;
      else failures++;
    }
  }
  return needed <= 0 || (await unlessRefused(drive.spin(false, options).then(() => true))) === true;
}
