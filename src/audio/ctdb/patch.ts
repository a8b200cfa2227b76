import { merged, type Span } from "../../disc/audio/index.js";
import type { DiscAudio } from "../disc-audio.js";

/** Changes to a disc's audio: for 16-bit words counted from LBA 0, what to XOR each with. */
export class Patch {
  readonly #words: Uint32Array;

  constructor(private readonly errors: ReadonlyMap<number, number>) {
    this.#words = Uint32Array.from(errors.keys()).sort();
  }

  /** The samples that change, in order. */
  get spans(): Span[] {
    return merged(Array.from(this.#words, (word) => ({ start: word >>> 1, end: (word >>> 1) + 1 })));
  }

  over(audio: DiscAudio): DiscAudio {
    return async (span) => {
      const bytes = await audio(span);
      for (const word of this.#words.subarray(this.#countBefore(2 * span.start), this.#countBefore(2 * span.end))) {
        const [at, error] = [2 * (word - 2 * span.start), this.errors.get(word)!];
        bytes[at]! ^= error;
        bytes[at + 1]! ^= error >> 8;
      }
      return bytes;
    };
  }

  #countBefore(word: number): number {
    let [low, high] = [0, this.#words.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#words[middle]! < word) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
