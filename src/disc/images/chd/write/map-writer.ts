import { bigEndian, concatBytes, crc16, u16be, u24be, u32be, viewOf } from "../../../../../protocol/index.js";
import { HunkType, MAP_CRC_START, MAP_ENTRY_BYTES, MAP_SYMBOLS } from "../map.js";

/** With every code this long, a symbol is its own code. A better table would save under a byte a hunk. */
const SYMBOL_BITS = 4;
const CRC_BITS = 16;
const SHORTEST_RUN = 3;
const SHORTEST_LONG_RUN = SHORTEST_RUN + 16;
const LONGEST_RUN = SHORTEST_LONG_RUN + 255;

/** Writes bits from the top of each byte down. */
class BitWriter {
  readonly #bytes: Uint8Array;
  #position = 0;

  constructor(room: number) {
    this.#bytes = new Uint8Array(room);
  }

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, Math.ceil(this.#position / 8));
  }

  write(value: number, count: number): void {
    for (let bit = count - 1; bit >= 0; bit--, this.#position++) {
      this.#bytes[this.#position >>> 3]! |= ((value >>> bit) & 1) << (7 - (this.#position & 7));
    }
  }
}

const widthOf = (largest: number): number => 32 - Math.clz32(largest);

function writeTypes(bits: BitWriter, types: Uint8Array): void {
  const write = (...symbols: number[]): void => {
    for (const symbol of symbols) bits.write(symbol, SYMBOL_BITS);
  };
  for (let symbol = 0; symbol < MAP_SYMBOLS; symbol++) write(SYMBOL_BITS);
  for (let hunk = 0; hunk < types.length; ) {
    let run = 0;
    while (hunk > 0 && run < LONGEST_RUN && types[hunk + run] === types[hunk - 1]) run++;
    if (run < SHORTEST_RUN) write(types[hunk]!);
    else if (run < SHORTEST_LONG_RUN) write(HunkType.shortRun, run - SHORTEST_RUN);
    else write(HunkType.longRun, (run - SHORTEST_LONG_RUN) >> 4, (run - SHORTEST_LONG_RUN) & 15);
    hunk += run < SHORTEST_RUN ? 1 : run;
  }
}

/** Gathers a CHD's map, in the form over which its CRC is taken. Hunks lie back to back, in order. */
export class MapWriter {
  readonly #entries: Uint8Array;
  readonly #view: DataView;
  #count = 0;
  #longest = 0;
  #latestCopied = 0;
  /** The place in the file after the last hunk. */
  end: number;

  constructor(
    hunkCount: number,
    private readonly firstAt: number,
  ) {
    this.#entries = new Uint8Array(hunkCount * MAP_ENTRY_BYTES);
    this.#view = viewOf(this.#entries);
    this.end = firstAt;
  }

  /** How many hunks have been added. */
  get count(): number {
    return this.#count;
  }

  /** `type` is the codec's slot, or that of a stored hunk. */
  add(type: number, length: number, crc: number): void {
    const at = this.#count++ * MAP_ENTRY_BYTES;
    this.#view.setUint32(at, (type << 24) | length);
    this.#view.setUint16(at + 4, this.end / 2 ** 32);
    this.#view.setUint32(at + 6, this.end);
    this.#view.setUint16(at + 10, crc);
    this.end += length;
    if (type !== HunkType.stored) this.#longest = Math.max(this.#longest, length);
  }

  addCopyOf(hunk: number): void {
    const at = this.#count++ * MAP_ENTRY_BYTES;
    this.#entries[at] = HunkType.copy;
    this.#view.setUint32(at + 6, hunk);
    this.#latestCopied = Math.max(this.#latestCopied, hunk);
  }

  /** The map as it is stored. */
  pack(): Uint8Array<ArrayBuffer> {
    const entries = this.#entries;
    const [lengthBits, copyBits] = [widthOf(this.#longest), widthOf(this.#latestCopied)];
    const types = this.#shortestTypes();
    const bits = new BitWriter(entries.length + MAP_SYMBOLS);
    writeTypes(bits, types);
    for (let hunk = 0, at = 0; hunk < types.length; hunk++, at += MAP_ENTRY_BYTES) {
      if (types[hunk]! < HunkType.stored) bits.write(u24be(entries, at + 1), lengthBits);
      if (types[hunk]! <= HunkType.stored) bits.write(u16be(entries, at + 10), CRC_BITS);
      if (types[hunk] === HunkType.copy) bits.write(u32be(entries, at + 6), copyBits);
    }
    const sizes = [bigEndian(bits.bytes.length, 4), bigEndian(this.firstAt, 6)];
    return concatBytes([
      ...sizes,
      bigEndian(crc16(entries, MAP_CRC_START), 2),
      [lengthBits, copyBits, 0, 0],
      bits.bytes,
    ]);
  }

  /** A copy of the hunk that was last copied, or of the one after that, needs no number. */
  #shortestTypes(): Uint8Array {
    let last = 0;
    return Uint8Array.from({ length: this.#count }, (_, hunk) => {
      const type = this.#entries[hunk * MAP_ENTRY_BYTES]!;
      if (type !== HunkType.copy) return type;
      const step = u32be(this.#entries, hunk * MAP_ENTRY_BYTES + 6) - last;
      last += step;
      return step === 0 ? HunkType.sameCopy : step === 1 ? HunkType.nextCopy : type;
    });
  }
}
