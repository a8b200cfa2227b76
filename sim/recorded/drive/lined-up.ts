import { C2_BYTES } from "../../../protocol/mmc/index.js";
import { RAW_SECTOR_BYTES, SAMPLES_PER_SECTOR } from "../../../src/disc/index.js";
import { type Landing, REACH_SECTORS } from "./jitter.js";
import type { ReadRecord, ShownDisc } from "./shown-disc.js";
import { c2MaskOf, SAMPLE_BYTES, type Witness } from "./witnesses.js";

/** The readings of a drive that jitters, each moved to its place. */
export class LinedUpReadings {
  constructor(
    private readonly disc: ShownDisc,
    private readonly landings: ReadonlyMap<ReadRecord, Landing>,
  ) {}

  /** C2's bits also mark the samples that a command did not reach. */
  witnessesAt(sector: number): (Witness & Landing)[] {
    const nearby = Array.from({ length: 2 * REACH_SECTORS + 1 }, (_, index) => sector - REACH_SECTORS + index);
    const records = new Set(
      nearby.flatMap((near) => this.disc.successesAt(near).filter((record) => this.landings.has(record))),
    );
    return [...records]
      .sort((left, right) => left.place - right.place)
      .flatMap((record) => this.#moved(record, sector));
  }

  #moved(record: ReadRecord, sector: number): (Witness & Landing)[] {
    const landing = this.landings.get(record)!;
    const [main, c2] = [new Uint8Array(RAW_SECTOR_BYTES), new Uint8Array(C2_BYTES).fill(0xff)];
    // The drive gave the sector's first sample under this number.
    const first = sector * SAMPLES_PER_SECTOR - landing.shift;
    const sources = new Set([first, first + SAMPLES_PER_SECTOR - 1].map((at) => Math.floor(at / SAMPLES_PER_SECTOR)));
    const usable = [...sources].filter((source) => record.fresh[source - record.start] !== undefined);
    for (const source of usable) {
      const reading = this.disc.readingOf(record, source);
      const offset = source * SAMPLES_PER_SECTOR - first;
      const [from, to] = [Math.max(0, -offset), Math.min(SAMPLES_PER_SECTOR, SAMPLES_PER_SECTOR - offset)];
      main.set(reading.main.subarray(from * SAMPLE_BYTES, to * SAMPLE_BYTES), (from + offset) * SAMPLE_BYTES);
      for (let at = from; at < to; at++) {
        if (((reading.c2[at >> 1] ?? 0) & c2MaskOf(at)) === 0) c2[(at + offset) >> 1]! &= ~c2MaskOf(at + offset);
      }
    }
    return usable.length > 0 ? [{ main, c2, ...landing }] : [];
  }
}
