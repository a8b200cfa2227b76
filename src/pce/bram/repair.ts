import { DiscwireError, u16le } from "../../../protocol/index.js";
import { isErasedFill, showWord, walkChain } from "./inspect.js";
import {
  BRAM_BASE,
  CHECKSUM_AT,
  checksumHolds,
  ENTRY_HEADER_BYTES,
  endChain,
  entryChecksum,
  entryFits,
  FIRST_ENTRY_AT,
  KEY_AT,
  LARGEST_BRAM,
  LIMIT_AT,
  limitIsPossible,
  NEXT_FREE_AT,
  pointerAt,
  SMALLEST_BRAM,
  setWord,
  TERMINATOR_BYTES,
  usableCapacity,
} from "./layout.js";

/** What a repair may do besides mending pointers and sizes. @public */
export interface BramRepairOptions {
  /** Give damaged saves fresh checksums. Games will then trust data that may be wrong. */
  readonly checksums?: boolean;
  /** Cut out an entry whose size cannot be recovered, keeping the sound saves after it. */
  readonly dropBroken?: boolean;
}

/** Mends the chain of entries in place, trusting only what a checksum confirms. */
class ChainRepair {
  readonly changes: string[] = [];
  readonly #capacity: number;
  /** Where the header says that the saves end, if that is possible. */
  #declaredEnd: number | undefined;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly dropBroken: boolean,
  ) {
    this.#capacity = usableCapacity(bytes);
    const end = pointerAt(bytes, NEXT_FREE_AT);
    this.#declaredEnd = end >= FIRST_ENTRY_AT && end + TERMINATOR_BYTES <= this.#capacity ? end : undefined;
  }

  /** Gives the offset at which the chain ends. */
  run(): number {
    for (let offset = FIRST_ENTRY_AT; ; ) {
      if (!this.#isSound(offset)) {
        if (offset === this.#declaredEnd && !this.#looksLikeEntry(offset)) return offset;
        this.#recoverSize(offset);
      }
      const size = u16le(this.bytes, offset);
      if (entryFits(offset, size, this.#capacity)) offset += size;
      else if (!this.#skipRubble(offset)) return offset;
    }
  }

  #isSound(offset: number): boolean {
    const size = u16le(this.bytes, offset);
    const entry = this.bytes.subarray(offset, offset + size);
    // A run of zeros would pass the checksum.
    return entryFits(offset, size, this.#capacity) && u16le(entry, CHECKSUM_AT) !== 0 && checksumHolds(entry);
  }

  /** Tells a damaged save behind a stale pointer from a spoiled terminator. */
  #looksLikeEntry(offset: number): boolean {
    const size = u16le(this.bytes, offset);
    if (!entryFits(offset, size, this.#capacity) || u16le(this.bytes, offset + CHECKSUM_AT) === 0) return false;
    return u16le(this.bytes, offset + size) === 0 || this.#isSound(offset + size);
  }

  /** The size is outside the checksum, so the right one makes the sum come out and ends where something begins. */
  #recoverSize(offset: number): void {
    const stated = u16le(this.bytes, offset);
    const last = this.#declaredEnd ?? (stated === 0 ? offset : this.#capacity - TERMINATOR_BYTES);
    if (offset + ENTRY_HEADER_BYTES > last) return;
    let sum = u16le(this.bytes, offset + CHECKSUM_AT);
    if (sum === 0) return;
    for (let end = offset + KEY_AT + 1; end <= last; end++) {
      sum = (sum + this.bytes[end - 1]!) & 0xffff;
      if (sum !== 0 || end - offset < ENTRY_HEADER_BYTES) continue;
      if (end !== this.#declaredEnd && !this.#isSound(end)) continue;
      setWord(this.bytes, offset, end - offset);
      this.changes.push(`Recovered the size of the entry at offset ${showWord(offset)} from its checksum.`);
      return;
    }
  }

  /** Moves the next sound save down to `offset`; false if the chain ends there. */
  #skipRubble(offset: number): boolean {
    const terminated = u16le(this.bytes, offset) === 0;
    const last = this.#declaredEnd ?? (terminated ? offset : this.#capacity - TERMINATOR_BYTES);
    let next = offset + 1;
    while (next < last && !this.#isSound(next)) next++;
    const resumes = next < last;
    if (terminated && !resumes) return false;
    if (!this.dropBroken) {
      throw new DiscwireError("bram-unrepairable", `The entry at offset ${showWord(offset)} cannot be recovered.`, {
        hint: "Set `dropBroken` to cut it out and keep the sound saves.",
        details: { offset },
      });
    }
    this.changes.push(`Dropped the broken entry at offset ${showWord(offset)}.`);
    if (!resumes) return false;
    this.bytes.copyWithin(offset, next, this.#capacity).fill(0, this.#capacity - (next - offset), this.#capacity);
    if (this.#declaredEnd !== undefined) this.#declaredEnd -= next - offset;
    return true;
  }
}

function repairLimit(bytes: Uint8Array): string[] {
  if (limitIsPossible(bytes)) return [];
  // An 8 KB file may be 2 KB with padding. The smaller limit suits every emulator, if nothing lies beyond it.
  const padded = bytes.subarray(SMALLEST_BRAM - TERMINATOR_BYTES).every((byte) => byte === 0);
  const fits = walkChain(bytes).end + TERMINATOR_BYTES <= SMALLEST_BRAM;
  const limit = BRAM_BASE + (padded && fits ? SMALLEST_BRAM : Math.min(bytes.length, LARGEST_BRAM));
  setWord(bytes, LIMIT_AT, limit);
  return [`Set the limit to ${showWord(limit)}.`];
}

function refreshChecksums(bytes: Uint8Array): string[] {
  const damaged = walkChain(bytes).entries.filter((entry) => !entry.checksumOk);
  return damaged.map(({ name, offset, size }) => {
    setWord(bytes, offset + CHECKSUM_AT, entryChecksum(bytes.subarray(offset, offset + ENTRY_HEADER_BYTES + size)));
    return `Gave "${name}" a fresh checksum; its data may still be wrong.`;
  });
}

/** A repaired copy of formatted backup RAM, and a sentence for each change. */
export function repairImage(
  original: Uint8Array,
  options: BramRepairOptions,
): { bytes: Uint8Array; changes: string[] } {
  const bytes = new Uint8Array(Math.max(original.length, SMALLEST_BRAM));
  bytes.set(original);
  const changes = bytes.length > original.length ? [`Padded it with zeros to ${bytes.length} bytes.`] : [];
  changes.push(...repairLimit(bytes));
  const chain = new ChainRepair(bytes, options.dropBroken ?? false);
  const end = chain.run();
  changes.push(...chain.changes);
  if (u16le(bytes, end) !== 0) changes.push(`Ended the list of saves at offset ${showWord(end)}.`);
  if (pointerAt(bytes, NEXT_FREE_AT) !== end)
    changes.push(`Set the next-free pointer to ${showWord(BRAM_BASE + end)}.`);
  endChain(bytes, end);
  if (isErasedFill(bytes, end)) {
    bytes.fill(0, end, usableCapacity(bytes));
    changes.push("Cleared the 0xFF fill of the free space.");
  }
  if (options.checksums) changes.push(...refreshChecksums(bytes));
  return { bytes, changes };
}
