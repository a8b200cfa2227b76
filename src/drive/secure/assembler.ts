import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { Canvas } from "./canvas.js";
import { type Fragment, findNear, isDistinctive, MATCH_SAMPLES, periodAt, REACH } from "./fragment.js";
import { Tally } from "./tally.js";

/** Less than a sector, so that a sector which comes from the wrong place is outvoted instead of followed. */
const LONGEST_SLIP = SAMPLES_PER_SECTOR - MATCH_SAMPLES;

/** A fragment laid on the canvas. */
export class Lane {
  readonly pass: number;
  readonly samples: Uint32Array;
  readonly flags: Uint8Array | undefined;
  /** Where the drive claims that it starts. */
  readonly nominal: number;
  /** Where it is taken to start. */
  at: number;
  end: number;
  misses = 0;
  lastMiss = 0;

  constructor({ pass, start, samples, flags }: Fragment, origin: number) {
    this.pass = pass;
    this.samples = samples;
    this.flags = flags;
    this.nominal = start - origin;
    this.at = this.nominal;
    this.end = this.at + samples.length;
  }

  valueAt(index: number): number {
    return this.samples[index - this.at]!;
  }

  isFlagged(index: number): boolean {
    return this.flags !== undefined && this.flags[index - this.at] !== 0;
  }
}

/** How many of `count` samples from `position` two lanes share. */
function sharedRun(left: Lane, right: Lane, position: number, count: number): number {
  const [ours, theirs] = [left.samples, right.samples];
  const [ourStart, theirStart] = [position - left.at, position - right.at];
  let run = 0;
  while (run < count && ours[ourStart + run] === theirs[theirStart + run]) run++;
  return run;
}

function unflaggedRun(lane: Lane, position: number, count: number): number {
  if (!lane.flags) return count;
  let run = 0;
  while (run < count && !lane.isFlagged(position + run)) run++;
  return run;
}

/**
 * Walks along the reads of a drive that hits the place it is asked for, and lets them vote on each sample. A read that
 * slips is put back in step, but only against samples that two other reads agree on.
 */
export class Assembler {
  protected position = 0;
  protected lanes: Lane[] = [];
  /** Not reached yet; the next one is last. */
  protected readonly upcoming: Lane[];
  readonly #tally = new Tally();

  constructor(
    protected readonly canvas: Canvas,
    fragments: readonly Fragment[],
  ) {
    this.upcoming = fragments.map((fragment) => new Lane(fragment, canvas.origin));
    this.upcoming.sort((left, right) => right.nominal - left.nominal || right.pass - left.pass);
  }

  run(): void {
    while (this.upcoming.length > 0 || this.lanes.length > 0) {
      while (this.nextNominal() <= this.position) this.lanes.push(this.upcoming.pop()!);
      if (this.lanes.length === 0) this.position = this.nextNominal();
      else this.advance(this.nextNominal());
    }
  }

  protected nextNominal(): number {
    return this.upcoming.at(-1)?.nominal ?? Infinity;
  }

  /** The latest samples of the result. */
  protected tail(): Uint32Array {
    return this.canvas.values.subarray(Math.max(0, this.position - MATCH_SAMPLES), this.position);
  }

  /** Takes the samples before `limit` that all lanes share, or else votes on one. */
  protected advance(limit: number): void {
    const { lanes, position } = this;
    const first = lanes[0]!;
    let run = limit - position;
    for (const lane of lanes) run = Math.min(run, lane.end - position);
    // One sample is tried first, since in damage most runs end at once.
    for (const most of [1, run]) {
      run = most;
      for (const lane of lanes) {
        run = unflaggedRun(lane, position, lane === first ? run : sharedRun(first, lane, position, run));
      }
      if (run === 0) break;
    }
    if (run === 0) this.#vote();
    else {
      this.canvas.values.set(first.samples.subarray(position - first.at, position - first.at + run), position);
      this.canvas.setSupport(position, position + run, this.creditFor(first.valueAt(position), lanes.length));
      this.position += run;
    }
    if (lanes.some(({ end }) => end <= this.position)) this.lanes = lanes.filter(({ end }) => end > this.position);
  }

  /** Lanes that have been moved only vouch for each other, so one that lies where it was asked for must agree. */
  protected creditFor(value: number, votes: number): number {
    const anchored = this.lanes.some((lane) => lane.at === lane.nominal && lane.valueAt(this.position) === value);
    return anchored ? votes : Math.min(votes, 1);
  }

  /** Where a lane that has been moved ends. It must not reach into the next command of its own pass. */
  protected endAfterSlip(lane: Lane): number {
    return Math.min(lane.at, lane.nominal) + lane.samples.length;
  }

  /** The likeliest value of the next sample. Reads that C2 marks give one only if no other does, and cast no votes. */
  protected poll(): { readonly value: number; readonly votes: number; readonly rivalVotes: number } {
    const { lanes, position } = this;
    const tally = this.#tally;
    tally.reset();
    for (const lane of lanes) if (!lane.isFlagged(position)) tally.add(lane.valueAt(position));
    const { votes, rivalVotes } = tally;
    if (votes === 0) for (const lane of lanes) tally.add(lane.valueAt(position));
    return { value: tally.leader, votes, rivalVotes };
  }

  #vote(): void {
    const { canvas, lanes, position } = this;
    const { value, votes, rivalVotes } = this.poll();
    canvas.setSupport(position, position + 1, this.creditFor(value, votes));
    canvas.dispute(position, rivalVotes);
    canvas.values[position] = value;
    this.position++;
    for (const lane of lanes) if (lane.valueAt(position) !== value) this.#miss(lane);
  }

  #miss(lane: Lane): void {
    lane.misses = this.position - lane.lastMiss > MATCH_SAMPLES ? 1 : lane.misses + 1;
    lane.lastMiss = this.position;
    // Searching at doubling intervals keeps a long burst of noise cheap.
    if (lane.misses < MATCH_SAMPLES || (lane.misses & (lane.misses - 1)) !== 0) return;
    const tail = this.tail();
    const tailStart = this.position - tail.length;
    const confirmed = this.canvas.support.subarray(tailStart, this.position).every((votes) => votes > 1);
    if (!confirmed || !isDistinctive(tail)) return;
    const found = findNear(lane.samples, tail, tailStart - lane.at, LONGEST_SLIP);
    if (found === undefined || Math.abs(tailStart - found - lane.nominal) > REACH) return;
    // A damaged read of a tone would be found one period before its damage.
    if (periodAt(this.canvas.values.subarray(0, this.position), tailStart, LONGEST_SLIP) < Infinity) return;
    this.canvas.slips.push({ index: tailStart, kind: tailStart - found > lane.at ? "dropped" : "doubled" });
    lane.at = tailStart - found;
    lane.end = this.endAfterSlip(lane);
    lane.misses = 0;
  }
}
