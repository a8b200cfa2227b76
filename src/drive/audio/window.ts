import {
  type AudioDoubt,
  type AudioReadEvent,
  merged,
  overlap,
  type SecureReadOptions,
  type Span,
  samplesIn,
  sectorsHolding,
  totalLength,
  widened,
  without,
} from "../../disc/audio/index.js";
import { MOST_CACHED_ROUNDS, Patience } from "../reading/patience.js";
import { type Pass, SEEK_SECTORS, type Sweeper } from "../reading/sweeper.js";
import { type Assembly, assemble, type Background, displacedIn } from "./assembly.js";
import { Landmarks, type Pin, REACH, REACH_SECTORS } from "./landmarks.js";
import { type Run, runsOf, type Take } from "./runs.js";
import { isJumpy, landsAtEveryCommand } from "./steadiness.js";
import { judge, NEAR_REPEATS } from "./verdict.js";
import { gapsToCross, placesToLand, toLandmarks } from "./visits.js";
import { type Ballot, countVotes, MOST_PASSES, type Tally } from "./votes.js";

/** 128 MiB of re-reads are kept for one window. */
const MOST_KEPT_SECTORS = 57_000;
/** Seeking costs little and harms nothing, so the search for a place does not depend on the caller's retries. */
const LANDING_RETRIES = 8;

type Options = SecureReadOptions & { readonly retries: number };

/** A stretch to settle. Spans of samples are in the drive's own numbering, before any offset is corrected. */
export interface WindowJob extends Background {
  readonly wanted: Span;
  /** The samples that need confirming, and those of the first pass that a checksum vouches for. */
  readonly unproven: readonly Span[];
  readonly vouched: Span;
  /** The sectors that may be read. */
  readonly sectors: Span;
  readonly firstPass: readonly Run[];
  readonly pins: readonly Pin[];
}

export function announce(options: SecureReadOptions, kind: AudioReadEvent["kind"], samples: readonly Span[]): void {
  for (const { start, end } of options.onEvent ? merged(samples.map(sectorsHolding)) : []) {
    for (let sector = start; sector < end; sector++) options.onEvent?.({ kind, sector });
  }
}

/** The sectors around some samples. A sector that has failed is only tried again if it is wanted itself. */
function visitsFor(samples: readonly Span[], job: WindowJob, sweeper: Sweeper<Take>): Span[] {
  const sectors = merged(samples.map(sectorsHolding).sort((left, right) => left.start - right.start));
  const wanted = sweeper.worthReading(sectors.map((span) => overlap(span, job.sectors)));
  const visits = merged(wanted, SEEK_SECTORS).map((span) => overlap(widened(span, REACH_SECTORS), job.sectors));
  return without(visits, without(sweeper.missingIn(visits), wanted));
}

type Visiting = Pick<Pass, "sectorsPerRead" | "openingSectors"> & { readonly visits: Span[] };

/** One window's rounds. Each weighs all the reads so far afresh, and chooses what the next one reads. */
class Rounds {
  readonly #runs: Run[] = [];
  readonly #landmarks = new Landmarks();
  readonly #patience: Readonly<Record<"samples" | "landings", Patience>>;
  /** Where samples were last in doubt. To save work, only these are counted until they are settled. */
  #focus: Span[] = [];
  #assembly: Assembly | undefined;
  #whole: Tally | undefined;

  constructor(
    private readonly job: WindowJob,
    private readonly sweeper: Sweeper<Take>,
    private readonly options: Options,
  ) {
    this.#patience = { samples: new Patience(options.retries), landings: new Patience(LANDING_RETRIES) };
    this.add(job.firstPass, (at) => at >= job.vouched.start && at < job.vouched.end);
    for (const pin of job.pins) this.#landmarks.pin(pin);
  }

  get assembly(): Assembly {
    this.#assembly ??= assemble(this.#runs, this.#landmarks, this.job);
    return this.#assembly;
  }

  /** The votes on the whole window, and on a margin in which trouble counts too. */
  get whole(): Tally {
    this.#whole ??= countVotes(this.assembly.pieces, widened(this.job.wanted, REACH));
    return this.#whole;
  }

