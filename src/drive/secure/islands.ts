import { type Span, shifted, widened } from "../../disc/audio/index.js";
import type { Canvas } from "./canvas.js";
import { changesIn } from "./fragment.js";

/** A stretch whose reads are tied to each other by content. Only their average says where it lies on the disc. */
export interface Island {
  start: number;
  /** It cannot grow back beyond this. */
  readonly floor: number;
  /** `lead`: it continues audio that is already final. `silence`: it begins where digital silence ends. */
  readonly after: "lead" | "silence" | "gap";
  /** How far from its nominal place each read was found. */
  readonly shifts: number[];
  /** The shortest period of any tone in it at which reads were joined. */
  period: number;
}

/** An island whose place is only roughly known. */
export interface LooseIsland extends Span {
  /** About how many samples it may be out. */
  readonly slack: number;
  /** Whether more reads are likely to settle it. */
  readonly isWorthReading: boolean;
}

interface Estimate {
  readonly centre: number;
  /** How far apart its reads lay. */
  readonly spread: number;
  readonly reads: number;
}

/** A drive counts as mostly accurate when this many reads of one island, and this share of them, lie in one place. */
const FEWEST_SHARING = 24;
const LEAST_SHARE = 0.66;
/** With this many reads for each possible shift, two islands agree on too small a spread about once in 80,000 times. */
const READS_PER_SHIFT = 12;
const WIDEST_WORTH_READING = 128;
/** With fewer reads, quartiles say nothing about which are strays. */
const FEWEST_TO_FENCE = 8;
/** Jitter gives each of its shifts about equally often, so one that is this many times rarer is a stray. */
const RAREST_SHIFT = 8;

function medianOf(shifts: readonly number[]): { readonly median: number; readonly sharing: number } {
  const median = shifts.toSorted((left, right) => left - right)[shifts.length >> 1] ?? 0;
  return { median, sharing: shifts.filter((shift) => shift === median).length };
}

function isMostlyAccurate({ shifts }: Island): boolean {
  const { sharing } = medianOf(shifts);
  return sharing >= FEWEST_SHARING && sharing >= shifts.length * LEAST_SHARE;
}

function byMajority({ shifts }: Island): Estimate {
  const { median, sharing } = medianOf(shifts);
  return { centre: median, spread: 0, reads: sharing * 2 > shifts.length ? sharing : 0 };
}

function withoutRare(shifts: readonly number[]): number[] {
  const counts = new Map<number, number>();
  for (const shift of shifts) counts.set(shift, (counts.get(shift) ?? 0) + 1);
  return shifts.filter((shift) => counts.get(shift)! * RAREST_SHIFT * counts.size >= shifts.length);
}

/** The middle of the reads' range, without the strays that a slip or a wrong sector puts outside it. */
function byRange({ shifts }: Island): Estimate {
  const sorted = shifts.toSorted((left, right) => left - right);
  const [low = 0, high = 0] = [sorted[sorted.length >> 2], sorted[(sorted.length * 3) >> 2]];
  const fence = sorted.length < FEWEST_TO_FENCE ? Infinity : Math.max(1, high - low);
  const kept = withoutRare(sorted.filter((shift) => shift >= low - fence && shift <= high + fence));
  const [least = 0, most = 0] = [kept[0], kept.at(-1)];
  return { centre: Math.round((least + most) / 2), spread: most - least, reads: kept.length };
}

/**
 * Two islands lie rightly against each other only if the reads of both have reached both ends of the drive's jitter.
 * One whose reads lay closer together than another's has not. Silence has no place to be wrong about.
 */
function looseOf(
  canvas: Canvas,
  islands: readonly Island[],
  estimates: readonly Estimate[],
  end: number,
): LooseIsland[] {
  const sounding = islands.flatMap((island, index) => {
    const placed = { ...island, ...estimates[index]!, end: islands[index + 1]?.start ?? end };
    return changesIn(canvas.values.subarray(placed.start, placed.end)) > 0 ? [placed] : [];
  });
  const [best, second] = sounding.toSorted((left, right) => right.spread - left.spread || right.reads - left.reads);
  const widest = best?.spread ?? 0;
  return sounding.flatMap((island) => {
    const { centre, spread, reads, period, after } = island;
    const unseen = widest - spread;
    const isThin = island !== best && (reads < 2 || reads + best!.reads < READS_PER_SHIFT * (widest + 1));
    // One that continues earlier audio cannot move, so it is right unless its own reads all put it elsewhere.
    const apart = after === "lead" ? Math.abs(centre) - Math.ceil(unseen / 2) : unseen + Number(isThin);
    // In a tone, a read may have been joined a whole period from its place.
    const isAmbiguous = period <= 2 * widest;
    const slack = Math.max(second ? apart : 0, isAmbiguous ? period : 0);
    if (slack <= 0) return [];
    const span = widened(shifted(island, canvas.origin - (after === "lead" ? 0 : centre)), Math.max(slack, widest));
    return [{ ...span, slack, isWorthReading: !isAmbiguous && widest <= WIDEST_WORTH_READING }];
  });
}

/** Moves each island to where its reads put it on average. Silence between two stretches or shrinks to suit. */
export function centreIslands(canvas: Canvas, islands: readonly Island[], end: number): LooseIsland[] {
  const estimates = islands.map(islands.some(isMostlyAccurate) ? byMajority : byRange);
  const loose = looseOf(canvas, islands, estimates, end);
  const centres = estimates.map(({ centre }, index) => (islands[index]!.after === "lead" ? 0 : centre));
  if (centres.every((centre) => centre === 0)) return loose;
  for (const layer of [canvas.values, canvas.support, canvas.rivals]) {
    const before = layer.slice();
    let filled = 0;
    layer.fill(0);
    for (const [index, { start, after }] of islands.entries()) {
      const target = start - centres[index]!;
      const content = before.subarray(start, islands[index + 1]?.start ?? end);
      if (after === "silence") layer.fill(before[start - 1]!, filled, target);
      layer.set(content, target);
      filled = target + content.length;
    }
  }
  return loose;
}
