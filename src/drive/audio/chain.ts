import type { Landmark } from "./landmarks.js";
import type { Run, Take } from "./runs.js";
import { isJumpy, type Steadiness, witnessesNeeded } from "./steadiness.js";

/** A landmark with its place in the result. */
export interface Mark {
  readonly key: number;
  readonly island: Island;
  position: number;
}

/** Landmarks whose distances from each other are proven. */
export interface Island {
  readonly marks: Mark[];
  /** How many more reads must agree on its distance from the island before. Infinity if reading across cannot tell. */
  readonly witnessesLacking: number;
  /** How far it must move for a pin in it to lie right. */
  toPin?: number;
}

/** Audio that came without a break: a run, or one take of it if the drive jumps at every command. */
export interface Stream {
  readonly run: Run;
  readonly takes: readonly Take[];
  /** The landmarks in it, each with the sample that the drive gave it as. */
  readonly ties: { readonly mark: Mark; readonly take: Take; readonly at: number }[];
}

/** A position that some streams give a landmark, and how many independent passes they stand for. */
interface Claim {
  readonly position: number;
  streams: number;
  passes: number;
  latestPass: number;
}

/** A landmark that too few reads show is passed over, if one of the next so many can be proven instead. */
const LOOK_AHEAD = 16;

/** Each stream that shows a landmark says how far it lies from an earlier one. `lacking` is 0 if enough agree. */
function measure(
  { sightings, pin }: Landmark,
  last: Mark,
  streamOf: ReadonlyMap<Take, Stream>,
  steadiness: Steadiness,
): { position: number; lacking: number } {
  if (pin !== undefined && last.island.toPin !== undefined) return { position: pin - last.island.toPin, lacking: 0 };
  const claims: Claim[] = [];
  for (const { run, take, at } of sightings) {
    const { ties } = streamOf.get(take)!;
    const tie = ties[ties.length - 1];
    if (!tie) continue;
    const position = tie.mark.position + at - tie.at;
    let claim = claims.find((other) => other.position === position);
    if (!claim) {
      claim = { position, streams: 0, passes: 0, latestPass: -1 };
      claims.push(claim);
    }
    claim.streams++;
    if (!run.isFresh || tie.mark.island !== last.island || claim.latestPass === run.pass) continue;
    claim.passes++;
    claim.latestPass = run.pass;
  }
  if (claims.length > 1) claims.sort((left, right) => right.passes - left.passes || right.streams - left.streams);
  const best = claims[0];
  if (!best) return { position: sightings[0]!.at, lacking: Infinity };
  const needed = witnessesNeeded(best.position - last.position, steadiness);
  // Where many reads disagree, the drive slips at this very place, and a few can agree by chance.
  const dissenters = claims.reduce((total, { passes }) => total + passes, 0) - best.passes;
  const lacking = needed + 2 * Math.max(0, dissenters - 1) - best.passes;
  return { position: best.position, lacking: Math.max(0, lacking) };
}

/** Lays the landmarks out one after another, and starts a new island wherever a distance is not proven. */
export function chainLandmarks(
  landmarks: readonly Landmark[],
  runs: readonly Run[],
  steadiness: Steadiness,
): { islands: Island[]; streams: Stream[] } {
  const streams = runs.flatMap((run) =>
    (isJumpy(steadiness) ? run.takes.map((take) => [take]) : [run.takes]).map(
      (takes): Stream => ({ run, takes, ties: [] }),
    ),
  );
  const streamOf = new Map(streams.flatMap((stream) => stream.takes.map((take) => [take, stream] as const)));
  const islands: Island[] = [];
  let last: Mark | undefined;
  for (let index = 0; index < landmarks.length; index++) {
    let found = { position: landmarks[index]!.sightings[0]!.at, lacking: Infinity };
    for (let ahead = 0; last && found.lacking > 0 && ahead < Math.min(LOOK_AHEAD, landmarks.length - index); ahead++) {
      const measured = measure(landmarks[index + ahead]!, last, streamOf, steadiness);
      if (ahead === 0 || measured.lacking === 0) found = measured;
      if (measured.lacking === 0) index += ahead;
    }
    if (found.lacking > 0) islands.push({ marks: [], witnessesLacking: found.lacking });
    const island = islands.at(-1)!;
    const { key, sightings, pin } = landmarks[index]!;
    last = { key, island, position: found.position };
    island.marks.push(last);
    if (pin !== undefined) island.toPin ??= pin - found.position;
    for (const { take, at } of sightings) streamOf.get(take)!.ties.push({ mark: last, take, at });
  }
  for (const { ties } of streams) ties.sort((left, right) => left.at - right.at);
  return { islands, streams };
}
