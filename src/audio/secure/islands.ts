import type { Canvas } from "./canvas.js";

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

/** The shift that most reads share or, if there is none, the middle of their range. */
function centreOf({ shifts, after }: Island): number {
  if (after === "lead" || shifts.length === 0) return 0;
  const sorted = shifts.toSorted((left, right) => left - right);
  const median = sorted[sorted.length >> 1]!;
  const shared = sorted.filter((shift) => shift === median).length * 2 > sorted.length;
  return shared ? median : Math.round((sorted[0]! + sorted.at(-1)!) / 2);
}

/** Moves each island to where its reads put it on average. Silence between two stretches or shrinks to suit. */
export function centreIslands(canvas: Canvas, islands: readonly Island[], end: number): void {
  const centres = islands.map(centreOf);
  if (centres.every((centre) => centre === 0)) return;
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
}
