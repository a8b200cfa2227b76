import { inOrder, lengthOf, overlap, type Span, without } from "../../disc/audio/index.js";

/** Sectors that were asked for one after another. By the end of sector `s` there had been `base + pace * s` misses. */
interface Stretch extends Span {
  readonly base: number;
  readonly pace: 0 | 1;
}

/**
 * What a drive has been asked for, oldest first. A sector's depth is how many others have come from the disc since. One
 * that may have come from the cache is not counted, because it may have pushed nothing out.
 */
export class ReadHistory {
  #stretches: Stretch[] = [];
  #misses = 0;

  /** The sector after the latest read. */
  get head(): number | undefined {
    return this.#stretches.at(-1)?.end;
  }

  /** A sector is taken to have left the cache at `flushDepth`. */
  add(span: Span, flushDepth: number): void {
    const known = this.#stretches.map((stretch) => overlap(stretch, span)).filter(lengthOf);
    const mayBeHits = known.filter((part) => this.depthOf(part) < flushDepth);
    if (known.length > 0) {
      this.#stretches = this.#stretches.flatMap((old) =>
        lengthOf(overlap(old, span)) > 0 ? without([old], [span]).map((rest) => ({ ...old, ...rest })) : old,
      );
    }
    for (const part of inOrder([...without([span], mayBeHits), ...mayBeHits])) {
      const pace = mayBeHits.includes(part) ? 0 : 1;
      const base = this.#misses + pace * (1 - part.start);
      const latest = this.#stretches.at(-1);
      const follows = latest?.end === part.start && latest.pace === pace;
      this.#stretches.push({ start: follows ? this.#stretches.pop()!.start : part.start, end: part.end, base, pace });
      this.#misses += pace * lengthOf(part);
    }
  }

  /** The least depth that a sector of `visit` will have when an unbroken read of the visit comes to it. */
  depthOf(visit: Span): number {
    let least = Infinity;
    for (const { start, end, base, pace } of this.#stretches) {
      const first = Math.max(start, visit.start);
      if (first >= Math.min(end, visit.end)) continue;
      least = Math.min(least, this.#misses - (base + pace * first) + (first - visit.start));
    }
    return least;
  }

  /** The sector after which so many others have been asked for, if there is one. */
  sectorBefore(others: number): number | undefined {
    let left = others;
    for (const stretch of this.#stretches.toReversed()) {
      if (left < lengthOf(stretch)) return stretch.end - 1 - left;
      left -= lengthOf(stretch);
    }
    return undefined;
  }

  /** The parts of `spans`, in the order in which they are least likely to be cached. */
  stalestFirst(spans: readonly Span[]): Span[] {
    const read = this.#stretches.flatMap((old) => spans.map((span) => overlap(old, span)).filter(lengthOf));
    return [...without(spans, this.#stretches).reverse(), ...read];
  }
}
