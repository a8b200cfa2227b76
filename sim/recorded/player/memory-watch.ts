// Works out what the bytes that a host read stand for. A call leaves its output in a buffer on the player, and the host
// then reads that buffer, so those reads show a file or an answer and not the player's memory.
import { isDiscwireError } from "../../../protocol/index.js";
import { Unpacker } from "../../../protocol/stub/index.js";
import type { MemoryRange } from "../../../src/cdi/index.js";
import { applyCrcs, crcKey, type ShownCrc } from "./crcs.js";
import { LARGEST_RANGE, type PlayerFacts } from "./facts.js";
import { learnFromSummary } from "./module-summary.js";
import { ShownBytes } from "./shown-bytes.js";

/** A place in some shown bytes. */
export interface Spot {
  readonly bytes: ShownBytes;
  readonly start: number;
}

/** Memory that for now holds a copy of what lies at the spot. */
interface Window extends MemoryRange, Spot {}

interface PackedStream extends Spot {
  readonly unpacker: Unpacker;
  /** How many packed bytes it has been given. */
  taken: number;
}

const MOST_WINDOWS = 8;

const overlaps = (left: MemoryRange, right: MemoryRange): boolean =>
  left.address < right.address + right.size && right.address < left.address + left.size;

export class MemoryWatch {
  /** What the host wrote. Reading that back shows nothing of the player. */
  readonly written: ShownBytes;
  readonly #crcs = new Map<ShownBytes, Map<string, ShownCrc>>();
  readonly #summaries: (() => void)[] = [];
  #windows: Window[] = [];
  #stream: PackedStream | undefined;

  constructor(private readonly facts: PlayerFacts) {
    this.written = new ShownBytes(facts);
  }

  wrote(address: number, bytes: Uint8Array): void {
    this.#windows = this.#windows.filter((window) => !overlaps(window, { address, size: bytes.length }));
    this.written.prove(address, bytes);
  }

  /** The player has just filled `range` with what lies at `spot`. */
  filled(range: MemoryRange, spot: Spot): void {
    const others = this.#windows.filter((window) => !overlaps(window, range));
    this.#windows = [...others.slice(1 - MOST_WINDOWS), { ...range, ...spot }];
  }

  /** A call may have put anything anywhere in the buffer. */
  forgetWindows(): void {
    this.#windows = [];
  }

  read(address: number, bytes: Uint8Array, isChecked: boolean): void {
    const spot = this.#spotOf({ address, size: bytes.length });
    if (isChecked) spot?.bytes.prove(spot.start, bytes);
    else spot?.bytes.addReading(spot.start, bytes);
  }

  summed(range: MemoryRange, crc: number): void {
    const spot = this.#spotOf(range);
    if (!spot) return;
    const crcs = this.#crcs.get(spot.bytes) ?? new Map<string, ShownCrc>();
    this.#crcs.set(spot.bytes, crcs.set(crcKey(spot.start, range.size), { start: spot.start, size: range.size, crc }));
  }

  /** The player has listed the modules of the directory at `directory` in `out`. */
  summarised(directory: MemoryRange, out: MemoryRange): void {
    const entries = this.#spotOf(directory);
    const records = new ShownBytes(this.facts);
    if (!entries || out.size > LARGEST_RANGE) return;
    this.filled(out, { bytes: records, start: 0 });
    this.#summaries.push(() =>
      learnFromSummary(
        this.facts.memory,
        entries.bytes.proven(entries.start, directory.size),
        records.proven(0, out.size),
      ),
    );
  }

  beginPacking(range: MemoryRange): void {
    const spot = this.#spotOf(range);
    this.facts.examine(spot ? range.size : 0);
    this.#stream = spot && { ...spot, unpacker: new Unpacker(range.size), taken: 0 };
  }

  /** A piece of the packed stream. It counts as one plain reading, since the format has no check of its own. */
  packed(piece: Uint8Array, isLast: boolean, offset: number | undefined = this.#stream?.taken): void {
    const stream = this.#stream;
    if (!stream || offset === undefined || offset > stream.taken) return;
    const { unpacker, bytes, start } = stream;
    const before = unpacker.produced;
    try {
      unpacker.push(piece.subarray(stream.taken - offset));
      if (isLast) unpacker.finish();
    } catch (error) {
      if (!isDiscwireError(error, "packed-data-corrupt")) throw error;
      this.#stream = undefined;
      return;
    }
    stream.taken = Math.max(stream.taken, offset + piece.length);
    bytes.addReading(start + before, unpacker.output.subarray(before, unpacker.produced));
  }

  /** Draws the conclusions that need every reading. */
  finish(): void {
    const { facts } = this;
    for (const [bytes, crcs] of this.#crcs) applyCrcs(bytes, crcs.values(), facts.stubVersion !== undefined);
    facts.memoryCrcs = this.#crcs.get(facts.memory) ?? new Map();
    for (const learn of this.#summaries) learn();
  }

  /** Undefined for a range that only holds what the host itself wrote, or that no host reads at once. */
  #spotOf({ address, size }: MemoryRange): Spot | undefined {
    if (size > LARGEST_RANGE) return undefined;
    const window = this.#windows.find((each) => each.address <= address && address + size <= each.address + each.size);
    if (window) return { bytes: window.bytes, start: window.start + address - window.address };
    return this.written.proven(address, size).length === size
      ? undefined
      : { bytes: this.facts.memory, start: address };
  }
}
