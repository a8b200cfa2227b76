import { breathe, type WorkOptions } from "../../core/index.js";
import { samplesOf, shifted } from "../../disc/audio/index.js";
import type { DiscAudio } from "../disc-audio.js";
import { theField } from "./field.js";
import { COLUMNS, type CtdbLayout, STRIDE_SAMPLES } from "./layout.js";

const ROWS_A_STEP = 4;
const ROWS_A_PIECE = 12 * ROWS_A_STEP;

/**
 * Takes rows into one syndrome of every column. `product` multiplies a word by that syndrome's power of alpha. Nearly all
 * of a repair's time goes here, so it takes both words of a sample and four rows at a time, which is over twice as fast.
 */
function addRows(sums: Int32Array, samples: Int32Array, product: Uint16Array): void {
  const width = STRIDE_SAMPLES;
  for (let row = 0; row < samples.length; row += ROWS_A_STEP * width) {
    for (let column = 0, at = row; column < width; column++, at++) {
      let sum = sums[column]!;
      sum = (product[sum & 0xffff]! | (product[sum >>> 16]! << 16)) ^ samples[at]!;
      sum = (product[sum & 0xffff]! | (product[sum >>> 16]! << 16)) ^ samples[at + width]!;
      sum = (product[sum & 0xffff]! | (product[sum >>> 16]! << 16)) ^ samples[at + 2 * width]!;
      sums[column] = (product[sum & 0xffff]! | (product[sum >>> 16]! << 16)) ^ samples[at + 3 * width]!;
    }
  }
}

/**
 * A rip's own syndromes. A column's syndrome number `power` is the sum of its words, each multiplied by alpha to that
 * power once for every row below it. They are summed for the window as it lies; any shift then follows from its ends.
 */
export class Syndromes {
  readonly #sums: Uint16Array[] = [];

  private constructor(
    private readonly audio: DiscAudio,
    private readonly layout: CtdbLayout,
    /** The row before the window and its first; then its last and the one after. */
    private readonly ends: { readonly head: Uint16Array; readonly tail: Uint16Array },
  ) {}

  static async of(audio: DiscAudio, layout: CtdbLayout): Promise<Syndromes> {
    const around = async (sample: number): Promise<Uint16Array> =>
      new Uint16Array((await audio(shifted({ start: -STRIDE_SAMPLES, end: STRIDE_SAMPLES }, sample))).slice().buffer);
    const { start, end } = layout.window;
    return new Syndromes(audio, layout, { head: await around(start), tail: await around(end) });
  }

  /** Makes sure of the first `count`, with one pass over the audio for those that are still missing. */
  async extend(count: number, { signal, onProgress }: WorkOptions): Promise<void> {
    const { window, rows } = this.layout;
    const missing = Array.from({ length: Math.max(0, count - this.#sums.length) }, (_, at) => ({
      sums: new Int32Array(STRIDE_SAMPLES),
      product: theField().productsOf(this.#sums.length + at),
    }));
    // Rows of zeros before the window change no sum, and make the number of rows a whole number of steps.
    const first = rows - ROWS_A_STEP * Math.ceil(rows / ROWS_A_STEP);
    for (let row = first; row < rows && missing.length > 0; row += ROWS_A_PIECE) {
      onProgress?.({ phase: "repair", item: "parity", done: Math.max(0, row), total: rows, unit: "items" });
      await breathe(signal);
      const piece = {
        start: Math.max(0, row) * STRIDE_SAMPLES,
        end: Math.min(row + ROWS_A_PIECE, rows) * STRIDE_SAMPLES,
      };
      const samples = new Int32Array(piece.end - row * STRIDE_SAMPLES);
      samples.set(samplesOf(await this.audio(shifted(piece, window.start))), piece.start - row * STRIDE_SAMPLES);
      for (const { sums, product } of missing) addRows(sums, samples, product);
    }
    this.#sums.push(...missing.map(({ sums }) => new Uint16Array(sums.buffer)));
  }

  /** One syndrome of one column, with the window moved by `shift` samples. */
  at(power: number, column: number, shift: number): number {
    const field = theField();
    const { head, tail } = this.ends;
    const place = column + 2 * shift;
    const own = (place + COLUMNS) % COLUMNS;
    const sum = this.#sums[power]![own]!;
    const top = power * (this.layout.rows - 1);
    // A column that is moved over the edge of a row gains a word at one end, and loses one at the other.
    if (place < 0) return field.timesPower(sum ^ tail[own]!, -power) ^ field.timesPower(head[own]!, top);
    if (place < COLUMNS) return sum;
    return field.timesPower(sum ^ field.timesPower(head[COLUMNS + own]!, top), power) ^ tail[COLUMNS + own]!;
  }
}
