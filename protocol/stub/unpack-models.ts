import { type RangeDecoder, SymbolTable } from "./unpack-coder.js";

/** Tokens from here up are literals. */
export const TOKEN_LITERAL = 32;

/** The part of the format that depends on the packer's effort. */
export interface Model {
  /** The table for the next token. */
  tokens(): SymbolTable;
  /** The word of a literal token. `place` counts the words before it. */
  literal(decoder: RangeDecoder, token: number, words: DataView, place: number): number;
  /** Takes note of the words that a literal or a match gave. */
  follow(words: DataView, place: number, count: number, isMatch: boolean): void;
}

function tablesOf(count: number, symbols: number, lastStep?: number): SymbolTable[] {
  return Array.from({ length: count }, () => new SymbolTable(symbols, lastStep));
}

const QUICK_LAST_STEP = 16;

export class QuickModel implements Model {
  readonly #high: SymbolTable[] = tablesOf(16, TOKEN_LITERAL + 256, QUICK_LAST_STEP);
  readonly #low: SymbolTable[] = tablesOf(32, 256, QUICK_LAST_STEP);
  #previous = 0;

  tokens(): SymbolTable {
    return this.#high[this.#previous >> 12]!;
  }

  literal(decoder: RangeDecoder, token: number): number {
    const high = token - TOKEN_LITERAL;
    return (high << 8) | decoder.symbol(this.#low[(high >> 4) * 2 + (high & 1)]!);
  }

  follow(words: DataView, place: number, count: number): void {
    this.#previous = words.getUint16(2 * (place + count - 1));
  }
}

/** The high bytes that have literal tokens of their own. After a third token the high byte is coded. */
const COMMON_HIGH_BYTES: readonly number[] = [0xff, 0x00];
const LEARNING_RATE = 280;
const LEAST_CHANCE = 32;
const ODDS_STEPS = 8192;
const SPREAD = 40503;
const LONGEST_FOLLOWED = 32;
/** BSR and JSR with a 16-bit displacement. Their targets repeat where their displacements do not. */
const RELATIVE_CALLS: readonly number[] = [0x6100, 0x4eba];

/** For each step of a sum of weights, negative ones last: the chance of a 0 in 65536, and what a 0 adds to each weight. */
function logisticCurve(): { chances: Uint16Array; changes: Uint16Array } {
  const chances = new Uint16Array(ODDS_STEPS);
  const changes = new Uint16Array(ODDS_STEPS);
  for (let up = 0, curve = 0x7fe00000; up < ODDS_STEPS / 2; up++) {
    const down = ODDS_STEPS - 1 - up;
    const less = Math.max(curve >>> 16, LEAST_CHANCE);
    chances[up] = 0x10000 - less;
    chances[down] = less;
    changes[up] = (less * LEARNING_RATE + 0x8000) >> 16;
    changes[down] = LEARNING_RATE - changes[up]!;
    if (less > LEAST_CHANCE) curve -= (less * chances[up]!) >>> 8;
  }
  return { chances, changes };
}

/** The packer's idea of how many words follow a 68000 opcode. */
function extensionWords(opcode: number): number {
  const line = opcode >> 12;
  if (line === 6) return (opcode & 0xff) === 0 ? 1 : 0;
  if (line === 7 || line >= 14) return 0;
  if ((opcode & 0xffc0) === 0x4e40) return opcode === 0x4e40 || (opcode & 0o70) === 0o20 ? 1 : 0;
  const isMove = line >= 1 && line <= 3;
  const isLong = isMove ? line === 2 : (opcode & 0xc0) === 0x80 || (opcode & 0x91c0) === 0x91c0;
  const field = opcode & 0o77;
  const address = field < 0o50 ? 0 : field === 0o71 || (field === 0o74 && isLong) ? 2 : 1;
  if (isMove) return address + ((opcode & 0xfc0) === 0x3c0 ? 2 : (opcode & 0x1c0) >= 0x140 ? 1 : 0);
  if ((opcode & 0xf100) === 0) return address + (isLong && (opcode & 0xf00) !== 0x800 ? 2 : 1);
  const isLoop = (opcode & 0xf0f8) === 0x50c8;
  const hasRegisterList = (opcode & 0xfb80) === 0x4880 && (opcode & 0o70) !== 0;
  return address + (isLoop || hasRegisterList ? 1 : 0);
}

export class ThoroughModel implements Model {
  readonly #tokens: SymbolTable[] = tablesOf(50, TOKEN_LITERAL + 3);
  readonly #weights = new Int16Array(0x10000 + 256);
  readonly #curve = logisticCurve();
  #opcode = 0;
  /** The next word's number within its instruction; 0 for an opcode. */
  #part = 0;
  #partsLeft = 0;
  #afterMatch = false;

