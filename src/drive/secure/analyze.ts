import { DiscwireError } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { audioAreas, lengthOf } from "../../disc/audio/index.js";
import { SECTORS_PER_SECOND, type Toc } from "../../disc/index.js";
import type { Drive } from "../drive.js";
import { CacheGuard, LARGEST_CACHE_SECTORS } from "./cache.js";
import { showsJitter } from "./fragment.js";
import { Pickup } from "./pickup.js";

const REREAD_SECTORS = 150;
const PROBE_GROWTH = 1.05;

/** How a drive reads audio, going by its timing. */
export interface AudioDriveAnalysis {
  readonly seekMs: number;
  /** As a multiple of playing speed. */
  readonly speed: number;
  /** About how many sectors it serves again without reading them; no more than were tried. */
  readonly cacheSectors: number;
  /** How many other sectors push one out of the cache; 1 if a seek is enough. */
  readonly flushSectors: number;
  /** Whether it could be made to read a sector from the disc again. */
  readonly cacheDefeated: boolean;
  readonly jitter: boolean;
  readonly c2: boolean;
}

/** Goes back from the end of a run until a sector is no longer cached. */
async function measureCache(guard: CacheGuard, end: number, most: number): Promise<number> {
  let cached = 0;
  for (let back = 1; cached < most && (await guard.isCached(end - back)); ) {
    cached = back;
    back = Math.min(most, Math.ceil(back * PROBE_GROWTH));
  }
  return cached;
}

export async function analyzeAudioDrive(drive: Drive, toc: Toc, options: AbortOptions): Promise<AudioDriveAnalysis> {
  const areas = audioAreas(toc);
  const area = areas.toSorted((left, right) => lengthOf(right) - lengthOf(left))[0];
  if (!area) throw new DiscwireError("no-audio", "The disc has no audio tracks.");
  const pickup = new Pickup(drive, options);
  const guard = new CacheGuard(pickup, areas, options);
  const run = { start: area.start, end: Math.min(area.end, area.start + LARGEST_CACHE_SECTORS) };
  await pickup.command(area.end - 1, 1);
  const seekMs = (await pickup.timed(run.start, 1)).ms;
  const began = drive.clock.now();
  const first = await pickup.run({ start: run.start + 1, end: run.end }, 0);
  const speed = (lengthOf(run) / SECTORS_PER_SECOND / Math.max(1, drive.clock.now() - began)) * 1000;
  const cacheSectors = await measureCache(guard, run.end, lengthOf(run));
  const visit = { start: Math.max(run.start, run.end - REREAD_SECTORS), end: run.end };
  await pickup.run(visit, 0);
  const again = await guard.reread([visit], 1, () => {});
  const jitter = showsJitter([...first, ...again]);
  const { flushSectors } = guard;
  return { seekMs, speed, cacheSectors, flushSectors, cacheDefeated: again.length > 0, jitter, c2: pickup.c2 === "on" };
}
