import { concatBytes } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import { AudioReader, audioAreas, lengthOf, overlap, widened } from "../../disc/audio/index.js";
import { type Disc, SAMPLES_PER_SECTOR } from "../../disc/index.js";
import { audioSegments, type Segment, samplesOfSegment } from "../rip/segments.js";
import { AccurateRipSummer, EDGE_SAMPLES, PROBE_SECTOR, windowChecksums } from "./checksum.js";
import { type AccurateRipEntries, type AccurateRipEntry, judgeChecksums } from "./database.js";

const SEARCH_SECTORS = EDGE_SAMPLES / SAMPLES_PER_SECTOR;
const COMMON_OFFSETS: readonly number[] = [6, 667, 48, 102, 30, 12, 103, 618, 96, 594, 738, 98, 0, -1164, 1292];
const MOST_TRACKS_TRIED = 3;
const MOST_CANDIDATES = 32;

/** A read offset with which a whole track matches AccurateRip. */
export interface ReadOffsetMatch {
  readonly offset: number;
  /** How many rips agree. */
  readonly confidence: number;
  readonly track: number;
}

/** The offsets at which the track's sector 450 has a known checksum. */
async function probe(reader: AudioReader, track: Segment, entries: readonly AccurateRipEntry[]): Promise<number[]> {
  const known = new Set(entries.map(({ offsetChecksum }) => offsetChecksum).filter((checksum) => checksum !== 0));
  const around = widened({ start: track.start + PROBE_SECTOR, end: track.start + PROBE_SECTOR + 1 }, SEARCH_SECTORS);
  if (known.size === 0 || around.end > track.end) return [];
  const pieces: Uint8Array[] = [];
  for await (const { audio } of reader.read(around)) pieces.push(audio);
  return Array.from(windowChecksums(concatBytes(pieces))).flatMap((checksum, at) =>
    known.has(checksum) ? [at - EDGE_SAMPLES] : [],
  );
}

/**
 * Finds a drive's read offset from a disc that AccurateRip knows, likeliest first; nothing if none fits. Pressings of
 * one album are shifted against each other, so where there are several, trust the one that a second disc gives too.
 */
export async function detectReadOffset(
  disc: Disc,
  entries: AccurateRipEntries,
  { signal, onProgress }: WorkOptions = {},
): Promise<ReadOffsetMatch[]> {
  const reader = new AudioReader(disc, { signal, verify: false });
  const listed = audioSegments(disc.toc).filter(({ number }) => entries[number]);
  for (const track of listed.sort((left, right) => lengthOf(left) - lengthOf(right)).slice(0, MOST_TRACKS_TRIED)) {
    const probed = (await probe(reader, track, entries[track.number]!)).slice(0, MOST_CANDIDATES);
    const area = audioAreas(disc.toc).find(({ end }) => track.end <= end)!;
    const sectors = overlap(widened(track, SEARCH_SECTORS), area);
    const lead = (track.start - sectors.start) * SAMPLES_PER_SECTOR;
    const candidates = Array.from(new Set([...probed, ...COMMON_OFFSETS]), (offset) => ({
      offset,
      summer: new AccurateRipSummer(samplesOfSegment(track), track, lead + offset),
    }));
    const item = `track ${track.number}`;
    for await (const { start, audio } of reader.read(sectors)) {
      onProgress?.({ phase: "compare", item, done: start - sectors.start, total: lengthOf(sectors), unit: "sectors" });
      for (const { summer } of candidates) summer.update(audio);
    }
    const matches = candidates.flatMap(({ offset, summer }) => {
      const { confidence } = judgeChecksums(summer.checksums, entries[track.number]);
      return confidence > 0 ? [{ offset, confidence, track: track.number }] : [];
    });
    // Many drives have one of a few offsets, while pressings are shifted at random. Hardly any drive has none.
    const usual = ({ offset }: ReadOffsetMatch): number => Number(offset !== 0 && COMMON_OFFSETS.includes(offset));
    if (matches.length > 0) return matches.sort((a, b) => usual(b) - usual(a) || b.confidence - a.confidence);
  }
  return [];
}
