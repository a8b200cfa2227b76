import { covering, type Span, sectorsHolding, without } from "../../disc/audio/index.js";
import type { Assembly } from "./assembly.js";
import { extentOf } from "./landmarks.js";
import { longestOf } from "./placement.js";
import { isJumpy, landsAtEveryCommand, witnessesNeeded } from "./steadiness.js";

/** One round seeks to so many islands, and places in each, and reads up to this many sectors there. */
const LANDING_VISITS = { islands: 16, places: 4, sectors: 4, jumpySectors: 60 } as const;

/** What to read again, and how much it still lacks. */
export interface Errand {
  readonly spans: readonly Span[];
  readonly shortfall: number;
}

/** The gaps beside islands with no proven place, where more reads across would settle the distance. */
export function gapsToCross(
  { islands, landingsLacking, steadiness, hasJitter }: Assembly,
  isPassable: (gap: Span) => boolean,
): Errand {
  const gaps = islands.slice(1).flatMap((island, index) => {
    const before = islands[index]!;
    if (!landingsLacking.has(island) && !landingsLacking.has(before)) return [];
    const [from, to] = [before.marks.at(-1)!, island.marks[0]!];
    const gap = covering(extentOf(from), extentOf(to));
    // Where failures broke off every read so far, the next may get across. Without jitter, landings are quicker.
    const isWorthTrying = island.witnessesLacking === Infinity && hasJitter && !isJumpy(steadiness);
    const witnesses = isWorthTrying
      ? witnessesNeeded(to.position - from.position, steadiness)
      : island.witnessesLacking;
    return witnesses < Infinity && isPassable(gap) ? [{ ...gap, witnesses }] : [];
  });
  return { spans: gaps, shortfall: gaps.reduce((total, { witnesses }) => total + witnesses, 0) };
}

/** Stretches each span to its nearest landmark, since under jitter a read that shows none cannot be placed. */
export function toLandmarks({ islands }: Assembly, spans: readonly Span[]): Span[] {
  const marks = islands.flatMap((island) => island.marks);
  return spans.map((span) => {
    const index = marks.findLastIndex(({ position }) => position <= span.start);
    const [before, after] = [marks[index], marks[index + 1]];
    const isBeforeNearer = span.start - (before?.position ?? -Infinity) < (after?.position ?? Infinity) - span.end;
    const nearest = isBeforeNearer ? before : after;
    return nearest ? covering(span, extentOf(nearest)) : span;
  });
}

/** Sectors to seek to, in the islands that lack landings and in the longest one that they are compared with. */
export function placesToLand({ islands, landingsLacking, steadiness }: Assembly, round: number): Errand {
  const hopeful = [...landingsLacking].filter(([, missing]) => missing < Infinity);
  const turns = Math.ceil(hopeful.length / LANDING_VISITS.islands);
  const due = hopeful.filter((_, index) => (index + round) % turns === 0).map(([island]) => island);
  const longest = longestOf(islands.filter((island) => !landingsLacking.has(island)));
  const sectors = landsAtEveryCommand(steadiness) ? LANDING_VISITS.jumpySectors : LANDING_VISITS.sectors;
  const spans: Span[] = [];
  for (const { marks } of longest ? [...due, longest] : due) {
    // Just beyond an island there is often a sector that fails, and would take the whole command with it.
    const last = sectorsHolding(extentOf(marks.at(-1)!)).end;
    for (let place = 0; place < LANDING_VISITS.places; place++) {
      const least = sectorsHolding(extentOf(marks[Math.floor((place * marks.length) / LANDING_VISITS.places)]!));
      spans.push(...without([covering(least, { ...least, end: Math.min(least.start + sectors, last) })], spans));
    }
  }
  return { spans, shortfall: hopeful.reduce((total, [, missing]) => total + missing, 0) };
}
