import type { WorkOptions } from "../../core/index.js";
import type { SectorRange } from "../chunks.js";
import type { ChdOptions } from "../images/chd/write/plan.js";

/** Options of converting a disc. `onWarning` hears of each thing that the target cannot hold. @public */
export interface ConversionOptions extends WorkOptions, ChdOptions {
  /** BIN/CUE: one file for each track, named and cut as Redump does. */
  readonly split?: boolean;
  /** BIN/CUE: also writes the gaps that the source does not store, instead of `PREGAP` and `POSTGAP` lines. `split` implies it. */
  readonly fillGaps?: boolean;
  /** BIN/CUE and CHD: mends damaged data sectors from their parity instead of copying them as they are. */
  readonly repair?: boolean;
  /**
   * BIN/CUE and CHD: keeps the data of a patched image as it is, and writes new EDC and parity over it. On a disc that was opened
   * with `ignoreEdc`, `repair` does the same.
   */
  readonly freshEdc?: boolean;
  /** ISO: the data track to write; the default is the first. */
  readonly track?: number;
}

/** A file of a target format: either given whole, or made from the disc's sectors. */
export type TargetFile = { readonly name: string } & (
  | { readonly bytes: Uint8Array }
  | {
      readonly ranges: readonly SectorRange[];
      readonly sectorBytes: number;
      /** It only serves to make another file, and gets no place of its own. */
      readonly isScratch?: boolean;
      read(chunk: SectorRange): Promise<Uint8Array>;
    }
);

export interface Target {
  /** A sheet comes after the files that it names. */
  readonly files: readonly TargetFile[];
  /** What the format cannot hold, as phrases. Some of it is known only after the sectors have been read. */
  losses(): string[];
  /** What the reading has counted so far, by name. A job that goes on after an interruption puts the counts back. */
  readonly tally: Record<string, number>;
}
