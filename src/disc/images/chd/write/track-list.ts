// Decides which sectors of a disc a CHD stores, and in what form. Wherever chdman is right, it decides the same.
import { encodeLatin1 } from "../../../../../protocol/index.js";
import { LBA_OFFSET, lba } from "../../../address.js";
import { type SectorRange, trackFileRange } from "../../../chunks.js";
import type { Disc, StoredRun, Track } from "../../../disc.js";
import { trackBegin, trackEnd } from "../../../toc.js";
import { NAMED_MODES, type SectorLayout } from "../../extent.js";
import { type MetadataEntry, SESSION_TAG } from "../metadata.js";

/** A track as it goes into a CHD. */
export interface PackedTrack {
  readonly track: Track;
  /** The sectors that are stored. */
  readonly range: SectorRange;
  readonly layout: SectorLayout;
  readonly mode: string;
  readonly subcode: string | undefined;
  /** Blank frames after the sectors, which on a GD-ROM fill the way to the next track. */
  readonly filler: number;
  readonly pregap: number;
  readonly postgap: number;
}

function runsIn({ stored }: Disc, begin: number, end: number): readonly StoredRun[] | undefined {
  return stored?.filter(({ start, count }) => count > 0 && start < end && start + count > begin);
}

/** From the first stored sector to the last. A CHD stores a pregap whole or not at all, so any part brings it all. */
function storedRange(disc: Disc, track: Track): SectorRange {
  const runs = runsIn(disc, trackBegin(track), trackEnd(track));
  if (!runs) return trackFileRange(disc.toc, track);
  const start = runs.some((run) => run.start < track.start) ? trackBegin(track) : track.start;
  const storedEnd = Math.min(trackEnd(track), Math.max(...runs.map((run) => run.start + run.count)));
  const end = storedEnd > (track.indexes.at(-1) ?? track.start) ? storedEnd : trackEnd(track);
  return { start, count: end - start };
}

function formOf(disc: Disc, track: Track, range: SectorRange): Pick<PackedTrack, "layout" | "mode" | "subcode"> {
  const forms = (runsIn(disc, range.start, range.start + range.count) ?? []).map(({ form }) => form);
  const [first] = forms;
  const stored = forms.every((form) => form?.layout === first?.layout) ? first?.layout : undefined;
  const namesOf = (wanted: SectorLayout | undefined): string[] =>
    [...NAMED_MODES].filter(([, [type, layout]]) => type === track.type && layout === wanted).map(([name]) => name);
  const layout = stored && namesOf(stored).length > 0 ? stored : "raw";
  const names = namesOf(layout);
  const subcode = disc.readSubcode && forms.find((form) => form?.subcode)?.subcode;
  return { layout, mode: names.find((name) => name === first?.mode) ?? names[0]!, subcode };
}

function cdTrack(disc: Disc, track: Track, previous: Track | undefined): PackedTrack {
  const range = storedRange(disc, track);
  // A reader adds the usual 2 seconds to the gap before a session.
  const isImplied = previous && previous.session !== track.session && track.pregap === LBA_OFFSET;
  const pregap = isImplied && range.start === track.start ? 0 : track.pregap;
  const postgap = trackEnd(track) - range.start - range.count;
  return { track, range, ...formOf(disc, track, range), filler: 0, pregap, postgap };
}

/** Emulators of the Dreamcast take no gaps, so a track runs from its index 1 to the next one's. */
function gdRomTrack(disc: Disc, track: Track, next: Track | undefined): PackedTrack {
  const holdsPregap = next?.session === track.session && storedRange(disc, next).start < next.start;
  const range = { start: track.start, count: (holdsPregap ? next.start : trackEnd(track)) - track.start };
  const filler = next ? next.start - track.start - range.count : 0;
  return { track, range, ...formOf(disc, track, range), filler, pregap: 0, postgap: 0 };
}

export function packedTracks(disc: Disc): PackedTrack[] {
  const { tracks, medium } = disc.toc;
  return tracks.map((track, at) =>
    medium === "gd-rom" ? gdRomTrack(disc, track, tracks[at + 1]) : cdTrack(disc, track, tracks[at - 1]),
  );
}

/** Whether the source stores a pregap that has no place, as on a GD-ROM where no track of its area comes before it. */
export function dropsPregap(disc: Disc, tracks: readonly PackedTrack[]): boolean {
  const isKept = (address: number): boolean =>
    tracks.some(({ range }) => address >= range.start && address < range.start + range.count);
  return tracks.some(({ track }) => storedRange(disc, track).start < track.start && !isKept(track.start - 1));
}

/** All of a DVD. */
export function dvdTrack({ toc }: Disc): PackedTrack {
  const range = { start: lba(0), count: toc.leadOut };
  const form = { layout: "mode1", mode: "MODE1", subcode: undefined } as const;
  return { track: toc.tracks[0]!, range, ...form, filler: 0, pregap: 0, postgap: 0 };
}

export function textEntry(tag: string, text: string): MetadataEntry {
  return { tag: encodeLatin1(tag), isHashed: true, content: encodeLatin1(`${text}\0`) };
}

function trackEntry(packed: PackedTrack, number: number, isGdRom: boolean): MetadataEntry {
  const { track, range, mode, subcode = "NONE", filler, pregap, postgap } = packed;
  // Of a pregap that is not stored, the type means nothing, and chdman always gives this one.
  const pregapType = range.start < track.start ? `V${mode}` : "MODE1";
  const frames = `FRAMES:${range.count + filler}${isGdRom ? ` PAD:${filler}` : ""}`;
  const gaps = `PREGAP:${pregap} PGTYPE:${pregapType} PGSUB:NONE POSTGAP:${postgap}`;
  return textEntry(isGdRom ? "CHGD" : "CHT2", `TRACK:${number} TYPE:${mode} SUBTYPE:${subcode} ${frames} ${gaps}`);
}

/** Readers take the tracks by their order, and want them numbered from 1. */
export function trackEntries(
  tracks: readonly PackedTrack[],
  { isGdRom, marksSessions }: { readonly isGdRom: boolean; readonly marksSessions: boolean },
): MetadataEntry[] {
  return tracks.flatMap((packed, at) => {
    const { session } = packed.track;
    const isMarked = marksSessions && session !== tracks[at - 1]?.track.session;
    return [...(isMarked ? [textEntry(SESSION_TAG, `SESSION:${session}`)] : []), trackEntry(packed, at + 1, isGdRom)];
  });
}
