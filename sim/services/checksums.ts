import { AccurateRipSummer, PROBE_SECTOR } from "../../src/audio/accuraterip/checksum.js";
import type { AccurateRipEntries, AccurateRipEntry } from "../../src/audio/accuraterip/database.js";
import { audioSegments, samplesOfSegment } from "../../src/audio/rip/segments.js";
import { AudioReader } from "../../src/audio/secure/read.js";
import { SAMPLES_PER_SECTOR } from "../../src/disc/address.js";
import type { Disc } from "../../src/disc/disc.js";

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
