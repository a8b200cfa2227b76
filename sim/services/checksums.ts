import {
  type AccurateRipEntries,
  type AccurateRipEntry,
  AccurateRipSummer,
  audioSegments,
  PROBE_SECTOR,
  samplesOfSegment,
} from "../../src/audio/index.js";
import { AudioReader } from "../../src/disc/audio/index.js";
import { type Disc, SAMPLES_PER_SECTOR } from "../../src/disc/index.js";

/** Options of {@link accurateRipEntriesOf}. */
export interface AccurateRipEntryOptions {
  /** 10 by default. */
  readonly confidence?: number;
  /** `v2` by default. */
  readonly version?: "v1" | "v2";
}

/** The entries that AccurateRip would hold if people had ripped this disc. */
export async function accurateRipEntriesOf(
  disc: Disc,
  { confidence = 10, version = "v2" }: AccurateRipEntryOptions = {},
): Promise<AccurateRipEntries> {
  const entries: Record<number, AccurateRipEntry[]> = {};
  const reader = new AudioReader(disc, {});
  for (const segment of audioSegments(disc.toc)) {
    const whole = new AccurateRipSummer(samplesOfSegment(segment), segment);
    const probe = new AccurateRipSummer(SAMPLES_PER_SECTOR, {}, PROBE_SECTOR * SAMPLES_PER_SECTOR);
    for await (const { audio } of reader.read(segment)) for (const summer of [whole, probe]) summer.update(audio);
    entries[segment.number] = [{ confidence, checksum: whole.checksums[version], offsetChecksum: probe.checksums.v1 }];
  }
  return entries;
}
