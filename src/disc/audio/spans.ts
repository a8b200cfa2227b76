import { SAMPLES_PER_SECTOR } from "../address.js";
import type { Toc } from "../disc.js";
import { trackBegin, trackEnd } from "../toc.js";
import type { Span } from "./types.js";

export const lengthOf = ({ start, end }: Span): number => Math.max(0, end - start);
export const totalLength = (spans: readonly Span[]): number => spans.reduce((sum, span) => sum + lengthOf(span), 0);
export const widened = ({ start, end }: Span, by: number): Span => ({ start: start - by, end: end + by });
export const shifted = ({ start, end }: Span, by: number): Span => ({ start: start + by, end: end + by });

export function overlap(left: Span, right: Span): Span {
  return { start: Math.max(left.start, right.start), end: Math.min(left.end, right.end) };
}

/** The shortest span that holds both. */
export function covering(left: Span, right: Span): Span {
  return { start: Math.min(left.start, right.start), end: Math.max(left.end, right.end) };
}

export const sectorHolding = (sample: number): number => Math.floor(sample / SAMPLES_PER_SECTOR);

export function samplesIn({ start, end }: Span): Span {
  return { start: start * SAMPLES_PER_SECTOR, end: end * SAMPLES_PER_SECTOR };
}

export function sectorsHolding({ start, end }: Span): Span {
  return { start: sectorHolding(start), end: Math.ceil(end / SAMPLES_PER_SECTOR) };
}

export function inOrder<Item extends Span>(spans: readonly Item[]): Item[] {
  // Two spans can both start at minus infinity.
  return spans.toSorted((left, right) => left.start - right.start || 0);
}

/** Joins spans, given in order, that lie at most `gap` apart. */
export function merged(spans: readonly Span[], gap = 0): Span[] {
  const joined: { start: number; end: number }[] = [];
  for (const { start, end } of spans) {
    const last = joined.at(-1);
    if (last && start <= last.end + gap) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  return joined;
}

/** What is left of the spans, in their order, once the holes are cut out. */
export function without(spans: readonly Span[], holes: readonly Span[]): Span[] {
  const ordered = inOrder(holes.filter(lengthOf));
  const rest: Span[] = [];
  for (const span of spans) {
    let { start } = span;
    for (const hole of ordered) {
      if (hole.start >= span.end) break;
      if (hole.start > start) rest.push({ start, end: hole.start });
      start = Math.max(start, hole.end);
    }
    if (start < span.end) rest.push({ start, end: span.end });
  }
  return rest;
}

/** The unbroken stretches of audio sectors on a disc. */
export function audioAreas({ tracks }: Toc): Span[] {
  const audio = tracks.filter(({ type }) => type === "audio");
  return merged(audio.map((track) => ({ start: Math.max(0, trackBegin(track)), end: trackEnd(track) })));
}
