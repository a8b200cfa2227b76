import {
  type AudioDoubt,
  inOrder,
  merged,
  overlap,
  type Span,
  samplesIn,
  sectorsHolding,
  totalLength,
  widened,
  without,
} from "../../disc/audio/index.js";
import { Patience } from "../reading/patience.js";
import type { Pass, ReadingOptions, Sweeper } from "../reading/sweeper.js";
import { type Assembly, assemble, type Background, displacedIn } from "./assembly.js";
import { announce } from "./events.js";
import { extentOf, Landmarks, type Mark, REACH, REACH_SECTORS } from "./landmarks.js";
import { type Run, runsOf, type Take } from "./runs.js";
import { isJumpy, landsAtEveryCommand } from "./steadiness.js";
import { judge, NEAR_REPEATS } from "./verdict.js";
import { gapsToCross, placesToLand, toLandmarks } from "./visits.js";
import { type Ballot, countVotes, type Tally } from "./votes.js";

/**
 * The limits of one window, whatever the retries. So many sectors of re-reads take 128 MiB. Rounds that may have come
 * from the cache confirm nothing, and soon stop improving the best guess.
 */
const MOST = { rounds: 150, sectors: 57_000, cachedRounds: 3 } as const;
/** Seeking costs little and harms nothing, so the search for a place does not depend on the caller's retries. */
const LANDING_RETRIES = 8;

/** A stretch to settle. Spans of samples are in the drive's own numbering, before any offset is corrected. */
export interface WindowJob extends Background {
  readonly wanted: Span;
  /** The samples that need confirming, and those of the first pass that a checksum vouches for. */
  readonly unproven: readonly Span[];
  readonly vouched: Span;
  /** The sectors that may be read. */
  readonly sectors: Span;
  readonly firstPass: readonly Run[];
  readonly pins: readonly Mark[];
}

/** What one round reads. */
type Round = Pick<Pass, "sectorsPerRead" | "openingSectors"> & { readonly visits: Span[] };

/** A stretch of audio while it is read. After each round, all its reads are weighed afresh. */
export class AudioWindow {
  readonly #runs: Run[] = [];
  readonly #landmarks = new Landmarks();
  readonly #spent = { rounds: 0, cachedRounds: 0, sectors: 0 };
  /** Where samples were last in doubt. To save work, only these are counted until they are settled. */
  #focus: Span[] = [];
  #assembly: Assembly | undefined;
  #tally: Tally | undefined;

  constructor(
    private readonly job: WindowJob,
    private readonly sweeper: Sweeper<Take>,
    private readonly options: ReadingOptions,
  ) {
    this.#runs.push(...job.firstPass);
  }

  get assembly(): Assembly {
    this.#assembly ??= assemble(this.#runs, this.#landmarks, this.job);
    return this.#assembly;
  }

  /** The likeliest value of each wanted sample. */
  get samples(): Int32Array {
    return this.#whole.samples.subarray(REACH, -REACH);
  }

  get doubts(): AudioDoubt[] {
    const { doubts } = judge(this.#whole.ballots, this.job.unproven, true, this.assembly.leastVotes);
    const displaced = without(this.#displaced, merged(doubts));
    return inOrder([...doubts, ...displaced.map((span): AudioDoubt => ({ ...span, reason: "displaced" }))]);
  }

  /** Re-reads what is in doubt until it is confirmed or no more comes of it. */
  async settle(): Promise<void> {
    const { firstPass, pins, unproven, vouched, wanted } = this.job;
    for (const run of firstPass) this.#landmarks.add(run, vouched);
    for (const pin of pins) this.#landmarks.pin(pin);
    const fromPins = pins.map((pin) => ({ start: Math.min(extentOf(pin).start, wanted.start), end: wanted.start }));
    await this.#read({ visits: this.#visitsFor([...fromPins, ...unproven]) });
    const [forVotes, forLandings] = [new Patience(this.options.retries), new Patience(LANDING_RETRIES)];
    do await this.#repeat(() => this.#roundForVotes(forVotes));
    while (await this.#repeat(() => this.#roundForLandings(forLandings)));
  }

  /** The votes on the whole window, and on a margin in which trouble counts too. */
  get #whole(): Tally {
    this.#tally ??= countVotes(this.assembly.pieces, widened(this.job.wanted, REACH));
    return this.#tally;
  }

  get #displaced(): Span[] {
    return displacedIn(this.assembly, this.job.unproven);
  }

  /** Reads rounds for as long as there is room for them and `plan` gives any. False if it read none. */
  async #repeat(plan: () => Round | undefined): Promise<boolean> {
    const spent = this.#spent;
    const before = spent.rounds;
    while (spent.rounds < MOST.rounds && spent.cachedRounds < MOST.cachedRounds) {
      const round = plan();
      if (!round?.visits.length || spent.sectors + totalLength(round.visits) > MOST.sectors) break;
      await this.#read(round);
    }
    return spent.rounds > before;
  }

