const LONGEST_CODE = 15;
/** Codes up to this length are looked up at once. A small table keeps a block cheap to start. */
export const QUICK_BITS = 10;
export const QUICK_MASK = 2 ** QUICK_BITS - 1;

/** One of deflate's Huffman codes. A look-up gives a symbol times 16 plus its code's length, or 0 for no code. */
export class DeflateCode {
  /** By the next bits of the stream; 0 where the code is longer. */
  readonly quick = new Uint16Array(QUICK_MASK + 1);
  readonly #counts = new Uint16Array(LONGEST_CODE + 1);
  /** Ordered by length, then by value, as their codes are. */
  readonly #symbols: Uint16Array;

  constructor(lengths: Uint8Array) {
    for (const length of lengths) if (length > 0) this.#counts[length]!++;
    const [nextSlot, nextCode] = [new Uint16Array(LONGEST_CODE + 1), new Uint32Array(LONGEST_CODE + 1)];
    for (let length = 1; length < LONGEST_CODE; length++) {
      nextSlot[length + 1] = nextSlot[length]! + this.#counts[length]!;
      nextCode[length + 1] = (nextCode[length]! + this.#counts[length]!) * 2;
    }
    this.#symbols = new Uint16Array(lengths.length);
    for (let symbol = 0; symbol < lengths.length; symbol++) {
      const length = lengths[symbol]!;
      if (length === 0) continue;
      this.#symbols[nextSlot[length]!++] = symbol;
      const code = nextCode[length]!++;
      if (length > QUICK_BITS) continue;
      // The stream holds a code with its highest bit first.
      let reversed = 0;
      for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
      for (let at = reversed; at <= QUICK_MASK; at += 1 << length) this.quick[at] = (symbol << 4) | length;
    }
  }

  /** Finds a code of any length, bit by bit. */
  slow(bits: number): number {
    for (let length = 1, rank = 0, slot = 0; length <= LONGEST_CODE; length++) {
      rank = rank * 2 + ((bits >> (length - 1)) & 1);
      const count = this.#counts[length]!;
      if (rank < count) return (this.#symbols[slot + rank]! << 4) | length;
      rank -= count;
      slot += count;
    }
    return 0;
  }
}
