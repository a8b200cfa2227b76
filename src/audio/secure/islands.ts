import type { Canvas } from "./canvas.js";
import { isDistinctive } from "./fragment.js";
import { shifted } from "./spans.js";
import type { Span } from "./types.js";

/** A stretch whose reads are tied to each other by content. Only their average says where it lies on the disc. */
export interface Island {
  start: number;
  /** It cannot grow back beyond this. */
  readonly floor: number;
  /** `lead`: it continues audio that is already final. `silence`: it begins where digital silence ends. */
  readonly after: "lead" | "silence" | "gap";
  /** How far from its nominal place each read was found. */
  readonly shifts: number[];
}

/** An island whose place is only roughly known. */
export interface LooseIsland extends Span {
  /** About how many samples it may be out. */
  readonly slack: number;
  /** Whether the jitter is small enough for more reads to find both of its ends. */
  readonly isWorthReading: boolean;
}

interface Estimate {
  readonly centre: number;
  /** How far apart its reads lay. Undefined where most of them lay in one place, which settles it. */
  readonly spread?: number;
}

/** Fewer reads than this can share a place by chance. */
const FEWEST_SHARING = 4;
/** With this many reads for each possible shift, two islands agree on too small a spread about once in 1,500 times. */
const READS_PER_SHIFT = 8;
const WIDEST_WORTH_READING = 128;

/** The shift that most reads share or, if there is none, the middle of their range. */
function estimateOf({ shifts }: Island): Estimate {
  if (shifts.length === 0) return { centre: 0, spread: 0 };
  const sorted = shifts.toSorted((left, right) => left - right);
  const median = sorted[sorted.length >> 1]!;
  const sharing = sorted.filter((shift) => shift === median).length;
  if (sharing >= FEWEST_SHARING && sharing * 2 > sorted.length) return { centre: median };
  return { centre: Math.round((sorted[0]! + sorted.at(-1)!) / 2), spread: sorted.at(-1)! - sorted[0]! };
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
  const sounding = islands.flatMap(({ start, after, shifts }, index) => {
    const span = { start, end: islands[index + 1]?.start ?? end };
    const hasSound = isDistinctive(canvas.values.subarray(span.start, span.end));
    return hasSound ? [{ ...span, ...estimates[index]!, reads: shifts.length, isFixed: after === "lead" }] : [];
  });
  if (sounding.length < 2) return [];
  const widest = sounding.reduce((most, { spread = 0 }) => Math.max(most, spread), 0);
  const [best] = sounding.filter(({ spread }) => spread === widest).sort((left, right) => right.reads - left.reads);
  return sounding.flatMap((island) => {
    const { centre, spread, reads, isFixed } = island;
    const isThin = spread !== undefined && island !== best && reads + best!.reads < READS_PER_SHIFT * (widest + 1);
    const unseen = widest - (spread ?? widest);
    // One that continues earlier audio cannot move, so it is right unless its own reads all put it elsewhere.
    const slack = isFixed ? Math.abs(centre) - Math.ceil(unseen / 2) : unseen + Number(isThin);
    const placed = shifted(island, canvas.origin - (isFixed ? 0 : centre));
    return slack > 0 ? [{ ...placed, slack, isWorthReading: widest <= WIDEST_WORTH_READING }] : [];
  });
}

/** Moves each island to where its reads put it on average. Silence between two stretches or shrinks to suit. */
export function centreIslands(canvas: Canvas, islands: readonly Island[], end: number): LooseIsland[] {
  const estimates = islands.map(estimateOf);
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
