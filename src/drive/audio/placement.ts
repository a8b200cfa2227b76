import type { Island, Stream } from "./chain.js";
import { centreOf, lackingToLink, lackingToStart, medianOf, rangeOf } from "./landings.js";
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
  readonly lacking: ReadonlyMap<Island, number>;
  /** The landings in all that is in its proven place. */
  readonly landings: readonly number[];
}

/** Each stream's landing, in the island of its first landmark. */
function landingsIn(streams: readonly Stream[], steadiness: Steadiness): Map<Island, number[]> {
  const landings = new Map<Island, number[]>();
  const hold = holdingDistance(steadiness);
  let previous: { island: Island; shift: number } | undefined;
  for (const { run, takes, ties } of streams) {
    const [take, tie] = [takes[0]!, ties[0]];
    const own =
      tie && tie.at - take.start <= hold ? { island: tie.mark.island, shift: tie.mark.position - tie.at } : undefined;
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
  const own = (island: Island): number[] => found.get(island) ?? [];
  const pinned = islands.filter(({ toPin }) => toPin !== undefined);
  const moves = new Map(pinned.map((island) => [island, island.toPin!]));
  const lacking = new Map<Island, number>();
  const proven = bearings?.arePinsSure === false ? [] : pinned;
  if (!bearings && pinned.length === 0 && islands.length > 0) {
    const longest = islands.reduce((best, island) => (island.marks.length > best.marks.length ? island : best));
    moves.set(longest, steadiness.slips > 0 ? -medianOf(own(longest)) : -centreOf(rangeOf(own(longest))));
    proven.push(longest);
    const missing = lackingToStart(own(longest), steadiness.slips > 0);
    if (missing > 0) lacking.set(longest, missing);
  }
  const moved = (island: Island): number[] => own(island).map((shift) => shift + moves.get(island)!);
  let landings = [...(bearings?.landings ?? []), ...proven.flatMap(moved)];
  const range = rangeOf(landings);
  const unsettled = Math.max(0, ...lacking.values());
  const settle = (island: Island, neighbour: Island | undefined, witnessesLacking: number): void => {
    if (proven.includes(island)) return;
    const ownRange = rangeOf(own(island));
    const missing = Math.max(unsettled, lackingToLink(ownRange, range));
    // Short of proof, a few reads across the gap are a better guess than a few landings.
    const byLandings = missing === 0 || (!moves.has(island) && witnessesLacking === Infinity && own(island).length > 0);
    const guess = moves.get(island) ?? (neighbour && moves.get(neighbour)) ?? 0;
    moves.set(island, byLandings ? centreOf(range) - centreOf(ownRange) : guess);
    if (missing > 0) lacking.set(island, missing);
    else landings = [...landings, ...moved(island)];
  };
  const first = Math.max(0, islands.indexOf(proven[0]!));
  for (let at = first; at < islands.length; at++) settle(islands[at]!, islands[at - 1], islands[at]!.witnessesLacking);
  for (let at = first - 1; at >= 0; at--) settle(islands[at]!, islands[at + 1], islands[at + 1]!.witnessesLacking);
  for (const [island, move] of moves) for (const mark of island.marks) mark.position += move;
  return { lacking, landings };
}
