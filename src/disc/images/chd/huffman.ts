// The Huffman codes of a CHD's map and of its `huff` codec.
import type { DiscwireError } from "../../../../protocol/index.js";
import { BitReader } from "../../flac/bits.js";
import { damagedImage } from "../layout.js";

export type Refuse = (cause: string) => DiscwireError;

const BYTE_VALUES = 256;
const LENGTH_SYMBOLS = 24;
/** In a three-bit field: the list ends here, or the count goes on in eight more bits. */
const ESCAPE = 7;

/** A reader of symbols whose codes have these lengths. Codes are handed out from the longest down. */
export function symbolReader(
  bits: BitReader,
  lengths: readonly number[],
  longest: number,
  refuse: Refuse,
): () => number {
  const byLength = Array.from({ length: longest + 1 }, (): number[] => []);
  for (const [symbol, length] of lengths.entries()) byLength[length]?.push(symbol);
  const firstCode: number[] = new Array(longest + 1).fill(0);
  for (let length = longest; length > 1; length--)
    firstCode[length - 1] = (firstCode[length]! + byLength[length]!.length) >> 1;
  return () => {
    for (let length = 1, code = 0; length <= longest; length++) {
      code = code * 2 + bits.unsigned(1);
      const rank = code - firstCode[length]!;
      if (rank >= 0 && rank < byLength[length]!.length) return byLength[length]![rank]!;
    }
    throw refuse("has an unknown code");
  };
}

/** The code lengths of the bytes are themselves coded: symbol 0 repeats the last length, and `n` is the length `n - 1`. */
function readByteLengths(bits: BitReader, refuse: Refuse): number[] {
  const ofLengths = [bits.unsigned(3), ...new Array<number>(bits.unsigned(3)).fill(0)];
  while (ofLengths.length < LENGTH_SYMBOLS) {
    const length = bits.unsigned(3);
    if (length === ESCAPE) break;
    ofLengths.push(length);
  }
  const next = symbolReader(bits, ofLengths, 6, refuse);
  const lengths: number[] = [];
  while (lengths.length < BYTE_VALUES) {
    const symbol = next();
    const short = symbol === 0 ? bits.unsigned(3) : 0;
    const repeats = symbol === 0 ? 2 + short + (short === ESCAPE ? bits.unsigned(8) : 0) : 1;
    lengths.push(...new Array<number>(repeats).fill(symbol === 0 ? (lengths.at(-1) ?? 0) : symbol - 1));
  }
  return lengths.slice(0, BYTE_VALUES);
}

/** Fills `output` from a hunk of the `huff` codec, or throws. */
export function decodeHuffmanHunk(input: Uint8Array, output: Uint8Array): void {
  const refuse: Refuse = (cause) => damagedImage("A hunk", `it ${cause}`);
  const bits = new BitReader(input, 0, refuse);
  const next = symbolReader(bits, readByteLengths(bits, refuse), 16, refuse);
  for (let at = 0; at < output.length; at++) output[at] = next();
}
