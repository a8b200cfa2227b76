import type { AbortOptions } from "../../core/index.js";
import {
  buildSector,
  DATA_SECTOR_BYTES,
  findSync,
  hasAddress,
  lba,
  RAW_SECTOR_BYTES,
  scrambleSector,
  sectorHeader,
  type Toc,
} from "../../disc/index.js";
import { chunksOf, unlessRefused, unlessUnreadable } from "../../mmc/index.js";
import { readAnyKind } from "../any-kind.js";
import type { Drive } from "../drive.js";

/** One read of a data sector: its bytes, `audio` if there is sound in its place, or undefined if nothing came. */
export type DataRead = Uint8Array | "audio" | undefined;

/** A way to get raw data sectors out of a drive. */
export interface DataSource {
  /** Whether sync, header and parity are made here, because the drive gives only user data. */
  readonly generated: boolean;
  /** Rejects as the drive does. */
  read(start: number, count: number, options: AbortOptions): Promise<DataRead[]>;
}

/** Read and write offsets together stay within this many sectors. */
const SHIFT_SECTORS = 4;

export function blockSource(drive: Drive): DataSource {
  return {
    generated: true,
    read: async (start, count, options) =>
      chunksOf(await drive.readBlocks(start, count, options), DATA_SECTOR_BYTES).map((data, index) =>
        buildSector("mode1", lba(start + index), data),
      ),
  };
}

/** The audio stream around some sectors, with silence for a margin that the drive will not read. */
async function audioAround(
  drive: Drive,
  toc: Toc,
  start: number,
  count: number,
  { signal }: AbortOptions,
): Promise<Uint8Array | undefined> {
  const read = async (from: number, length: number): Promise<Uint8Array | undefined> =>
    (await unlessRefused(unlessUnreadable(drive.readCd(from, length, { sectorType: "audio", signal }))))?.main;
  const before = Math.min(SHIFT_SECTORS, start);
  const after = Math.min(SHIFT_SECTORS, toc.leadOut - start - count);
  const wide = await read(start - before, before + count + after);
  const bytes = wide ?? (await read(start, count));
  if (bytes === undefined) return undefined;
  const padded = new Uint8Array(bytes.length + RAW_SECTOR_BYTES);
  padded.set(bytes);
  return padded;
}

/** The data sectors in a stream that was read as audio, by the addresses in their headers. */
function sectorsInStream(stream: Uint8Array): Map<number, Uint8Array> {
  const found = new Map<number, Uint8Array>();
  for (let at = findSync(stream); at >= 0 && at + RAW_SECTOR_BYTES <= stream.length; at = findSync(stream, at + 1)) {
    const plain = stream.slice(at, at + RAW_SECTOR_BYTES);
    const descrambled = plain.slice();
    scrambleSector(descrambled);
    // The mode byte tells which it is: scrambling turns 1 and 2 into 0x61 and 0x62.
    const sector = (sectorHeader(plain)?.mode ?? 0) <= 2 ? plain : descrambled;
    const address = sectorHeader(sector)?.address;
    if (address !== undefined && !found.has(address)) found.set(address, sector);
  }
  return found;
}

/** READ CD. Where the drive takes data for audio, the sectors are found in the stream and descrambled. */
export function rawSource(drive: Drive, toc: Toc): DataSource {
  return {
    generated: false,
    async read(start, count, options) {
      const { main } = await readAnyKind(drive, toc, start, count, { signal: options.signal });
      const sectors = chunksOf(main, RAW_SECTOR_BYTES);
      const inPlace = sectors.map((sector, index) => hasAddress(sector, lba(start + index)));
      if (inPlace.every(Boolean)) return sectors;
      const stream = await audioAround(drive, toc, start, count, options);
      if (stream) {
        const found = sectorsInStream(stream);
        // Between two data sectors, one that was not found is damaged rather than audio.
        const amidData = (address: number): boolean =>
          Math.min(...found.keys()) < address && address < Math.max(...found.keys());
        return sectors.map((sector, index) =>
          inPlace[index] ? sector : (found.get(start + index) ?? (amidData(start + index) ? undefined : "audio")),
        );
      }
      // The run holds real data, so each sector that looks otherwise is asked about alone.
      const reads: DataRead[] = [];
      for (const [index, sector] of sectors.entries()) {
        const isAudio = !inPlace[index] && count > 1 && (await audioAround(drive, toc, start + index, 1, options));
        reads.push(isAudio ? "audio" : sector);
      }
      return reads;
    },
  };
}