  tokens(): SymbolTable {
    const opcode = this.#opcode;
    const context = this.#part === 0 ? opcode >> 12 : this.#part === 1 ? 16 + ((opcode >> 3) & 7) : 24;
    return this.#tokens[context * 2 + (this.#afterMatch ? 1 : 0)]!;
  }

  literal(decoder: RangeDecoder, token: number, words: DataView, place: number): number {
    const commonHigh = COMMON_HIGH_BYTES[token - TOKEN_LITERAL];
    if (this.#part === 0) return this.#nextOpcode(decoder, commonHigh);
    const word = this.#extension(decoder, commonHigh, words.getUint8(2 * place - 1));
    return (word - (RELATIVE_CALLS.includes(this.#opcode) ? 2 * place : 0)) & 0xffff;
  }

  follow(words: DataView, place: number, count: number, isMatch: boolean): void {
    this.#afterMatch = isMatch;
    if (count > LONGEST_FOLLOWED) {
      this.#part = 0;
      return;
    }
    for (let at = place; at < place + count; at++) {
      if (this.#part === 0) this.#opcode = words.getUint16(2 * at);
      this.#partsLeft = this.#part === 0 ? extensionWords(this.#opcode) : this.#partsLeft - 1;
      this.#part = this.#partsLeft > 0 ? this.#part + 1 : 0;
    }
  }

  /** The constants in the keys only keep their kinds apart. */
  #nextOpcode(decoder: RangeDecoder, commonHigh: number | undefined): number {
    const high = commonHigh ?? this.#byte(decoder, 0x8200, 0x8700 + (this.#opcode >> 8));
    return (high << 8) | this.#byte(decoder, 0x8800 + high, 0x8900 + (high & 0xf1));
  }

  #extension(decoder: RangeDecoder, commonHigh: number | undefined, previousByte: number): number {
    const opcode = this.#opcode;
    const part = this.#part;
    const high = commonHigh ?? this.#byte(decoder, 0x8100 + previousByte, (opcode & 0xf038) + part);
    const use = commonHigh === undefined ? 0x8600 : 0x0400 + (opcode & 0xf1f8) + 2 * part - (high & 1);
    return (high << 8) | this.#byte(decoder, 0x8500 + high, use);
  }

  #byte(decoder: RangeDecoder, firstKey: number, secondKey: number): number {
    const weights = this.#weights;
    const first = treeOf(firstKey);
    const second = treeOf(secondKey);
    let byte = 0;
    for (let value = 128, node = 0; value > 0; value >>= 1) {
      const sum = weights[first + node]! + weights[second + node]!;
      const step = (sum >> 2) & (ODDS_STEPS - 1);
      const bit = decoder.bit(this.#curve.chances[step]!);
      const change = this.#curve.changes[step]! - bit * LEARNING_RATE;
      weights[first + node]! += change;
      weights[second + node]! += change;
      byte += bit * value;
      node += bit ? value : 1;
    }
    return byte;
  }
}

function treeOf(key: number): number {
  return (Math.imul(key, SPREAD) + 0x8000) & 0xffff;
}
