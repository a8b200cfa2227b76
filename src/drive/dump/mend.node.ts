import { open } from "node:fs/promises";
import { onFile } from "../../core/index.node.js";
import { lba, RAW_SECTOR_BYTES, sectorAt } from "../../disc/index.js";
import { runsOf } from "../data-reader.js";
import type { SectorFlaw } from "../data-verdict.js";
import type { DriveDisc } from "../drive-disc.js";
import { type BadSectorRun, joinBadSectors, type SalvageOptions } from "../salvage.js";

const rankOf = (flaw: SectorFlaw | undefined): number => (flaw === undefined ? 2 : Number(flaw !== "unreadable"));

function flawsBySector(ranges: readonly BadSectorRun[]): Map<number, SectorFlaw> {
  return new Map(
    ranges.flatMap(({ start, count, flaw }) =>
      Array.from({ length: count }, (_, index) => [start + index, flaw] as const),
    ),
  );
}

/** Mends a dump in place. Only sectors on the list are written, and only with something better. */
export class Mender {
  repaired = 0;
  readonly #flaws: Map<number, SectorFlaw>;

  constructor(
    private readonly disc: DriveDisc,
    private readonly path: string,
    bad: readonly BadSectorRun[],
  ) {
    this.#flaws = flawsBySector(bad);
  }

  /** What is still bad. It never leaves out a sector whose bytes have not reached the disk. */
  get bad(): BadSectorRun[] {
    return joinBadSectors([...this.#flaws].map(([start, flaw]) => ({ start: lba(start), count: 1, flaw })));
  }

  async run(options: SalvageOptions): Promise<void> {
    const total = this.#flaws.size;
    let done = 0;
    for (const run of runsOf([...this.#flaws.keys()].map((address) => ({ address })))) {
      const onProgress: SalvageOptions["onProgress"] = (progress) =>
        options.onProgress?.({ ...progress, phase: "reread", done: done + progress.done, total });
      for await (const piece of this.disc.salvage(lba(run[0]!.address), run.length, { ...options, onProgress })) {
        await this.#store(piece.start, piece.raw, flawsBySector(piece.bad));
        this.repaired += piece.repaired;
      }
      done += run.length;
    }
  }

  async #store(start: number, raw: Uint8Array, fresh: ReadonlyMap<number, SectorFlaw>): Promise<void> {
    const better = Array.from({ length: raw.length / RAW_SECTOR_BYTES }, (_, index) => start + index).filter(
      (address) => rankOf(fresh.get(address)) > rankOf(this.#flaws.get(address)),
    );
    await onFile("write", this.path, async () => {
      const file = await open(this.path, "r+");
      try {
        for (const address of better) {
          const sector = sectorAt(raw, address - start);
          for (let at = 0; at < sector.length; )
            at += (await file.write(sector, at, sector.length - at, address * RAW_SECTOR_BYTES + at)).bytesWritten;
        }
        await file.sync();
      } finally {
        await file.close();
      }
    });
    for (const address of better) {
      const flaw = fresh.get(address);
      if (flaw) this.#flaws.set(address, flaw);
      else this.#flaws.delete(address);
    }
  }
}
