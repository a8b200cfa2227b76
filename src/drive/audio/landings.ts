// A landing is how far from the wanted sample a read began. An accurate drive has one landing, and a drive with jitter a
// range of them, which is the same everywhere on the disc. So the landings in two islands say how they lie to each other.

/** So many landings must speak against moving an island by one sample, either way. Each about halves that chance. */
const DECISIVE_LANDINGS = 20;
/** A landing that comes once, or this many times less often than the commonest, is a slip and not the drive's aim. */
const STRAY_RARITY = 16;
/** Where landings differ or the drive slips, it takes this many to tell jitter from a slip. */
const FEWEST_DIFFERING = 4;
/** Reads do not reach both ends of a wider range in any useful time. */
const WIDEST_RANGE = 128;

export interface LandingRange {
  readonly low: number;
  readonly width: number;
  /** How many landings lie at each end. */
  readonly atLow: number;
  readonly atHigh: number;
}

export function rangeOf(landings: readonly number[]): LandingRange {
  const counts = new Map<number, number>();
  for (const landing of landings) counts.set(landing, (counts.get(landing) ?? 0) + 1);
  const least = Math.max(2, Math.max(...counts.values()) / STRAY_RARITY);
  const common = landings.filter((landing) => counts.get(landing)! >= least);
  // Under a wide jitter most landings come only once, and those are no strays.
  const kept = (2 * common.length >= landings.length ? common : landings).toSorted((left, right) => left - right);
  const [low = 0, high = 0] = [kept[0], kept.at(-1)];
  return { low, width: high - low, atLow: counts.get(low) ?? 0, atHigh: counts.get(high) ?? 0 };
}

export const centreOf = ({ low, width }: LandingRange): number => low + (width >> 1);

/** How many more landings it takes to place an island against others: 0 if it is proven, Infinity if it is hopeless. */
export function lackingToLink(own: LandingRange, others: LandingRange): number {
  if (Math.max(own.width, others.width) > WIDEST_RANGE) return Infinity;
  if (own.width !== others.width) return DECISIVE_LANDINGS + Math.abs(own.width - others.width);
  const against = Math.min(own.atLow + others.atHigh, own.atHigh + others.atLow);
  const thinnestEnd = Math.min(own.atLow, own.atHigh, others.atLow, others.atHigh);
  return Math.max(0, DECISIVE_LANDINGS - against, 2 - thinnestEnd);
}

/** Where the drive aims, going by the first island of a read alone, and how many more landings it takes to be sure. */
export function firstAim(landings: readonly number[], hasSlipped: boolean): { aim: number; lacking: number } {
  const agree = landings.every((landing) => landing === landings[0]);
  const lacking = Math.max(0, (agree && !hasSlipped ? 2 : FEWEST_DIFFERING) - landings.length);
  const median = landings.toSorted((left, right) => left - right)[(landings.length - 1) >> 1] ?? 0;
  const range = rangeOf(landings);
  // The centre is the more exact. But a few landings that followed a slip or a stray move it, and those may go unseen.
  const isLopsided = hasSlipped || 4 * Math.abs(centreOf(range) - median) > range.width;
  return { aim: isLopsided ? median : centreOf(range), lacking };
}

/** A few landings that differ from the rest are put down to slips, but only on a drive that has been seen to slip. */
export function showsJitter(landings: readonly number[], hasSlipped: boolean): boolean {
  const { width, atLow } = rangeOf(landings);
  return width > 0 || landings.length - atLow > (hasSlipped ? 1 + landings.length / STRAY_RARITY : 0);
}