  async #read({ visits, ...commands }: Round): Promise<void> {
    if (visits.length === 0) return;
    const pass = ++this.#spent.rounds;
    const onReached = (sector: number): void => this.options.onEvent?.({ kind: "verify", sector });
    const { sweeps, isFresh } = await this.sweeper.reread(visits, { ...commands, number: pass, onReached });
    for (const run of sweeps.flatMap((sweep) => runsOf(sweep, { pass, isFresh }, samplesIn(this.job.sectors)))) {
      this.#runs.push(run);
      this.#landmarks.add(run);
    }
    this.#spent.sectors += totalLength(visits);
    if (!isFresh) this.#spent.cachedRounds++;
    this.#assembly = assemble(this.#runs, this.#landmarks, this.job, this.#assembly);
    this.#tally = undefined;
  }

  #roundForVotes(patience: Patience): Round | undefined {
    const focused = this.#focus.flatMap((span) => countVotes(this.assembly.pieces, span).ballots);
    const round = focused.length > 0 ? this.#roundToSettle(focused, patience) : undefined;
    return round?.visits.length ? round : this.#roundToSettle(this.#whole.ballots, patience);
  }

  #roundToSettle(ballots: readonly Ballot[], patience: Patience): Round | undefined {
    const { assembly, job } = this;
    const { doubts, shortfall } = judge(ballots, job.unproven, false, assembly.leastVotes);
    const disputed = doubts.filter(({ reason }) => reason === "disputed");
    announce(this.options, "dispute", disputed);
    const patches = merged(doubts, REACH);
    const around = (span: Span): Span => overlap(widened(sectorsHolding(span), NEAR_REPEATS.sectors), job.sectors);
    this.#focus = merged(patches.map(around)).map(samplesIn);
    const isPassable = (gap: Span): boolean => this.sweeper.givenUpIn([sectorsHolding(gap)]).length === 0;
    const gaps = this.#displaced.length > 0 ? gapsToCross(assembly, isPassable) : { spans: [], shortfall: 0 };
    if (!patience.allows(shortfall + gaps.shortfall)) return undefined;
    const { rounds } = this.#spent;
    // A read that starts within a silence or a tone fills other needs than one that comes from a landmark.
    const stretched = assembly.hasJitter && rounds % 2 === 0 ? toLandmarks(assembly, patches) : [];
    // A command that stands alone must hold a landmark, and a drive that jumps must not always do so at one sector.
    const { steadiness } = assembly;
    const openingSectors =
      (isJumpy(steadiness) ? REACH_SECTORS : 1) + (steadiness.jumps > 0 ? rounds % REACH_SECTORS : 0);
    return { visits: this.#visitsFor([...doubts, ...stretched, ...gaps.spans]), openingSectors };
  }

  #roundForLandings(patience: Patience): Round | undefined {
    if (this.#displaced.length === 0) return undefined;
    const { spans, shortfall } = placesToLand(this.assembly, this.#spent.rounds);
    if (!patience.allows(shortfall)) return undefined;
    const visits = spans.map((span) => overlap(span, this.job.sectors));
    // Where every command lands anew, short ones give more landings.
    const sectorsPerRead = landsAtEveryCommand(this.assembly.steadiness) ? 2 : undefined;
    return { visits: without(visits, this.sweeper.givenUpIn(visits)), sectorsPerRead };
  }

  /** The sectors around some samples. */
  #visitsFor(samples: readonly Span[]): Span[] {
    const readable = (span: Span): Span => overlap(span, this.job.sectors);
    const wanted = merged(inOrder(samples.map(sectorsHolding))).map(readable);
    return this.sweeper.visitsTo(wanted, (span) => readable(widened(span, REACH_SECTORS)));
  }
}
