// A host confirms a sector by reading it twice, so a sector that the recording does not settle must not be served twice.
import type { Offer, SectorVerdict } from "./sector-verdicts.js";

/** A host that reads only once still lets one range overlap the next by a few sectors. */
const LONGEST_OVERLAP = 16;
/** After a shorter run than this, going back over its end would be a second reading of it. */
const SHORTEST_RUN = 64;

/** Counts what was served of the unsettled sectors, in one form of reading. */
export class Rations {
  readonly #served = new Map<number, number>();
  /** The latest unbroken run of sectors that were served. */
  #run = { start: 0, end: 0 };
  #overlap = { start: 0, end: 0 };

  /** `given` is how many readings of a sector the host had from the recording itself, before the copy took over. */
  constructor(private readonly given: (sector: number) => number) {}

  /** Call it as each command begins, served or not. */
  begin(start: number): void {
    const { start: runStart, end } = this.#run;
    const stepsBack = start < end && end - start <= LONGEST_OVERLAP && end - runStart >= SHORTEST_RUN;
    if (start === end) return;
    this.#overlap = stepsBack ? { start, end } : { start: 0, end: 0 };
    this.#run = { start, end: start };
  }

  /** What may be served now; undefined if the sector's readings are used up. */
  peek(sector: number, { isSettled, offers, isSingle }: SectorVerdict): Offer | undefined {
    if (isSettled) return offers[0];
    const served = this.given(sector) + (this.#served.get(sector) ?? 0);
    const isOverlap = isSingle && served === 1 && sector >= this.#overlap.start && sector < this.#overlap.end;
    return isOverlap ? offers[0] : offers[served];
  }

  /** Call it for each sector of a command that succeeds, in order. */
  spend(sector: number, { isSettled }: SectorVerdict): void {
    if (!isSettled) this.#served.set(sector, (this.#served.get(sector) ?? 0) + 1);
    this.#run.end = sector + 1;
  }
}
