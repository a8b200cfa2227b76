import type { WorkOptions } from "../../core/index.js";
import { lengthOf } from "../../disc/audio/index.js";
import type { DiscAudio } from "../disc-audio.js";
import { joinCrcs, slidingCrcs } from "./crcs.js";
import type { CtdbEntry } from "./database.js";
import type { CtdbLayout } from "./layout.js";
import { type CtdbFinding, type EntryMatch, judgeTrack, matchEntry, type RipCrcs } from "./verdict.js";

export interface CtdbComparison {
  /** By track number. */
  readonly findings: ReadonlyMap<number, CtdbFinding>;
  /** One for each entry, in their order. */
  readonly matches: readonly EntryMatch[];
}

export async function ripCrcs(
  audio: DiscAudio,
  { tracks }: CtdbLayout,
  numbers: readonly number[],
  work: WorkOptions,
): Promise<RipCrcs> {
  const ofTracks: (Uint32Array | undefined)[] = [];
  let disc: Uint32Array | undefined;
  for (const [done, track] of tracks.entries()) {
    work.onProgress?.({ phase: "compare", item: "CTDB", done, total: tracks.length, unit: "items" });
    const isWanted = numbers.includes(track.number) && lengthOf(track) > 0;
    const crcs = isWanted ? await slidingCrcs(audio, track, work) : undefined;
    if (crcs) disc = disc ? joinCrcs(disc, crcs, lengthOf(track)) : crcs;
    ofTracks.push(crcs);
  }
  return { tracks: ofTracks, disc: tracks.every(({ number }) => numbers.includes(number)) ? disc : undefined };
}

/** Compares the tracks of these numbers with every entry, at every shift. */
export async function compareWithCtdb(
  audio: DiscAudio,
  layout: CtdbLayout,
  numbers: readonly number[],
  entries: readonly CtdbEntry[],
  work: WorkOptions,
): Promise<CtdbComparison> {
  const crcs = await ripCrcs(audio, layout, entries.length > 0 ? numbers : [], work);
  const matches = entries.map((entry) => matchEntry(crcs, entry));
  const findings = new Map(layout.tracks.map(({ number }, slot) => [number, judgeTrack(layout, crcs, matches, slot)]));
  return { findings, matches };
}
