import { Assembler, type Lane } from "./assembler.js";
import { changesIn, findNear, isDistinctive, MATCH_SAMPLES, periodAt, REACH } from "./fragment.js";
import { centreIslands, type Island } from "./islands.js";

/** How often a read that has not been placed yet is looked for. */
const SEARCH_INTERVAL = 147;

/** The final samples that come just before `end`, an index on the canvas. */
export interface Lead {
  readonly samples: Uint32Array;
  readonly end: number;
}

/**
 * For a drive that misses the place it is asked for: a read votes only once it has been found by its content. In
 * digital silence nothing can be found, so reads float there at their nominal place until sound returns.
 */
export class JitterAssembler extends Assembler {
  #waiting: Lane[] = [];
  #nextSearch = 0;
  readonly #floating = new Set<Lane>();
  readonly #hasFloated = new Set<Lane>();
  readonly #latestOfPass = new Map<number, Lane>();
  readonly #islands: Island[] = [];

  override run(lead?: Lead): void {
    if (lead) {
      this.canvas.values.set(lead.samples, lead.end - lead.samples.length);
      this.position = lead.end;
      this.#startIsland("lead", lead.end);
    }
    while (this.upcoming.length > 0 || this.#waiting.length > 0 || this.lanes.length > 0) {
      if (this.lanes.length === 0 || this.position >= this.#nextSearch) this.#search();
      if (this.lanes.length === 0) this.#restart();
      else if (this.lanes.some((lane) => this.#floating.has(lane))) this.#crossSilence();
      else this.advance(this.#nextSearch);
    }
    this.canvas.loose = centreIslands(this.canvas, this.#islands, this.position);
  }

  protected override creditFor(_value: number, votes: number): number {
    return votes;
  }

  protected override endAfterSlip(lane: Lane): number {
    return lane.at + lane.samples.length;
  }

  #startIsland(after: Island["after"], floor: number): void {
    this.#islands.push({ start: this.position, floor, after, shifts: [], period: Infinity });
  }

  #search(): void {
    const { position } = this;
    while (this.nextNominal() - REACH <= position) this.#waiting.push(this.upcoming.pop()!);
    const urgent = this.lanes.length === 0;
    this.#waiting = this.#waiting.filter((lane) => {
      if (position > lane.nominal + lane.samples.length + REACH) return false;
      const due = urgent || position >= lane.nominal + MATCH_SAMPLES;
      return !(due && this.#islands.length > 0 && this.#place(lane));
    });
    this.#nextSearch = position + SEARCH_INTERVAL;
  }

  #place(lane: Lane): boolean {
    const tail = this.tail();
    const tailStart = this.position - tail.length;
    const expected = tailStart - lane.nominal;
    if (changesIn(tail) === 0) {
      const inside = expected >= 0 && this.position < lane.nominal + lane.samples.length;
      const quiet = (): boolean => lane.samples.subarray(0, expected + tail.length).every((value) => value === tail[0]);
      if (this.#hasFloated.has(lane) || !inside || !quiet()) return false;
      this.#floating.add(lane);
      this.#hasFloated.add(lane);
      this.#join(lane, lane.nominal);
      return true;
    }
    const found = isDistinctive(tail) ? findNear(lane.samples, tail, expected, REACH) : undefined;
    if (found === undefined) return false;
    const island = this.#islands.at(-1)!;
    island.period = Math.min(island.period, periodAt(lane.samples, found, REACH));
    this.#join(lane, tailStart - found);
    return true;
  }

  #join(lane: Lane, at: number): void {
    const island = this.#islands.at(-1)!;
    const previous = this.#latestOfPass.get(lane.pass);
    // Two commands of one pass are one witness, so the earlier one stops where the later one takes over.
    if (previous) previous.end = Math.min(previous.end, this.position);
    // If they only touch, and by chance, they do not vouch for the joint.
    const joint = previous && previous.at - previous.nominal !== at - lane.nominal ? 1 : 0;
    const from = Math.max(at + joint, previous?.end ?? 0, island.floor);
    lane.at = at;
    lane.end = at + lane.samples.length;
    this.#creditBack(lane, from, island);
    if (!this.#floating.has(lane)) island.shifts.push(at - lane.nominal);
    this.#latestOfPass.set(lane.pass, lane);
    this.lanes = [...this.lanes, lane].filter(({ end }) => end > this.position);
  }

  /** Counts the part of a lane that went by before it was found. */
  #creditBack(lane: Lane, from: number, island: Island): void {
    const { canvas } = this;
    for (let index = from; index < this.position; index++) {
      if (index < island.start) canvas.values[index] = lane.valueAt(index);
      if (lane.isFlagged(index)) canvas.dispute(index, 0);
      else if (lane.valueAt(index) === canvas.values[index]) canvas.addSupport(index);
      else canvas.dispute(index, 1);
    }
    island.start = Math.min(island.start, from);
  }

  /** Nothing continues the result, so the next read is taken at its word. */
  #restart(): void {
    const floor = this.position;
    this.#waiting = this.#waiting.filter(({ nominal, samples }) => nominal + samples.length > floor + 1);
    const lane = this.#waiting.shift() ?? this.upcoming.pop();
    if (!lane) return;
    // The sample that is left out keeps the break in doubt.
    this.position = Math.max(floor + 1, lane.nominal);
    this.#startIsland("gap", floor + 1);
    this.#join(lane, lane.nominal);
  }