  add(runs: readonly Run[], isRight?: (at: number) => boolean): void {
    this.#runs.push(...runs);
    for (const run of this.options.verify === false ? [] : runs) this.#landmarks.add(run, isRight);
    this.#assembly = this.#whole = undefined;
  }

  next(round: number): Visiting {
    const focused = this.#focus.flatMap((span) => countVotes(this.assembly.pieces, span).ballots);
    const visiting = focused.length > 0 ? this.#plan(focused, round) : undefined;
    return visiting?.visits.length ? visiting : this.#plan(this.whole.ballots, round);
  }

  #plan(ballots: readonly Ballot[], round: number): Visiting {
    const { assembly, job, sweeper } = this;
    const { doubts, shortfall } = judge(ballots, job.unproven, false);
    announce(
      this.options,
      "dispute",
      doubts.filter(({ reason }) => reason === "disputed"),
    );
    const patches = merged(doubts, REACH);
    const around = (span: Span): Span => overlap(widened(sectorsHolding(span), NEAR_REPEATS.sectors), job.sectors);
    this.#focus = merged(patches.map(around)).map(samplesIn);
    const isDisplaced = displacedIn(assembly, job.unproven).length > 0;
    const gaps = isDisplaced ? gapsToCross(assembly) : { spans: [], shortfall: 0 };
    if (this.#patience.samples.allows(shortfall + gaps.shortfall)) {
      // A read that starts within a silence or a tone fills other needs than one that comes from a landmark.
      const spans = assembly.hasJitter && round % 2 === 0 ? toLandmarks(assembly, patches) : [];
      const visits = visitsFor([...doubts, ...spans, ...gaps.spans], job, sweeper);
      // A command that stands alone must be long enough to hold a landmark, and not always end at one sector.
      if (visits.length > 0)
        return { visits, openingSectors: isJumpy(assembly.steadiness) ? REACH_SECTORS + (round % REACH_SECTORS) : 1 };
    }
    const places = isDisplaced ? placesToLand(assembly) : { spans: [], shortfall: 0 };
    if (!this.#patience.landings.allows(places.shortfall)) return { visits: [] };
    const visits = places.spans.map((span) => overlap(span, job.sectors));
    // Where every command lands anew, short ones give more landings.
    return {
      visits: without(visits, sweeper.missingIn(visits)),
      sectorsPerRead: landsAtEveryCommand(assembly.steadiness) ? 2 : undefined,
    };
  }
}

/** Re-reads what is in doubt until it is confirmed or no more comes of it. */
export async function settleWindow(
  job: WindowJob,
  sweeper: Sweeper<Take>,
  options: Options,
): Promise<Assembly & { readonly samples: Int32Array; readonly doubts: AudioDoubt[] }> {
  const rounds = new Rounds(job, sweeper, options);
  const verifies = options.verify !== false;
  const onReached = (sector: number): void => options.onEvent?.({ kind: "verify", sector });
  const lead = job.pins.slice(0, 1).map(({ position }) => ({ start: position, end: job.wanted.start }));
  let next: Visiting = { visits: verifies ? visitsFor([...lead, ...job.unproven], job, sweeper) : [] };
  let [kept, cachedRounds] = [0, 0];
  for (let number = 1; next.visits.length > 0 && number < MOST_PASSES; number++) {
    const { sweeps, isFresh } = await sweeper.reread(next.visits, { ...next, number, onReached });
    rounds.add(sweeps.flatMap((sweep) => runsOf(sweep, { pass: number, isFresh, bounds: job.sectors })));
    kept += totalLength(next.visits);
    if (kept > MOST_KEPT_SECTORS || (!isFresh && ++cachedRounds >= MOST_CACHED_ROUNDS)) break;
    next = rounds.next(number);
  }
  const { assembly, whole } = rounds;
  const doubts = judge(whole.ballots, job.unproven, true).doubts.filter(
    ({ reason }) => verifies || reason === "unreadable",
  );
  const displaced = verifies ? without(displacedIn(assembly, job.unproven), merged(doubts)) : [];
  const all = [...doubts, ...displaced.map((span): AudioDoubt => ({ ...span, reason: "displaced" }))];
  return {
    ...assembly,
    samples: whole.samples.subarray(REACH, -REACH),
    doubts: all.sort((left, right) => left.start - right.start),
  };
}
