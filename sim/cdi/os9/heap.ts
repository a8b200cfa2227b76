import type { MemoryRange } from "../../../src/cdi/index.js";

const UNIT = 16;

/** The system's free memory. Blocks come from the top of the highest place that has room, as in OS-9. */
export class Heap {
  #free: MemoryRange[];

  constructor(areas: readonly MemoryRange[]) {
    this.#free = areas.map(({ address, size }) => ({ address, size }));
  }

  get fragments(): readonly MemoryRange[] {
    return this.#free;
  }

  /** Takes a range out of the free memory, whatever part of it is free. */
  reserve({ address, size }: MemoryRange): void {
    const end = address + size;
    this.#free = this.#free
      .flatMap((block) => {
        const blockEnd = block.address + block.size;
        const after = Math.max(block.address, end);
        return [
          { address: block.address, size: Math.min(blockEnd, address) - block.address },
          { address: after, size: blockEnd - after },
        ];
      })
      .filter((block) => block.size > 0);
  }

  allocate(wanted: number): MemoryRange | undefined {
    const size = Math.ceil(Math.max(1, wanted) / UNIT) * UNIT;
    const block = this.#free.findLast((free) => free.size >= size);
    if (!block) return undefined;
    const range = { address: block.address + block.size - size, size };
    this.reserve(range);
    return range;
  }

  release(range: MemoryRange): void {
    this.reserve(range);
    const merged: MemoryRange[] = [];
    for (const block of [...this.#free, range].sort((left, right) => left.address - right.address)) {
      const last = merged.at(-1);
      if (last && last.address + last.size === block.address)
        merged[merged.length - 1] = { ...last, size: last.size + block.size };
      else merged.push(block);
    }
    this.#free = merged;
  }
}
