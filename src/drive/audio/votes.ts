import { equalSamples, lengthOf, type Span, sectorHolding } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { Piece } from "./pieces.js";

/** Neighbouring samples, within one sector, on which the reads voted alike. */
export interface Ballot {
  readonly start: number;
  end: number;
  /** The independent reads that gave the chosen value, and those that gave the commonest other one. */
  readonly votes: number;
  readonly rivalVotes: number;
  /** `guessed`: no read is sure of its place. `flagged`: a read is marked as bad. `split`: unmarked reads differ. */
  readonly state: "empty" | "guessed" | "unanimous" | "flagged" | "split";
}

export interface Tally {
  readonly samples: Int32Array;
  readonly ballots: readonly Ballot[];
}

/** The reads that give a stretch of samples alike. One that has flags there stands alone. */
interface Version {
  readonly samples: Int32Array;
  readonly flags: Uint8Array | undefined;
  reads: number;
  /** A read that may be cached helps to choose the value, but casts no vote. */
  votes: number;
}

const nextSector = (at: number): number => (sectorHolding(at) + 1) * SAMPLES_PER_SECTOR;

function versionsOf(voters: readonly Piece[], start: number, end: number): Version[] {
  const versions: Version[] = [];
  for (const { take, origin, run } of voters) {
    const samples = take.samples.subarray(start - origin, end - origin);
    const marks = take.flags?.subarray(start - origin, end - origin);
    const flags = marks?.includes(1) ? marks : undefined;
    let version = flags ? undefined : versions.find((other) => !other.flags && equalSamples(other.samples, samples));
    if (!version) {
      version = { samples, flags, reads: 0, votes: 0 };
      versions.push(version);
    }
    version.reads++;
    if (run.isFresh) version.votes++;
  }
  return versions;
}

/** Counts the votes on each sample of a span. It is used for millions of samples, so it allocates little. */
class Count {
  readonly samples: Int32Array;
  readonly ballots: Ballot[] = [];
  /** The different values of one sample, with the reads and the votes for each. */
  readonly #values: number[] = [];
  readonly #reads: number[] = [];
  readonly #votes: number[] = [];

  constructor(private readonly span: Span) {
    this.samples = new Int32Array(lengthOf(span));
  }

  /** `voters` all cover these samples, and are either all held or none. */
  add(voters: readonly Piece[], start: number, end: number): void {
    const isHeld = voters[0]?.isHeld;
    const versions = versionsOf(isHeld ? voters : voters.slice(0, 1), start, end);
    const [first] = versions;
    const isContested = isHeld && (versions.length > 1 || first?.flags);
    if (!isContested) {
      if (first) this.samples.set(first.samples, start - this.span.start);
      const state = isHeld ? "unanimous" : first ? "guessed" : "empty";
      for (let at = start; at < end; at = nextSector(at))
        this.#note(at, Math.min(end, nextSector(at)), isHeld ? first!.votes : 0, 0, state);
    } else if (nextSector(start) < end) {
      for (let at = start; at < end; at = nextSector(at)) this.add(voters, at, Math.min(end, nextSector(at)));
    } else for (let at = start; at < end; at++) this.#poll(versions, at - start, at);
  }

  /** Flagged values are the last resort, and have no votes. */
  #poll(versions: readonly Version[], index: number, at: number, takesFlagged = false): void {
    const values = this.#values;
    const reads = this.#reads;
    const votes = this.#votes;
    let kinds = 0;
    let best = 0;
    let isFlagged = false;
    for (let each = 0; each < versions.length; each++) {
      const version = versions[each]!;
      if (version.flags?.[index]) {
        isFlagged = true;
        if (!takesFlagged) continue;
      }
      const value = version.samples[index]!;
      let kind = 0;
      while (kind < kinds && values[kind] !== value) kind++;
      if (kind === kinds) {
        values[kinds++] = value;
        reads[kind] = votes[kind] = 0;
      }
      reads[kind]! += version.reads;
      if (!takesFlagged) votes[kind]! += version.votes;
      if (reads[kind]! > reads[best]!) best = kind;
    }
    if (kinds === 0) {
      this.#poll(versions, index, at, true);
      return;
    }
    let rivalVotes = 0;
    for (let kind = 0; kind < kinds; kind++) if (kind !== best) rivalVotes = Math.max(rivalVotes, votes[kind]!);
    this.samples[at - this.span.start] = values[best]!;
    this.#note(at, at + 1, votes[best]!, rivalVotes, kinds > 1 ? "split" : isFlagged ? "flagged" : "unanimous");
  }

  #note(start: number, end: number, votes: number, rivalVotes: number, state: Ballot["state"]): void {
    const last = start % SAMPLES_PER_SECTOR === 0 ? undefined : this.ballots[this.ballots.length - 1];
    if (last?.votes === votes && last.rivalVotes === rivalVotes && last.state === state) last.end = end;
    else this.ballots.push({ start, end, votes, rivalVotes, state });
  }
}

/** The likeliest value of each sample of `span`, with the votes for it. Each pass has one vote. */
export function countVotes(pieces: readonly Piece[], span: Span): Tally {
  const count = new Count(span);
  const upcoming = pieces.filter(({ start, end }) => start < span.end && span.start < end);
  upcoming.sort((left, right) => right.start - left.start);
  // In the order of their passes.
  let present: Piece[] = [];
  for (let at = span.start; at < span.end; ) {
    present = present.filter(({ end }) => end > at);
    while (upcoming.length > 0 && upcoming.at(-1)!.start <= at) {
      const piece = upcoming.pop()!;
      present.splice(present.findLastIndex(({ run }) => run.pass <= piece.run.pass) + 1, 0, piece);
    }
    const isAnyHeld = present.some(({ isHeld }) => isHeld);
    const voters: Piece[] = [];
    let change = Math.min(span.end, upcoming.at(-1)?.start ?? span.end);
    for (const piece of present) {
      if (piece.isHeld === isAnyHeld && voters.at(-1)?.run.pass !== piece.run.pass) voters.push(piece);
      change = Math.min(change, piece.end);
    }
    count.add(voters, at, change);
    at = change;
  }
  return count;
}
