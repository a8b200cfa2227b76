import type { AbortOptions } from "../core/index.js";
import { type Disc, decodeSubcodeQ, lba, SUBCODE_Q_BYTES, type SubcodePosition, type SubcodeQ } from "../disc/index.js";
import { chunksOf } from "../mmc/index.js";

/** Where the subcode changes: somewhere after `before`, and no later than `at`. */
export interface Boundary {
  readonly before: number;
  readonly at: number;
  /** Whether damage hides the place. A code frame in the way does not count. */
  readonly damaged: boolean;
}

/** A seek costs as much as a hundred sectors, so each look takes a few. */
const WINDOW = 16;
const LOOKS_AT_DAMAGE = 3;

/** Track and index as one number that only grows along a disc. */
export const placeOf = (track: number, index: number): number => track * 100 + index;

/** What has been seen of a disc's subcode, and the search for the places where it changes. */
export class PositionMap {
  readonly #frames = new Map<number, SubcodeQ>();

  constructor(
    private readonly disc: Disc,
    private readonly options: AbortOptions,
  ) {}

  /** The sound frames from `start` up to `end`. */
  async look(start: number, end: number): Promise<SubcodeQ[]> {
    const bytes = await this.disc.readSubcodeQ(lba(start), end - start, this.options);
    return chunksOf(bytes, SUBCODE_Q_BYTES).flatMap((q, index) => {
      const frame = decodeSubcodeQ(q);
      if (frame === undefined) return [];
      // A position is filed under its own address, in case the drive strayed.
      if (frame.kind === "position") this.#frames.set(frame.address, frame);
      else if (!this.#frames.has(start + index)) this.#frames.set(start + index, frame);
      return [frame];
    });
  }

  /** The last position that has been seen from `start` up to `end`. */
  lastBetween(start: number, end: number): SubcodePosition | undefined {
    return this.#positions(start, end).at(-1);
  }

  /** The first sector of `place` or a later one, given that `before` is earlier and `at` is not. */
  async find(place: number, before: number, at: number, likely: number = at - 1): Promise<Boundary> {
    for (let idleLooks = 0, centre = likely; ; ) {
      const width = at - before;
      const positions = this.#positions(before + 1, at);
      at = positions.find(({ track, index }) => placeOf(track, index) >= place)?.address ?? at;
      before = positions.findLast(({ address }) => address < at)?.address ?? before;
      idleLooks = at - before < width ? 0 : idleLooks + 1;
      const damaged = this.#hasUnseen(before + 1, at);
      if (!damaged || idleLooks > LOOKS_AT_DAMAGE + 1) return { before, at, damaged };
      // After a look that told nothing, try beside the middle.
      if (centre <= before || centre >= at)
        centre = before + Math.ceil((at - before) * [0.5, 0.5, 0.25, 0.75, 0.1][idleLooks]!);
      await this.look(Math.max(before + 1, Math.min(at - 1, centre) - WINDOW / 2), Math.min(at, centre + WINDOW / 2));
      centre = at;
    }
  }

  #hasUnseen(start: number, end: number): boolean {
    for (let address = start; address < end; address++) if (!this.#frames.has(address)) return true;
    return false;
  }

  #positions(start: number, end: number): SubcodePosition[] {
    return [...this.#frames.values()]
      .filter(
        (frame): frame is SubcodePosition => frame.kind === "position" && frame.address >= start && frame.address < end,
      )
      .sort((left, right) => left.address - right.address);
  }
}
