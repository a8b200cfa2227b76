import type { AbortOptions } from "../core/index.js";
import { lba, RAW_SECTOR_BYTES, sectorAt, type Toc } from "../disc/index.js";
import { unlessUnreadable } from "../mmc/index.js";
import { evictCache } from "./cache.js";
import type { DataRead, DataSource } from "./data-source.js";
import { DataVerdict } from "./data-verdict.js";
import type { Drive } from "./drive.js";

export interface DataReadOptions extends AbortOptions {
  readonly retries: number;
  /** Whether audio may rightly lie here, as in a pregap where the kind of track changes. */
  readonly mayBeAudio: boolean;
  /** Hears of each sector that the first pass has reached. */
  readonly onReached?: (address: number) => void;
}

/** Leaves room in one transfer for the margin of a scrambled read. */
const RUN_SECTORS = 18;

/** Groups neighbours into runs of at most `longest`. */
export function runsOf<Item extends { readonly address: number }>(
  items: readonly Item[],
  longest = Infinity,
): Item[][] {
  const runs: Item[][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && run.length < longest && run.at(-1)!.address === item.address - 1) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

/** Reads data sectors until each passes its checks or the retries run out. */
export class DataReader {
  constructor(
    private readonly drive: Drive,
    private readonly toc: Toc,
    private readonly source: DataSource,
  ) {}

  async read(
    start: number,
    count: number,
    options: DataReadOptions,
  ): Promise<{ raw: Uint8Array; verdicts: DataVerdict[] }> {
    const raw = new Uint8Array(count * RAW_SECTOR_BYTES);
    const verdicts = Array.from(
      { length: count },
      (_, index) => new DataVerdict(lba(start + index), sectorAt(raw, index)),
    );
    await this.#pass(verdicts, true, options);
    // A sector with no checksum needs a second read, which is not a retry.
    for (let round = 0; round <= options.retries; round++) {
      const pending = verdicts.filter(
        ({ flaw }) => flaw === "unconfirmed" || (flaw !== undefined && round < options.retries),
      );
      if (pending.length === 0) break;
      const span = [pending[0]!.address, pending.at(-1)!.address + 1] as const;
      const fresh = await evictCache(
        this.drive,
        this.toc,
        span,
        (from, length) => this.#readAny(from, length, options),
        options,
      );
      await this.#pass(pending, fresh, { ...options, onReached: undefined });
    }
    return { raw, verdicts };
  }

  #readAny(start: number, count: number, { signal }: AbortOptions): Promise<unknown> {
    return this.source.generated
      ? this.drive.readBlocks(start, count, { signal })
      : this.drive.readCd(start, count, { signal });
  }

  async #pass(verdicts: readonly DataVerdict[], fresh: boolean, options: DataReadOptions): Promise<void> {
    for (const run of runsOf(verdicts, RUN_SECTORS)) {
      const reads = await this.#readRun(run[0]!.address, run.length, options);
      for (const [index, verdict] of run.entries()) {
        const read = reads[index];
        if (read instanceof Uint8Array) verdict.add(read, fresh);
        else if (read === "audio" && options.mayBeAudio && verdict.state === "unreadable") verdict.state = "audio";
      }
      options.onReached?.(run.at(-1)!.address + 1);
    }
  }

  /** One bad sector fails the whole command, so the sectors of a failed run are read one by one. */
  async #readRun(start: number, count: number, options: AbortOptions): Promise<DataRead[]> {
    const whole = await unlessUnreadable(this.source.read(start, count, options));
    if (whole || count === 1) return whole ?? [undefined];
    const reads: DataRead[] = [];
    for (let address = start; address < start + count; address++)
      reads.push(...(await this.#readRun(address, 1, options)));
    return reads;
  }
}
