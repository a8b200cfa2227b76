import { lengthOf, type Span } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { Piece } from "./pieces.js";

export const MOST_PASSES = 200;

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

function isUnanimous(voters: readonly Piece[], start: number, end: number): boolean {
  const first = voters[0]!;
  const ours = first.take.samples;
  for (const { take, origin } of voters) {
    const { samples, flags } = take;
    const apart = origin - first.origin;
    const to = end - origin;
    if (flags) for (let at = start - origin; at < to; at++) if (flags[at] !== 0) return false;
    if (samples !== ours)
      for (let at = start - origin; at < to; at++) if (samples[at] !== ours[at + apart]) return false;
  }
  return true;
}

/** Counts the votes on each sample of a span. It is used for millions of samples, so it allocates little. */
class Count {
  readonly samples: Int32Array;
  readonly ballots: Ballot[] = [];
  /** The different values of one sample, with the reads and the votes for each. */
  readonly #values = new Int32Array(MOST_PASSES);
  readonly #reads = new Int32Array(MOST_PASSES);
  readonly #votes = new Int32Array(MOST_PASSES);

  constructor(private readonly span: Span) {
    this.samples = new Int32Array(lengthOf(span));
  }

  /** `voters` all cover these samples, which lie in one sector, and are either all held or none. */
  add(voters: readonly Piece[], start: number, end: number): void {
    const [first] = voters;
    if (!first) this.#note(start, end, 0, 0, "empty");
    else if (first.isHeld && !isUnanimous(voters, start, end))
      for (let at = start; at < end; at++) this.#poll(voters, at);
    else {
      this.samples.set(first.take.samples.subarray(start - first.origin, end - first.origin), start - this.span.start);
      if (first.isHeld) this.#note(start, end, voters.filter(({ run }) => run.isFresh).length, 0, "unanimous");
      else this.#note(start, end, 0, 0, "guessed");
    }
  }

  /** A read that may be cached helps to choose the value but casts no vote. A flagged one is only the last resort. */
  #poll(voters: readonly Piece[], at: number, takesFlagged = false): void {
    const values = this.#values;
    const reads = this.#reads;
    const votes = this.#votes;
    let kinds = 0;
    let best = 0;
    let rivalVotes = 0;
    for (const { take, origin, run } of voters) {
      if (!takesFlagged && take.flags?.[at - origin]) continue;
      const value = take.samples[at - origin]!;
      let kind = 0;
      while (kind < kinds && values[kind] !== value) kind++;
      if (kind === kinds) {
        values[kinds++] = value;
        reads[kind] = votes[kind] = 0;
      }
      if (run.isFresh && !takesFlagged) votes[kind]!++;
      if (++reads[kind]! > reads[best]!) best = kind;
    }
    if (kinds === 0) {
      this.#poll(voters, at, true);
      return;
    }
    for (let kind = 0; kind < kinds; kind++) if (kind !== best) rivalVotes = Math.max(rivalVotes, votes[kind]!);
    const isFlagged = takesFlagged || reads[best]! < voters.length;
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
  let present: Piece[] = [];
  for (let at = span.start; at < span.end; ) {
    while (upcoming.length > 0 && upcoming.at(-1)!.start <= at) present.push(upcoming.pop()!);
    present = present.filter(({ end }) => end > at).sort((left, right) => left.run.pass - right.run.pass);
    const isAnyHeld = present.some(({ isHeld }) => isHeld);
    const voters: Piece[] = [];
    let change = Math.min(span.end, upcoming.at(-1)?.start ?? span.end);
    for (const piece of present) {
      if (piece.isHeld === isAnyHeld && voters.at(-1)?.run.pass !== piece.run.pass) voters.push(piece);
      change = Math.min(change, piece.end);
    }
    while (at < change) {
      const end = Math.min(change, (Math.floor(at / SAMPLES_PER_SECTOR) + 1) * SAMPLES_PER_SECTOR);
      count.add(voters, at, end);
      at = end;
    }
  }
  return count;
}
