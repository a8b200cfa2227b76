// The stand-in checksum services share no arithmetic with their clients, so that a mistake cannot agree with itself.
import { type Disc, lba, RAW_SECTOR_BYTES, SAMPLES_PER_SECTOR, type Toc, type Track } from "../../src/disc/index.js";

/** The tracks that the table of contents calls audio, which is all that other rippers go by. */
export const audioTracksOf = ({ tracks }: Toc): Track[] =>
  tracks.filter(({ type, listedAsData }) => type === "audio" && !listedAsData);

/** `count` samples from sample `first` of the disc on, with silence where there is no audio. */
export async function samplesAt(disc: Disc, first: number, count: number): Promise<DataView> {
  const [low, high] = [Math.floor(first / SAMPLES_PER_SECTOR), Math.ceil((first + count) / SAMPLES_PER_SECTOR)];
  const sectors = new Uint8Array((high - low) * RAW_SECTOR_BYTES);
  for (const { type, start, pregap, sectors: length } of disc.toc.tracks) {
    const [from, to] = [Math.max(low, start - pregap, 0), Math.min(high, start + length)];
    if (type === "audio" && from < to)
      sectors.set(await disc.readRaw(lba(from), to - from), (from - low) * RAW_SECTOR_BYTES);
  }
  return new DataView(sectors.buffer, 4 * (first - low * SAMPLES_PER_SECTOR), 4 * count);
}
