import type { Island, Stream, Tie } from "./chain.js";
import { centreOf, firstAim, lackingToLink, rangeOf } from "./landings.js";
import { holdingDistance, landsAtEveryCommand, type Steadiness } from "./steadiness.js";

/** What earlier windows of the same read have settled. */
export interface Bearings {
  /** The landings in all that is in its proven place. */
  readonly landings: readonly number[];
  /** False if the pins belong to audio that is itself displaced. */
  readonly arePinsSure: boolean;
}

export interface Placement {
  /** For each island that is not in a proven place, how many more landings that would take. */
  readonly landingsLacking: ReadonlyMap<Island, number>;
  /** The landings in all that is in its proven place. */
  readonly landings: readonly number[];
}

export const longestOf = (islands: readonly Island[]): Island | undefined =>
  islands.toSorted((left, right) => right.marks.length - left.marks.length)[0];

/** Each stream's landing, in the island of its first landmark. */
function landingsIn(streams: readonly Stream[], steadiness: Steadiness): Map<Island, number[]> {
  const landings = new Map<Island, number[]>();
  const hold = holdingDistance(steadiness);
  let previous: Tie | undefined;
  for (const { run, takes, ties } of streams) {
    const [take, tie] = [takes[0]!, ties[0]];
    const own = tie && tie.first - take.start <= hold ? tie : undefined;
    // A take that lies just as the one before it may only have followed on.
    const hasJumped =
      landsAtEveryCommand(steadiness) && previous?.island === own?.island && previous?.shift !== own?.shift;
    previous = own;
    if (!own || !run.isFresh || !(take === run.takes[0] ? run.hasLanded : hasJumped)) continue;
    if (!landings.has(own.island)) landings.set(own.island, []);
    landings.get(own.island)!.push(own.shift);
  }
  return landings;
}

/**
 * Moves each island to its place. That is proven by a pin or by the island's landings. A read with no bearings yet
 * starts from its longest island, which it puts where its landings lie on average.
 */
export function placeIslands(
  islands: readonly Island[],
  streams: readonly Stream[],
  steadiness: Steadiness,
  bearings: Bearings | undefined,
): Placement {
  const found = landingsIn(streams, steadiness);
  const landingsOf = (island: Island): number[] => found.get(island) ?? [];
  const pinned = islands.filter(({ moveToPin }) => moveToPin !== undefined);
  const moves = new Map(pinned.map((island) => [island, island.moveToPin!]));
  const landingsLacking = new Map<Island, number>();
  // The other islands are placed against these.
  const anchors = bearings?.arePinsSure === false ? [] : [...pinned];
  if (!bearings && pinned.length === 0 && islands.length > 0) {
    const longest = longestOf(islands)!;
    const { aim, lacking } = firstAim(landingsOf(longest), steadiness.slips > 0);
    anchors.push(longest);
    moves.set(longest, -aim);
    if (lacking > 0) landingsLacking.set(longest, lacking);
  }
  const onceMoved = (island: Island): number[] => landingsOf(island).map((landing) => landing + moves.get(island)!);
  const landings = [...(bearings?.landings ?? []), ...anchors.flatMap(onceMoved)];
  const anchorLacks = Math.max(0, ...landingsLacking.values());
  const loose = new Map(islands.filter((one) => !anchors.includes(one)).map((one) => [one, rangeOf(landingsOf(one))]));
  let range = rangeOf(landings);
  const byLandings = (island: Island): number => centreOf(range) - centreOf(loose.get(island)!);
  // The islands that are proven add their landings to the proof of the others.
  for (let before = Infinity; loose.size < before; range = rangeOf(landings)) {
    before = loose.size;
    for (const [island, own] of loose) {
      landingsLacking.set(island, Math.max(anchorLacks, lackingToLink(own, range)));
      if (landingsLacking.get(island)! > 0) continue;
      moves.set(island, byLandings(island));
      landings.push(...onceMoved(island));
      landingsLacking.delete(island);
      loose.delete(island);
    }
  }
  // Short of proof, a pin or a few reads across the gap are a better guess than a few landings.
  const guess = (island: Island, neighbour: Island | undefined, isGapMeasured: boolean): void => {
    if (moves.has(island)) return;
    const goesByLandings = !isGapMeasured && found.has(island);
    moves.set(island, goesByLandings ? byLandings(island) : ((neighbour && moves.get(neighbour)) ?? 0));
  };
  const isMeasuredUpTo = (index: number): boolean => islands[index]!.witnessesLacking < Infinity;
  const first = Math.max(0, islands.indexOf(anchors[0]!));
  for (let at = first; at < islands.length; at++) guess(islands[at]!, islands[at - 1], isMeasuredUpTo(at));
  for (let at = first - 1; at >= 0; at--) guess(islands[at]!, islands[at + 1], isMeasuredUpTo(at + 1));
  for (const [island, move] of moves) for (const mark of island.marks) mark.position += move;
  for (const { ties } of streams) for (const tie of ties) tie.shift += moves.get(tie.island)!;
  return { landingsLacking, landings };
}
