import { type Disc, hasSync, lba, RAW_SECTOR_BYTES, scrambleSector, sectorAt, trackAt } from "../../src/disc/index.js";

/** A stretch of a disc as it is pressed, with silence wherever no track lies. */
export class Surface {
  #stream: Uint8Array | undefined;

  private constructor(
    private readonly disc: Disc,
    private readonly start: number,
    private readonly raw: Uint8Array,
  ) {}

  static async load(disc: Disc, start: number, count: number): Promise<Surface> {
    const [from, to] = [Math.max(0, start), Math.min(disc.toc.leadOut, start + count)];
    const stored = from < to ? await disc.readRaw(lba(from), to - from) : new Uint8Array();
    if (to - from === count) return new Surface(disc, start, stored);
    const raw = new Uint8Array(count * RAW_SECTOR_BYTES);
    if (from < to) raw.set(stored, (from - start) * RAW_SECTOR_BYTES);
    return new Surface(disc, start, raw);
  }

  covers(disc: Disc, start: number, count: number): boolean {
    return (
      disc === this.disc && start >= this.start && (start + count - this.start) * RAW_SECTOR_BYTES <= this.raw.length
    );
  }

  /** A pregap where the kind of track changes may hold sectors of either kind. */
  isData(address: number): boolean {
    const track = trackAt(this.disc.toc, lba(address));
    if (track === undefined || track.type === "audio") return false;
    return address >= track.start || hasSync(this.raw, (address - this.start) * RAW_SECTOR_BYTES);
  }

  /** A data sector, found by its sync pattern and descrambled. */
  sector(address: number): Uint8Array {
    return sectorAt(this.raw, address - this.start).slice();
  }

  /** Bytes as an audio read meets them: at any place, and with data still scrambled. */
  stream(position: number, length: number): Uint8Array {
    this.#stream ??= this.#scrambled();
    const from = position - this.start * RAW_SECTOR_BYTES;
    return this.#stream.subarray(from, from + length);
  }

  #scrambled(): Uint8Array {
    if (this.disc.toc.tracks.every(({ type }) => type === "audio")) return this.raw;
    const stream = this.raw.slice();
    for (let index = 0; index < stream.length / RAW_SECTOR_BYTES; index++) {
      if (this.isData(this.start + index)) scrambleSector(sectorAt(stream, index));
    }
    return stream;
  }
}
