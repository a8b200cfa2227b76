import { DiscwireError } from "../error.js";

const LEAST_RANGE = 2 ** 24;
const WHOLE_RANGE = 2 ** 32;
const WIDTH_FLOOR = 6;
const STEP_HALVINGS = 5;
const LAST_STEP = 64;

export function corrupt(reason: string): DiscwireError {
  return new DiscwireError("packed-data-corrupt", `The packed data is damaged: ${reason}.`, {
    hint: "Read the range again.",
  });
}

/** The packed bytes that have come and are not used yet. */
export class PackedInput {
  #bytes: Uint8Array = new Uint8Array(0);
  #at = 0;

  get available(): number {
    return this.#bytes.length - this.#at;
  }

  append(more: Uint8Array): void {
    const bytes = new Uint8Array(this.available + more.length);
    bytes.set(this.#bytes.subarray(this.#at));
    bytes.set(more, this.available);
    this.#bytes = bytes;
    this.#at = 0;
  }

  byte(): number {
    if (this.available === 0) throw corrupt("it ends too soon");
    return this.#bytes[this.#at++]!;
  }
}

/** The shares of 65536 that some symbols have. They follow the counts, a batch at a time. */
export class SymbolTable {
  /** One more than there are symbols: a symbol's share ends where the next one's starts. */
  readonly starts: Uint16Array;
  readonly #counts: Uint16Array;
  readonly #lastStep: number;
  #step: number;
  #room = 0;

  constructor(symbols: number, lastStep: number = LAST_STEP) {
    this.#lastStep = lastStep;
    this.#step = lastStep << STEP_HALVINGS;
    const width = Math.floor(0xffff / symbols);
    this.starts = Uint16Array.from({ length: symbols + 1 }, (_, symbol) => symbol * width);
    this.#counts = new Uint16Array(symbols);
    this.#startBatch();
  }

  count(symbol: number): void {
    this.#counts[symbol]! += this.#step;
    this.#room -= this.#step;
    if (this.#room >= 0) return;
    const before = this.starts.slice();
    for (const [index, count] of this.#counts.entries()) {
      this.starts[index + 1] = this.starts[index]! + ((before[index + 1]! - before[index]!) >> 1) + count;
    }
    this.#step = Math.max(this.#step >> 1, this.#lastStep);
    this.#startBatch();
  }

  #startBatch(): void {
    this.#counts.fill(WIDTH_FLOOR);
    this.#room = 0x7fff - WIDTH_FLOOR * this.#counts.length - this.#step;
  }
}

/** Reads one run of range-coded bytes. */
export class RangeDecoder {
  readonly #input: PackedInput;
  /** Tracked only to know where the packer cut the range short. */
  #low = 0;
  #range: number = WHOLE_RANGE - 1;
  /** How far above the low end the coded number lies. */
  #offset = 0;

  constructor(input: PackedInput) {
    this.#input = input;
    for (let count = 0; count < 4; count++) this.#offset = this.#offset * 256 + input.byte();
  }

  symbol(table: SymbolTable): number {
    const { starts } = table;
    const unit = this.#range >>> 16;
    const share = this.#offset / unit;
    let symbol = 0;
    for (let above = starts.length - 1; above - symbol > 1; ) {
      const middle = (symbol + above) >> 1;
      if (starts[middle]! <= share) symbol = middle;
      else above = middle;
    }
    this.#narrow(unit * starts[symbol]!, unit * (starts[symbol + 1]! - starts[symbol]!));
    table.count(symbol);
    return symbol;
  }

  /** From 1 to 14 bits whose values are all as likely. */
  bits(count: number): number {
    const width = (this.#range >>> 16) * (0x10000 >> count);
    const value = Math.min(Math.floor(this.#offset / width), (1 << count) - 1);
    this.#narrow(value * width, width);
    return value;
  }

  bit(zerosIn65536: number): number {
    const bound = (this.#range >>> 16) * zerosIn65536;
    const isZero = this.#offset < bound;
    if (isZero) this.#narrow(0, bound);
    else this.#narrow(bound, this.#range - bound);
    return isZero ? 0 : 1;
  }

  /** The packer ends a run with the low end itself. */
  close(): void {
    if (this.#offset !== 0) throw corrupt("a run of coded bytes ends wrongly");
  }

  #narrow(start: number, width: number): void {
    this.#low = (this.#low + start) >>> 0;
    this.#offset -= start;
    this.#range = width;
    while (this.#range < LEAST_RANGE) {
      const couldNotCarry = this.#low >>> 24 === 0xff;
      this.#low = (this.#low << 8) >>> 0;
      this.#offset = this.#offset * 256 + this.#input.byte();
      this.#range *= 256;
      if (couldNotCarry) this.#range = Math.min(this.#range, WHOLE_RANGE - this.#low);
    }
    if (this.#offset >= this.#range) throw corrupt("it holds a code that stands for nothing");
  }
}
