import type { AbortOptions } from "../../../core/index.js";
import { DATA_SECTOR_BYTES, type Lba } from "../../address.js";
import { type Blocks, checkExtent, sectorsFor } from "../blocks.js";
import type { DiscFileExtent } from "../entry.js";
import { corrupt, unlessDamaged } from "../faults.js";
import type { UdfAddress } from "./descriptor.js";

/** Blocks of a partition that lie in a row on the disc. */
export interface Run {
  readonly block: number;
  readonly count: number;
  readonly sector: number;
}

/** Each file has a sector that describes it, and those of a directory mostly lie together. */
const WINDOW_SECTORS = 32;

/** The partitions of a UDF volume, whose blocks it turns into sectors. */
export class UdfSpace {
  /** The runs of each partition, in the order of their blocks. */
  readonly partitions: (readonly Run[])[] = [];
  #window: { readonly start: number; readonly bytes: Uint8Array | undefined } | undefined;

  constructor(readonly blocks: Blocks) {}

  /** Where `size` bytes from `address` lie on the disc. */
  extents({ partition, block: first }: UdfAddress, size: number): DiscFileExtent[] {
    const extents: DiscFileExtent[] = [];
    for (let block = first, left = size; left > 0; ) {
      const run = runHolding(this.partitions[partition] ?? [], block);
      if (!run) throw corrupt(`block ${block} is outside UDF's partition ${partition}`);
      const taken = Math.min(left, (run.block + run.count - block) * DATA_SECTOR_BYTES);
      extents.push({ start: (run.sector + block - run.block) as Lba, size: taken });
      block += sectorsFor(taken);
      left -= taken;
    }
    return extents;
  }

  sectorOf(address: UdfAddress): Lba {
    return this.extents(address, 1)[0]!.start;
  }

  async read(address: UdfAddress, options: AbortOptions): Promise<Uint8Array> {
    const sector = this.sectorOf(address);
    checkExtent(this.blocks, "a UDF entry", sector, 1);
    let window = this.#window;
    if (!window || sector < window.start || sector >= window.start + WINDOW_SECTORS) {
      const count = Math.min(WINDOW_SECTORS, this.blocks.end - sector);
      window = { start: sector, bytes: await unlessDamaged(this.blocks.data(sector, count, options)) };
      this.#window = window;
    }
    const at = (sector - window.start) * DATA_SECTOR_BYTES;
    // A window that failed may have done so in another sector.
    return window.bytes?.subarray(at, at + DATA_SECTOR_BYTES) ?? (await this.blocks.data(sector, 1, options));
  }
}

function runHolding(runs: readonly Run[], block: number): Run | undefined {
  for (let low = 0, high = runs.length; low < high; ) {
    const middle = (low + high) >>> 1;
    const run = runs[middle]!;
    if (block < run.block) high = middle;
    else if (block >= run.block + run.count) low = middle + 1;
    else return run;
  }
  return undefined;
}
