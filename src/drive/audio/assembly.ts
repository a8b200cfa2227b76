import {
  inOrder,
  lengthOf,
  merged,
  overlap,
  type Span,
  sectorHolding,
  widened,
  without,
} from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import { chainLandmarks, type Island, type Stream } from "./chain.js";
import { showsJitter } from "./landings.js";
import type { Landmark, Landmarks } from "./landmarks.js";
import { type Piece, piecesOf } from "./pieces.js";
import { type Bearings, type Placement, placeIslands } from "./placement.js";
import { differWidely, type Run } from "./runs.js";
import { holdingDistance, lessSteady, observe, type Steadiness } from "./steadiness.js";
import { NEAR_REPEATS, NEAR_TROUBLE } from "./verdict.js";

/** Fewer landings or joints than this say too little about a drive. */
const FEWEST_TELLING = 4;

/** All the reads of a window, lined up. */
export interface Assembly extends Placement {
  readonly pieces: readonly Piece[];
  readonly islands: readonly Island[];
  readonly streams: readonly Stream[];
  readonly steadiness: Steadiness;
  readonly hasJitter: boolean;
  /** The votes that a sector needs, if its place calls for more than usual. */
  readonly leastVotes: (sector: number) => number;
}

/** What is known before a window's reads are weighed. */
export interface Background {
  readonly steadiness: Steadiness;
  readonly bearings: Bearings | undefined;
}

type LineUp = Omit<Assembly, "pieces" | "leastVotes">;

function lineUp(landmarks: readonly Landmark[], runs: readonly Run[], { steadiness, bearings }: Background): LineUp {
  const { islands, streams } = chainLandmarks(landmarks, runs, steadiness);
  const placement = placeIslands(islands, streams, steadiness, bearings);
  const hasJitter = showsJitter(placement.landings, steadiness.slips > 0);
  return { ...placement, islands, streams, steadiness, hasJitter };
}

/** Where landmarks are few, a drive may jump or slip unseen. A tone gives no landings, but jitter still shows in it. */
function mayWander({ hasJitter, steadiness, landings, streams }: LineUp, runs: readonly Run[]): boolean {
  if (hasJitter) return steadiness.joints < FEWEST_TELLING;
  return landings.length < FEWEST_TELLING && streams.some(({ ties }) => ties.length === 0) && differWidely(runs);
}

/** A stray or a short sound at an edge can pass unseen in silence, and away from landmarks two reads can slip alike. */
function leastVotesIn(
  runs: readonly Run[],
  landmarks: readonly Landmark[],
  { slips }: Steadiness,
  silentEdges: readonly Span[],
): Assembly["leastVotes"] {
  const mayHideSound = new Set([
    ...runs.flatMap((run) => run.mayHideStrays),
    ...silentEdges.map(({ start }) => sectorHolding(start)),
  ]);
  const marked = slips > 0 && new Set(landmarks.map(({ sightings }) => sectorHolding(sightings[0]!.at)));
  return (sector) => {
    if (mayHideSound.has(sector)) return NEAR_REPEATS.votesPerRepeat;
    return !marked || marked.has(sector - 1) || marked.has(sector) || marked.has(sector + 1) ? 0 : NEAR_TROUBLE.votes;
  };
}

/** `earlier` is the same window before its latest reads. */
export function assemble(runs: readonly Run[], found: Landmarks, known: Background, earlier?: Assembly): Assembly {
  const landmarks = found.shared();
  // A new landmark can hide a slip, by lying between the two that showed it.
  const steadiness = lessSteady(observe(landmarks, known.steadiness), earlier?.steadiness);
  const asSeen = lineUp(landmarks, runs, { ...known, steadiness });
  // Such a drive is taken to jump at every command, until it shows otherwise.
  const isWary = mayWander(asSeen, runs);
  const lined = isWary ? lineUp(landmarks, runs, { ...known, steadiness: { ...steadiness, jumps: Infinity } }) : asSeen;
  const edges = runs.flatMap((run) => run.edges);
  const loudEdges = merged(inOrder(edges.filter(({ isSilent }) => !isSilent)));
  const trust = { hold: holdingDistance(steadiness), trustsAim: !lined.hasJitter && !isWary, loudEdges };
  const pieces = lined.streams.flatMap((stream) => piecesOf(stream, trust));
  const silentEdges = lined.hasJitter ? without(edges, loudEdges) : [];
  return { ...lined, steadiness, pieces, leastVotes: leastVotesIn(runs, landmarks, steadiness, silentEdges) };
}

/** The samples among `wanted` that lie in an island with no proven place, or between it and its neighbours. */
export function displacedIn({ islands, landingsLacking }: Assembly, wanted: readonly Span[]): Span[] {
  const loose = islands.flatMap((island, index) => {
    if (!landingsLacking.has(island)) return [];
    const [before, after] = [islands[index - 1]?.marks.at(-1), islands[index + 1]?.marks[0]];
    const start = Math.min(before?.position ?? -Infinity, island.marks[0]!.position);
    const end = Math.max(after?.position ?? Infinity, island.marks.at(-1)!.position);
    // A landmark just after a silence depends on its length, so the neighbour's last one may be out too.
    return [widened({ start, end }, SAMPLES_PER_SECTOR)];
  });
  return merged(inOrder(loose))
    .flatMap((span) => wanted.map((other) => overlap(span, other)))
    .filter(lengthOf);
}
