import { lengthOf, overlap, type Span, totalLength, without } from "../../disc/audio/index.js";

/** What a drive has been asked for, oldest first. A sector's depth is how many others have been read since. */
export class ReadHistory {
  #spans: Span[] = [];

  /** The sector after the latest read. */
  get head(): number | undefined {
    return this.#spans.at(-1)?.end;
  }

  add(span: Span): void {
    const start = this.head === span.start ? this.#spans.pop()!.start : span.start;
    this.#spans = [...without(this.#spans, [span]), { start, end: span.end }];
  }

  /** The least depth that a sector of `visit` will have when an unbroken read of the visit comes to it. */
  depthOf(visit: Span): number {
    const depths = this.#spans.map((span, index) => {
      const shared = overlap(span, visit);
      if (lengthOf(shared) === 0) return Infinity;
      const newer = this.#spans.slice(index + 1);
      const onTheWay = without([{ start: visit.start, end: shared.start }], newer);
      return span.end - shared.start - 1 + totalLength(newer) + totalLength(onTheWay);
    });
    return Math.min(...depths);
  }

  /** The sector that has this depth now, if so many have been read. */
  sectorAt(depth: number): number | undefined {
    let left = depth;
    for (const span of this.#spans.toReversed()) {
      if (left < lengthOf(span)) return span.end - 1 - left;
      left -= lengthOf(span);
    }
    return undefined;
  }

  /** The parts of `spans`, in the order in which they are least likely to be cached. */
  stalestFirst(spans: readonly Span[]): Span[] {
    const read = this.#spans.flatMap((old) => spans.map((span) => overlap(old, span)).filter(lengthOf));
    return [...without(spans, this.#spans).reverse(), ...read];
  }
}
