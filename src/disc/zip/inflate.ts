// Deflate (RFC 1951) and Deflate64. Ours because the packaged inflaters take a stream only from its start, and a disc is
// read at any place: this one can stop between any two symbols, and go on from there later.
import { type DiscwireError, viewOf } from "../../../protocol/index.js";
import { DeflateCode, QUICK_MASK } from "./huffman.js";

interface Codes {
  readonly literals: DeflateCode;
  readonly distances: DeflateCode;
}

/** With the output that came before it, all that is needed to go on from a place in a stream. */
export interface InflateState {
  /** The bit of the stream that comes next. */
  readonly position: number;
  /** The codes of the open block, or the bytes left of a stored one. It is 0 between blocks. */
  readonly block: Codes | number;
  readonly isLastBlock: boolean;
}

export const STREAM_START: InflateState = { position: 0, block: 0, isLastBlock: false };
export const hasEnded = ({ block, isLastBlock }: InflateState): boolean => isLastBlock && block === 0;
/** No block header or symbol is longer, so a step that starts this far from the input's end stays within it. */
export const STEP_BYTES = 1024;

const END_OF_BLOCK = 256;
const LAST_LENGTH = 285;
const LENGTHS_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

let fixedCodes: Codes | undefined;

function makeFixedCodes(): Codes {
  const literals = new DeflateCode(new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280));
  return { literals, distances: new DeflateCode(new Uint8Array(32).fill(5)) };
}

/** Unpacks a stream piece by piece into one buffer. */
export class Inflater {
  #input: DataView = viewOf(new Uint8Array(0));
  /** In bits, from the start of `#input`. */
  #position = 0;

  constructor(
    public state: InflateState,
    /** It begins with the earlier output that matches may refer to, and has room for a match beyond any goal. */
    readonly output: Uint8Array,
    public filled: number,
    private readonly isDeflate64: boolean,
    private readonly refuse: () => DiscwireError,
  ) {}

  /** Goes on until `goal` bytes are filled, or the stream or `input` ends. `input` starts at the state's byte. */
  run(input: Uint8Array, goal: number): void {
    let { block, isLastBlock } = this.state;
    this.#input = viewOf(input);
    this.#position = this.state.position % 8;
    const base = this.state.position - this.#position;
    const lastStart = (input.length - STEP_BYTES) * 8;
    while (this.filled < goal && this.#position < lastStart && !(isLastBlock && block === 0)) {
      if (block === 0) {
        isLastBlock = this.#take(1) === 1;
        block = this.#openBlock();
      } else if (typeof block === "number") {
        const from = this.#position / 8;
        const count = Math.min(block, goal - this.filled, input.length - from);
        this.output.set(input.subarray(from, from + count), this.filled);
        this.filled += count;
        this.#position += count * 8;
        block -= count;
      } else if (this.#decode(block, goal, lastStart)) block = 0;
    }
    this.state = { position: base + this.#position, block, isLastBlock };
  }

  #take(count: number): number {
    const bits = this.#input.getInt32(this.#position >> 3, true) >> (this.#position & 7);
    this.#position += count;
    return bits & ((1 << count) - 1);
  }

  #openBlock(): Codes | number {
    const type = this.#take(2);
    if (type === 2) return this.#readCodes();
    if (type === 1) {
      fixedCodes ??= makeFixedCodes();
      return fixedCodes;
    }
    this.#position = (this.#position + 7) & ~7;
    const length = this.#take(16);
    if (type === 3 || (length ^ this.#take(16)) !== 0xffff) throw this.refuse();
    return length;
  }

  #readCodes(): Codes {
    const [literals, distances, stated] = [this.#take(5) + 257, this.#take(5) + 1, this.#take(4) + 4];
    const lengthsOfLengths = new Uint8Array(LENGTHS_ORDER.length);
    for (const symbol of LENGTHS_ORDER.slice(0, stated)) lengthsOfLengths[symbol] = this.#take(3);
    const { quick } = new DeflateCode(lengthsOfLengths);
    const lengths = new Uint8Array(literals + distances);
    for (let at = 0; at < lengths.length; ) {
      const found = quick[this.#take(7)]!;
      this.#position += (found & 15) - 7;
      const symbol = found >> 4;
      const repeats = symbol < 16 ? 1 : symbol < 18 ? 3 + this.#take(symbol - 14) : 11 + this.#take(7);
      const length = symbol < 16 ? symbol : symbol === 16 ? lengths[at - 1] : 0;
      if (found === 0 || length === undefined || at + repeats > lengths.length) throw this.refuse();
      lengths.fill(length, at, at + repeats);
      at += repeats;
    }
    return {
      literals: new DeflateCode(lengths.subarray(0, literals)),
      distances: new DeflateCode(lengths.subarray(literals)),
    };
  }

  /** Whether the block ended. Every packed byte passes through this loop, so it keeps its state in locals. */
  #decode({ literals, distances }: Codes, goal: number, lastStart: number): boolean {
    const { output, isDeflate64 } = this;
    const input = this.#input;
    const quick = literals.quick;
    let position = this.#position;
    let filled = this.filled;
    let symbol = 0;
    while (filled < goal && position < lastStart) {
      let bits = input.getInt32(position >> 3, true) >> (position & 7);
      let found = quick[bits & QUICK_MASK]! || literals.slow(bits);
      position += found & 15;
      symbol = found >> 4;
      if (found === 0 || symbol > LAST_LENGTH) throw this.refuse();
      if (symbol < END_OF_BLOCK) {
        output[filled++] = symbol;
        continue;
      }
      if (symbol === END_OF_BLOCK) break;
      // Lengths come in groups of four and distances in pairs, each group with one more extra bit than the last.
      const rank = symbol - 257;
      let extra = rank < 8 ? 0 : (rank >> 2) - 1;
      let length = 3 + (rank < 8 ? rank : (4 + (rank & 3)) << extra);
      if (symbol === LAST_LENGTH) {
        extra = isDeflate64 ? 16 : 0;
        length = isDeflate64 ? 3 : 258;
      }
      length += (input.getInt32(position >> 3, true) >> (position & 7)) & ((1 << extra) - 1);
      position += extra;
      bits = input.getInt32(position >> 3, true) >> (position & 7);
      found = distances.quick[bits & QUICK_MASK]! || distances.slow(bits);
      position += found & 15;
      const slot = found >> 4;
      extra = slot < 4 ? 0 : (slot >> 1) - 1;
      const low = (input.getInt32(position >> 3, true) >> (position & 7)) & ((1 << extra) - 1);
      position += extra;
      let from = filled - 1 - low - (slot < 4 ? slot : (2 + (slot & 1)) << extra);
      if (found === 0 || from < 0) throw this.refuse();
      const end = filled + length;
      if (length < 32) while (filled < end) output[filled++] = output[from++]!;
      else if (from + length <= filled) output.copyWithin(filled, from, from + length);
      else if (from === filled - 1) output.fill(output[from]!, filled, end);
      else while (filled < end) output[filled++] = output[from++]!;
      filled = end;
    }
    this.#position = position;
    this.filled = filled;
    return symbol === END_OF_BLOCK;
  }
}