  #crossSilence(): void {
    const { position } = this;
    const quiet = this.canvas.values[position - 1]!;
    let limit = this.#nextSearch;
    for (const lane of this.lanes) {
      let end = position;
      while (end < limit && end < lane.end && lane.valueAt(end) === quiet) end++;
      limit = end;
    }
    if (limit > position) {
      this.advance(limit);
      return;
    }
    // The search for an echo is dear, so it is made once for each burst of sound, not for each of its samples.
    const begins = (lane: Lane): boolean =>
      lane.valueAt(position) !== quiet && (position === lane.at || lane.valueAt(position - 1) === quiet);
    const echoed = this.lanes.filter((lane) => begins(lane) && this.#isEchoed(lane));
    // Sound that wins the vote ends the silence too. Otherwise reads would be joined to one that only floats.
    const { value } = this.poll();
    const winning = this.lanes.filter((lane) => value !== quiet && lane.valueAt(position) === value);
    const sounding = echoed.length > 0 ? echoed : winning;
    const leader = sounding.find((lane) => !this.#floating.has(lane)) ?? sounding[0];
    if (leader) this.#leaveSilence(leader, sounding);
    else this.advance(position + 1);
  }

  /** Whether another pass has the sound that begins here, which tells it from a click that one read made up. */
  #isEchoed(lane: Lane): boolean {
    const onset = lane.samples.subarray(this.position - lane.at, this.position - lane.at + MATCH_SAMPLES);
    const holdsOnset = (other: Lane): boolean =>
      other.pass !== lane.pass && findNear(other.samples, onset, this.position - other.at, REACH) !== undefined;
    return onset.length === MATCH_SAMPLES && [...this.lanes, ...this.#waiting].some(holdsOnset);
  }

  #leaveSilence(leader: Lane, sounding: readonly Lane[]): void {
    const floating = this.lanes.filter((lane) => this.#floating.has(lane));
    const allFloat = floating.length === this.lanes.length;
    // A slip within silence leaves no trace, so it takes two reads right across it to vouch for its length.
    const across = sounding.filter((lane) => !this.#floating.has(lane)).length;
    if (allFloat || across === 1) {
      this.#startIsland("silence", this.position);
      this.#islands.at(-1)!.shifts.push(leader.at - leader.nominal);
      this.#floating.delete(leader);
    }
    // A floating lane that sounds too early is the only one out of place; otherwise all of them must be found anew.
    const lost = this.#floating.has(leader) ? [leader] : floating.filter((lane) => lane !== leader);
    for (const lane of lost) {
      lane.end = this.position;
      this.#floating.delete(lane);
      this.#waiting.push(lane);
    }
    this.lanes = this.lanes.filter((lane) => !lost.includes(lane));
  }
}
