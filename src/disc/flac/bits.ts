import { DiscwireError, viewOf } from "../../../protocol/index.js";

export function damagedFlac(cause: string): DiscwireError {
  return new DiscwireError("flac-damaged", `A FLAC frame is damaged: ${cause}.`);
}

/** Reads bits from the top of each byte down. */
export class BitReader {
  /** In bits. */
  position: number;
  readonly #view: DataView;
  readonly #lastWord: number;

  constructor(
    private readonly bytes: Uint8Array,
    offset: number,
    private readonly refuse: (cause: string) => DiscwireError,
  ) {
    this.position = offset * 8;
    this.#view = viewOf(bytes);
    this.#lastWord = bytes.length - 4;
  }

  /** Up to 25 bits. */
  unsigned(count: number): number {
    return count === 0 ? 0 : this.#take(count) >>> (32 - count);
  }

  /** Up to 25 bits. */
  signed(count: number): number {
    return count === 0 ? 0 : this.#take(count) >> (32 - count);
  }

  /** The number of zeros before the next one. */
  unary(): number {
    for (let zeros = 0; ; zeros += 24) {
      const run = Math.clz32(this.#peek(this.position));
      this.position += Math.min(run + 1, 24);
      if (run < 24) return zeros + run;
    }
  }

  /** Fills part of `output` with Rice-coded numbers. Nearly all of a stream's bits go through this loop. */
  rice(output: Int32Array, from: number, to: number, parameter: number): void {
    let { position } = this;
    for (let at = from; at < to; at++) {
      const word = this.#peek(position);
      const zeros = Math.clz32(word);
      const length = zeros + 1 + parameter;
      let folded: number;
      if (length <= 25) {
        folded = (zeros << parameter) | ((word >>> (32 - length)) ^ (1 << parameter));
        position += length;
      } else {
        this.position = position;
        folded = (this.unary() << parameter) | this.wide(parameter);
        ({ position } = this);
      }
      output[at] = (folded >>> 1) ^ -(folded & 1);
    }
    this.position = position;
  }

  /** Up to 31 bits. */
  wide(count: number): number {
    return count <= 16 ? this.unsigned(count) : (this.unsigned(count - 16) << 16) | this.unsigned(16);
  }

  #take(count: number): number {
    const word = this.#peek(this.position);
    this.position += count;
    return word;
  }

  /** At least 25 bits from `position` on, at the top of a word. */
  #peek(position: number): number {
    const at = position >>> 3;
    return (at <= this.#lastWord ? this.#view.getInt32(at) : this.#tail(at)) << (position & 7);
  }

  #tail(at: number): number {
    const { bytes } = this;
    if (at >= bytes.length) throw this.refuse("is cut short");
    return (bytes[at]! << 24) | ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8);
  }
}
