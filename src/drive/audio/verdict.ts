import { type AudioDoubt, lengthOf, overlap, type Span, sectorHolding } from "../../disc/audio/index.js";
import type { Ballot } from "./votes.js";

/** A drive that conceals damage can give the same wrong value twice, so more reads must agree near any trouble. */
export const NEAR_TROUBLE = { sectors: 2, votes: 3 } as const;
/** Where a second value has come more than once, a sector close by may give the same wrong value nearly every time. */
export const NEAR_REPEATS = { sectors: 25, votesPerRepeat: 8 } as const;

/** What is still in doubt, and how many more votes on single samples it would take to settle it. */
export interface Verdict {
  readonly doubts: AudioDoubt[];
  readonly shortfall: number;
}

/** For each sector, the highest rating of any ballot within `spread` sectors of it. */
function highestNear(
  ballots: readonly Ballot[],
  spread: number,
  rate: (ballot: Ballot) => number,
): Map<number, number> {
  const [own, near] = [new Map<number, number>(), new Map<number, number>()];
  for (const ballot of ballots) {
    if (rate(ballot) > 0)
      own.set(sectorHolding(ballot.start), Math.max(rate(ballot), own.get(sectorHolding(ballot.start)) ?? 0));
  }
  for (const [sector, rating] of own) {
    for (let at = sector - spread; at <= sector + spread; at++) near.set(at, Math.max(rating, near.get(at) ?? 0));
  }
  return near;
}

/** Which of the `wanted` samples lack votes. With `isFinal`, no more reads will come, and two will do near trouble. */
export function judge(
  ballots: readonly Ballot[],
  wanted: readonly Span[],
  isFinal: boolean,
  leastVotes: (sector: number) => number = () => 0,
): Verdict {
  const trouble = highestNear(ballots, NEAR_TROUBLE.sectors, ({ state }) =>
    Number(state === "flagged" || state === "split"),
  );
  const repeats = highestNear(ballots, NEAR_REPEATS.sectors, ({ rivalVotes }) => (rivalVotes > 1 ? rivalVotes : 0));
  const doubts: AudioDoubt[] = [];
  let shortfall = 0;
  for (const ballot of ballots) {
    const { votes, state } = ballot;
    const sector = sectorHolding(ballot.start);
    const forRepeats = (repeats.get(sector) ?? 0) * NEAR_REPEATS.votesPerRepeat;
    // Where C2 has marked one read, that read was the third look at the sample.
    const usual = trouble.has(sector) && !isFinal && state !== "flagged" ? NEAR_TROUBLE.votes : 2;
    const missing = Math.max(usual, forRepeats, leastVotes(sector)) - votes;
    if (missing <= 0) continue;
    const isDisputed = state === "flagged" || state === "split" || votes > 1;
    const reason =
      state === "empty" ? "unreadable" : state === "guessed" ? "displaced" : isDisputed ? "disputed" : "read-once";
    for (const { start, end } of wanted.map((span) => overlap(span, ballot)).filter(lengthOf)) {
      shortfall += missing * (end - start);
      const joins = doubts.at(-1)?.end === start && doubts.at(-1)?.reason === reason;
      doubts.push({ start: joins ? doubts.pop()!.start : start, end, reason });
    }
  }
  return { doubts, shortfall };
}
