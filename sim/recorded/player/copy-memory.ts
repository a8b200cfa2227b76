import { crc32, hex } from "../../../protocol/index.js";
import type { MemoryRange } from "../../../src/cdi/index.js";
import { lacks } from "../lacks.js";
import { crcKey } from "./crcs.js";
import { LARGEST_RANGE, type PlayerFacts } from "./facts.js";
import { DIRECTORY_ENTRY_BYTES, summaryOf } from "./module-summary.js";
import type { ShownBytes } from "./shown-bytes.js";

/** Where memory is lent from if the recording shows no buffer. No player has anything here, so it hides nothing. */
const SPARE_ADDRESS = 0x7000_0000;

function lacksMemory(address: number, isUnproven: boolean): Error {
  const what = isUnproven ? "a confirmed reading of the memory" : "the memory";
  return lacks(`${what} at ${hex(address, 8)}`, { address });
}

/** The recorded player's memory, with whatever the present host has written over it. */
export class CopyMemory {
  readonly bytes: ShownBytes;
  #spare = SPARE_ADDRESS;

  constructor(private readonly facts: PlayerFacts) {
    this.bytes = facts.memory;
  }

  /** Whether reading the range takes in all of one that ended in a bus error. */
  faultsIn({ address, size }: MemoryRange): boolean {
    return this.facts.faults.some((fault) => address <= fault.address && fault.address + fault.size <= address + size);
  }

  /** A byte that was not proven is given only once, so that no host can confirm it by reading it again. */
  read(address: number, size: number): Uint8Array {
    const bytes = this.bytes.likeliest(address, Math.min(size, LARGEST_RANGE));
    if (bytes.length < size) throw lacksMemory(address + bytes.length, false);
    this.bytes.forgetUnproven(address, size);
    return bytes;
  }

  readProven(address: number, size: number): Uint8Array {
    const bytes = this.bytes.proven(address, Math.min(size, LARGEST_RANGE));
    if (bytes.length === size) return bytes;
    throw lacksMemory(address + bytes.length, this.bytes.likeliest(address + bytes.length, 1).length > 0);
  }

  write(address: number, bytes: Uint8Array): void {
    this.bytes.prove(address, bytes);
  }

  /** Where the bytes are not all proven, only the player's own CRC will do. */
  crc32({ address, size }: MemoryRange): number {
    const recorded = this.facts.memoryCrcs.get(crcKey(address, size));
    if (recorded && this.bytes.proven(address, size).length < size) return recorded.crc;
    return crc32(this.readProven(address, size));
  }

  /** Writes the summary of the modules in a copy of the module directory at `out`, and gives it. */
  summarise(directory: number, entries: number, out: number): Uint8Array {
    const list = this.readProven(directory, entries * DIRECTORY_ENTRY_BYTES);
    const records = summaryOf(list, (address, size) => this.readProven(address, size));
    this.write(out, records);
    return records;
  }

  lendBuffer(wanted: number): MemoryRange {
    this.facts.buffer ??= this.allocate(wanted);
    return { address: this.facts.buffer.address, size: Math.min(wanted, this.facts.buffer.size) };
  }

  allocate(size: number): MemoryRange {
    const address = this.#spare;
    this.#spare += Math.ceil(size / 16) * 16;
    return { address, size };
  }
}
