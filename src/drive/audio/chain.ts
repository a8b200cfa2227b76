import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import { type Landmark, type Mark, REACH } from "./landmarks.js";
import type { Run, Take } from "./runs.js";
import { isJumpy, type Steadiness, witnessesNeeded } from "./steadiness.js";
import { NEAR_REPEATS } from "./verdict.js";

/** Landmarks whose distances from each other are proven. */
export interface Island {
  readonly marks: Mark[];
  /** How many more reads must agree on its distance from the island before. Infinity if reading across cannot tell. */
  readonly witnessesLacking: number;
  /** How far it must move for a pin in it to lie right. */
  moveToPin?: number;
}

/** A part of a stream, from one landmark to another, with no slip and no long gap between those that it shows. */
export interface Tie {
  readonly island: Island;
  /** The first and the last of them, as the samples that the drive gave them as. */
  readonly first: number;
  last: number;
  /** What must be added to such a sample's number to give its place in the result. */
  shift: number;
}

/** Audio that came without a break: a run, or one take of it if the drive jumps at every command. */
export interface Stream {
  readonly run: Run;
  readonly takes: readonly Take[];
  readonly ties: Tie[];
}

/** A position that some streams give a landmark. Its witnesses are the independent passes among them. */
interface Claim {
  readonly position: number;
  streams: number;
  witnesses: number;
  latestPass: number;
  /** The highest sample that any of them gave it as. */
  at: number;
}

/** Where a landmark lies, and how many more reads must agree on that. */
interface Measure {
  readonly position: number;
  readonly witnessesLacking: number;
  /** The further reads that it takes to outweigh the dissent here, or at a landmark that was passed over for it. */
  readonly surplus: number;
}

/** A landmark that too few reads show is passed over, if one of the next so many can be proven instead. */
const LOOK_AHEAD = 16;

/** A drive that strays gives a landmark a sector early. Jitter can hide this many samples of that. */
const STRAY_SLACK = 64;

/** Each stream that shows a landmark says how far it lies from an earlier one. */
function measure(
  { sightings, pin }: Landmark,
  island: Island,
  streamOf: ReadonlyMap<Take, Stream>,
  steadiness: Steadiness,
  surplusBefore: number,
): Measure {
  if (pin !== undefined && island.moveToPin !== undefined)
    return { position: pin - island.moveToPin, witnessesLacking: 0, surplus: surplusBefore };
  const claims: Claim[] = [];
  let witnesses = 0;
  for (const { run, take, at } of sightings) {
    const { ties } = streamOf.get(take)!;
    if (ties.length === 0) continue;
    const tie = ties[ties.length - 1]!;
    let claim = claims.find(({ position }) => position === at + tie.shift);
    if (!claim) {
      claim = { position: at + tie.shift, streams: 0, witnesses: 0, latestPass: -1, at };
      claims.push(claim);
    }
    claim.streams++;
    claim.at = Math.max(claim.at, at);
    if (!run.isFresh || tie.island !== island || claim.latestPass === run.pass) continue;
    claim.witnesses++;
    claim.latestPass = run.pass;
    witnesses++;
  }
  if (claims.length > 1) claims.sort((left, right) => right.witnesses - left.witnesses || right.streams - left.streams);
  const best = claims[0];
  if (!best) return { position: sightings[0]!.at, witnessesLacking: Infinity, surplus: surplusBefore };
  const needed = witnessesNeeded(best.position - island.marks[island.marks.length - 1]!.position, steadiness);
  // Where reads disagree, the drive may jump at this very place, and a few can agree by chance.
  const dissenters = witnesses - best.witnesses;
  // Reads that stray all err by the same distance.
  const stray = claims.find(({ position }) => Math.abs(position - best.position) === SAMPLES_PER_SECTOR);
  // A read that begins here measures no distance, but can still show that all the others strayed.
  const isEarly = sightings.some(({ at }) => at - best.at >= SAMPLES_PER_SECTOR - STRAY_SLACK);
  const strays = Math.max(stray?.witnesses ?? 0, Number(isEarly));
  // The reads that are wrong may be the only ones that reach the next landmark.
  const surplus = Math.max(surplusBefore, dissenters, 2 * (dissenters - 1), strays * NEAR_REPEATS.votesPerRepeat);
  return { position: best.position, witnessesLacking: Math.max(0, needed + surplus - best.witnesses), surplus };
}

function addTie({ ties }: Stream, island: Island, at: number, shift: number): void {
  const tie = ties.length > 0 ? ties[ties.length - 1] : undefined;
  const follows = tie?.island === island && tie.shift === shift && at >= tie.first && at - tie.last <= REACH;
  if (follows) tie.last = Math.max(tie.last, at);
  else ties.push({ island, first: at, last: at, shift });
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
  let island: Island | undefined;
  for (let index = 0; index < landmarks.length; index++) {
    let found = { position: landmarks[index]!.sightings[0]!.at, witnessesLacking: Infinity };
    const limit = Math.min(index + LOOK_AHEAD, landmarks.length);
    for (let next = index, surplus = 0; island && found.witnessesLacking > 0 && next < limit; next++) {
      const measured = measure(landmarks[next]!, island, streamOf, steadiness, surplus);
      surplus = measured.surplus;
      if (next === index || measured.witnessesLacking === 0) {
        found = measured;
        index = next;
      }
      // The last pin is never passed over, since nothing else may fix the place.
      if (landmarks[next]!.pin !== undefined && landmarks[next + 1]?.pin === undefined) break;
    }
    const { position, witnessesLacking } = found;
    if (!island || witnessesLacking > 0) {
      island = { marks: [], witnessesLacking, moveToPin: undefined };
      islands.push(island);
    }
    const { key, lead, sightings, pin } = landmarks[index]!;
    island.marks.push({ key, lead, position });
    if (pin !== undefined) island.moveToPin ??= pin - position;
    for (const { take, at } of sightings) addTie(streamOf.get(take)!, island, at, position - at);
  }
  for (const { ties } of streams) ties.sort((left, right) => left.first - right.first);
  return { islands, streams };
}
