// The verdict on what a track holds, from some of its raw sectors. Any doubt leaves the label as it is.
import { viewOf } from "../../../protocol/index.js";
import type { TrackType } from "../disc.js";
import { findSync, isScrambled, scrambleSector } from "../scramble.js";
import { hasSync, sectorKind } from "../sector.js";
import { edcMatches } from "../sector-check.js";

export interface TrackKind {
  readonly type: TrackType;
  readonly isScrambled: boolean;
}

/** Undefined unless it is a data sector that passes its EDC. */
export function soundDataKind(stored: Uint8Array): TrackKind | undefined {
  const [sector, scrambled] = [new Uint8Array(stored), isScrambled(stored)];
  if (scrambled) scrambleSector(sector);
  if (!edcMatches(sector)) return undefined;
  return { type: sectorKind(sector) === "mode1" ? "mode1" : "mode2", isScrambled: scrambled };
}

/** Whether each sample follows from the last, as in music and not in programs or packed data. */
function isSmooth(sector: Uint8Array, littleEndian: boolean): boolean {
  const view = viewOf(sector);
  const left = Array.from({ length: sector.length / 4 }, (_, at) => view.getInt16(at * 4, littleEndian));
  const mean = left.reduce((sum, sample) => sum + sample, 0) / left.length;
  const spread = left.reduce((sum, sample) => sum + Math.abs(sample - mean), 0);
  const steps = left.reduce((sum, sample, at) => sum + Math.abs(sample - (left[at - 1] ?? sample)), 0);
  return steps * 2 < spread;
}

const isFilled = (sector: Uint8Array): boolean => sector.some((byte) => byte !== sector[0]);

/** A wiped track is damaged data, and must not pass for silence. */
function seemsAudio(samples: readonly Uint8Array[], isFirstTrack: boolean): boolean {
  const filled = samples.filter(isFilled);
  if (filled.length === 0 || samples.some((sector) => findSync(sector) >= 0)) return false;
  // Later tracks are often audio under a wrong label. The first is more likely a file of the wrong kind.
  const smooth = filled.filter((sector) => isSmooth(sector, true) || isSmooth(sector, false));
  return !isFirstTrack || smooth.length * 2 > filled.length;
}

/** What a track holds, given its label and sectors from all over it. */
export function kindShown(label: TrackType, samples: readonly Uint8Array[], isFirstTrack: boolean): TrackKind {
  const asLabelled = { type: label, isScrambled: false };
  const data = samples.flatMap((sector) => soundDataKind(sector) ?? []);
  const [first] = data;
  if (!first) return seemsAudio(samples, isFirstTrack) ? { type: "audio", isScrambled: false } : asLabelled;
  if (data.some(({ type, isScrambled }) => type !== first.type || isScrambled !== first.isScrambled)) return asLabelled;
  if (label !== "audio") return first;
  // Some pressed audio tracks do hold scrambled data, or go on as sound after it.
  const others = samples.filter((sector) => !hasSync(sector));
  const isAllData = others.length * 4 <= samples.length && !others.some(isFilled);
  return isAllData && !first.isScrambled ? first : asLabelled;
}
