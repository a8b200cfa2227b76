import { breathe, type WorkOptions } from "../../core/index.js";
import { lengthOf, overlap, type Span, shifted } from "../../disc/audio/index.js";
import type { DiscAudio } from "../disc-audio.js";
import { crcOf } from "./crcs.js";
import type { CtdbEntry } from "./database.js";
import { ColumnDecoder, explanationsOf } from "./decoder.js";
import { COLUMNS, CTDB_REACH, type CtdbLayout, STRIDE_SAMPLES } from "./layout.js";
import { Patch } from "./patch.js";
import { Syndromes } from "./syndromes.js";
import type { EntryMatch } from "./verdict.js";

/** Each syndrome costs time over the whole disc, and most damage needs few, so more are summed only on failure. */
const SYNDROME_STEPS: readonly number[] = [4, 8, 16];
const MOST_SUSPECTS = 16;
const MOST_SHIFTS_TRIED = 3;
const STEPS_A_BREATH = 64;
/** One spare syndrome agrees by chance at one of the thousands of shifts too often; two hardly ever do. */
const SPARE_THAT_PLACES = 2;

/** A column's own syndromes at a shift, XOR the right ones. */
type Differences = (column: number, shift: number) => number[];

/** Works out repairs of one rip, from the parity of one entry after another. */
export class Repairer {
  #syndromes: Syndromes | undefined;

  /** `doubts` are in order and do not touch. Knowing where a word is wrong halves the parity that it takes. */
  constructor(
    private readonly audio: DiscAudio,
    private readonly layout: CtdbLayout,
    private readonly doubts: readonly Span[],
    private readonly work: WorkOptions,
  ) {}

  /** The changes that give the audio the entry's CRC, or undefined. Nothing else is ever offered as a repair. */
  async repair(match: EntryMatch, parity: readonly Uint16Array[]): Promise<Patch | undefined> {
    this.#syndromes ??= await Syndromes.of(this.audio, this.layout);
    const own = this.#syndromes;
    for (const count of new Set(SYNDROME_STEPS.map((step) => Math.min(step, parity.length)))) {
      await own.extend(count, this.work);
      const differences = (column: number, shift: number): number[] =>
        parity.slice(0, count).map((right, power) => right[column]! ^ own.at(power, column, shift));
      for await (const shift of this.#shiftsToTry(match, differences)) {
        const patch = await this.#decode(differences, shift);
        if (patch && (await this.#givesCrc(patch, match.entry, shift))) return patch;
      }
    }
    return undefined;
  }

  async #givesCrc(patch: Patch, { crc32 }: CtdbEntry, shift: number): Promise<boolean> {
    return (await crcOf(patch.over(this.audio), shifted(this.layout.window, shift), this.work)) === crc32;
  }

  /** A silent track matches at every shift, so the tracks do not have the last word. */
  async *#shiftsToTry({ shift, slots }: EntryMatch, differences: Differences): AsyncGenerator<number> {
    const byTracks = slots.length > 0 ? [shift] : [];
    yield* byTracks;
    yield* [...new Set(await this.#likelyShifts(differences))].filter((other) => !byTracks.includes(other));
  }

  /** The shifts at which the first column needs less parity than there is, and then no shift at all. */
  async #likelyShifts(differences: Differences): Promise<number[]> {
    const suspects = this.#suspects(0);
    const found: { shift: number; spare: number }[] = [];
    for (let shift = -CTDB_REACH; shift <= CTDB_REACH; shift++) {
      if (shift % STEPS_A_BREATH === 0) await breathe(this.work.signal);
      // The first column of a window that is moved back is a late one of the unmoved window, begun a row earlier.
      const places = suspects.at(shift)!.map((place) => (shift < 0 ? place - 1 : place));
      const spare =
        explanationsOf(
          differences(0, shift),
          places.filter((place) => place >= 0),
        )[0]?.spare ?? 0;
      if (spare >= SPARE_THAT_PLACES) found.push({ shift, spare });
    }
    found.sort((a, b) => b.spare - a.spare || Math.abs(a.shift) - Math.abs(b.shift));
    return [...found.slice(0, MOST_SHIFTS_TRIED).map(({ shift }) => shift), 0];
  }

  /** For each sample of a row, the places at which it is in doubt. A list stops once it is too long to be of use. */
  #suspects(shift: number): number[][] {
    const { window, rows } = this.layout;
    const suspects = Array.from({ length: STRIDE_SAMPLES }, (): number[] => []);
    for (const doubt of this.doubts) {
      const part = shifted(overlap(shifted(doubt, -shift), window), -window.start);
      const end = part.start + Math.min(lengthOf(part), (MOST_SUSPECTS + 1) * STRIDE_SAMPLES);
      for (let sample = part.start; sample < end; sample++) {
        const places = suspects[sample % STRIDE_SAMPLES]!;
        if (places.length <= MOST_SUSPECTS) places.push(rows - 1 - Math.floor(sample / STRIDE_SAMPLES));
      }
    }
    return suspects;
  }

  async #decode(differences: Differences, shift: number): Promise<Patch | undefined> {
    const { window, rows } = this.layout;
    const [decoder, suspects] = [new ColumnDecoder(rows), this.#suspects(shift)];
    const errors = new Map<number, number>();
    for (let column = 0; column < COLUMNS; column++) {
      if (column % STEPS_A_BREATH === 0) await breathe(this.work.signal);
      const corrections = decoder.decode(differences(column, shift), suspects[column >> 1]!);
      if (!corrections) return undefined;
      const top = 2 * (window.start + shift) + column;
      for (const { place, error } of corrections) errors.set(top + (rows - 1 - place) * COLUMNS, error);
    }
    return new Patch(errors);
  }
}
