import { checkInteger } from "../error.js";
import { corrupt, PackedInput, RangeDecoder, SymbolTable } from "./unpack-coder.js";
import { type Model, QuickModel, ThoroughModel, TOKEN_LITERAL } from "./unpack-models.js";

const MOST_BYTES = 16 * 1024 * 1024;
const VERSION = 1;
const Head = { oddStart: 1, thorough: 2, reserved: 0x0c } as const;
const TOKEN_STORED = 0;
const TOKEN_REPEAT = 16;
const LONGEST_SLOT = 15;
const LONGEST_MATCH = 512;
const DISTANCE_SLOTS = 30;
const LEAST_STORED_WORDS = 1024;
/** No token takes more than this, so with this much at hand one can be read without running dry. */
const MOST_TOKEN_BYTES = 96;

/** Reads what the player's packer makes, at either effort, as it arrives. docs/packing.md has the format. */
export class Unpacker {
  /** The first `produced` bytes are filled in. The format has no checksum of its own: compare a CRC. */
  readonly output: Uint8Array;
  readonly #input = new PackedInput();
  readonly #distances: readonly SymbolTable[] = [new SymbolTable(DISTANCE_SLOTS), new SymbolTable(DISTANCE_SLOTS)];
  #produced = 0;
  #model: Model | undefined;
  #decoder: RangeDecoder | undefined;
  /** The part of the output that was at even addresses, in whole words. */
  #words: DataView;
  #storedBytes = 0;
  #lastDistance = 0;

  /** `length` is that of the packed range, which the stream does not hold. */
  constructor(length: number) {
    this.output = new Uint8Array(checkInteger("The length of a packed range", length, 0, MOST_BYTES));
    this.#words = new DataView(this.output.buffer);
  }

  get produced(): number {
    return this.#produced;
  }

  push(packed: Uint8Array): void {
    this.#input.append(packed);
    while (!this.#isComplete() && this.#input.available >= (this.#storedBytes > 0 ? 1 : MOST_TOKEN_BYTES)) {
      this.#advance();
    }
    this.#refuseSurplus();
  }

  /** The stream has ended: decodes the rest, and checks that it fills the output exactly. */
  finish(): void {
    while (!this.#isComplete()) this.#advance();
    this.#refuseSurplus();
  }

  #isComplete(): boolean {
    return this.#model !== undefined && this.#produced === this.output.length;
  }

  #refuseSurplus(): void {
    if (this.#isComplete() && this.#input.available > 0) throw corrupt("it goes on past the end of the range");
  }

  #advance(): void {
    if (!this.#model) {
      this.#readHead();
    } else if (this.#storedBytes > 0 || this.#wordsLeft() === 0) {
      this.output[this.#produced] = this.#input.byte();
      this.#produced++;
      this.#storedBytes = Math.max(this.#storedBytes - 1, 0);
    } else {
      this.#decoder ??= new RangeDecoder(this.#input);
      this.#readToken(this.#model, this.#decoder);
      if (this.#storedBytes === 0 && this.#wordsLeft() > 0) return;
      this.#decoder.close();
      this.#decoder = undefined;
    }
  }

  #readHead(): void {
    const head = this.#input.byte();
    if (head >> 4 !== VERSION || head & Head.reserved) throw corrupt(`it does not start as version ${VERSION} does`);
    this.#storedBytes = head & Head.oddStart;
    if (this.#storedBytes > this.output.length) throw corrupt("it goes on past the end of the range");
    this.#words = new DataView(this.output.buffer, this.#storedBytes);
    this.#model = head & Head.thorough ? new ThoroughModel() : new QuickModel();
  }

  #wordsLeft(): number {
    return (this.output.length - this.#produced) >> 1;
  }

  #readToken(model: Model, decoder: RangeDecoder): void {
    const place = (this.#produced - this.#words.byteOffset) / 2;
    const token = decoder.symbol(model.tokens());
    if (token === TOKEN_STORED) {
      this.#storedBytes = 2 * Math.min(LEAST_STORED_WORDS << decoder.bits(2), this.#wordsLeft());
      return;
    }
    let count = 1;
    if (token < TOKEN_LITERAL) count = this.#copyMatch(decoder, token, place);
    else this.#words.setUint16(2 * place, model.literal(decoder, token, this.#words, place));
    model.follow(this.#words, place, count, token < TOKEN_LITERAL);
    this.#produced += 2 * count;
  }

  #copyMatch(decoder: RangeDecoder, token: number, place: number): number {
    const slot = token % TOKEN_REPEAT;
    const length = slot === LONGEST_SLOT ? LONGEST_MATCH : numberInSlot(decoder, slot);
    if (token < TOKEN_REPEAT) {
      this.#lastDistance = numberInSlot(decoder, decoder.symbol(this.#distances[length === 2 ? 0 : 1]!));
    }
    const distance = this.#lastDistance;
    if (distance === 0 || distance > place) throw corrupt("a match starts outside the range");
    if (length > this.#wordsLeft()) throw corrupt("a match runs past the end of the range");
    const words = this.#words;
    for (let at = place; at < place + length; at++) words.setUint16(2 * at, words.getUint16(2 * (at - distance)));
    return length;
  }
}

/** A length or a distance. Its slot gives the top two bits of one less than it; the others follow. */
function numberInSlot(decoder: RangeDecoder, slot: number): number {
  if (slot < 4) return slot + 1;
  const extraBits = (slot >> 1) - 1;
  return ((2 + (slot & 1)) << extraBits) + decoder.bits(extraBits) + 1;
}
