import {
  type Disc,
  hasSync,
  lba,
  RAW_SECTOR_BYTES,
  scrambleSector,
  sectorAt,
  type Toc,
  trackAt,
} from "../../src/disc/index.js";

/** A stretch of a disc as it is pressed, with silence wherever no track lies. */
export class Surface {
  #stream: Uint8Array | undefined;

  private constructor(
    private readonly toc: Toc,
    private readonly start: number,
    private readonly raw: Uint8Array,
  ) {}

  static async load(disc: Disc, start: number, count: number): Promise<Surface> {
    const raw = new Uint8Array(count * RAW_SECTOR_BYTES);
    const [from, to] = [Math.max(0, start), Math.min(disc.toc.leadOut, start + count)];
    if (from < to) raw.set(await disc.readRaw(lba(from), to - from), (from - start) * RAW_SECTOR_BYTES);
    return new Surface(disc.toc, start, raw);
  }

  /** A pregap where the kind of track changes may hold sectors of either kind. */
  isData(address: number): boolean {
    const track = trackAt(this.toc, lba(address));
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
    if (this.toc.tracks.every(({ type }) => type === "audio")) return this.raw;
    const stream = this.raw.slice();
    for (let index = 0; index < stream.length / RAW_SECTOR_BYTES; index++) {
      if (this.isData(this.start + index)) scrambleSector(sectorAt(stream, index));
    }
    return stream;
  }
}
