import { DiscwireError } from "../../protocol/index.js";
import { type Lba, lba } from "./address.js";
import type { Toc, Track, TrackFlags } from "./disc.js";

/** One session of a disc. @public */
export interface DiscSession {
  /** From 1. */
  readonly number: number;
  /** The number of its first track. */
  readonly firstTrack: number;
  /** The number of its last track. */
  readonly lastTrack: number;
  /** Index 1 of its first track. */
  readonly start: Lba;
  /** The address after its last sector. */
  readonly leadOut: Lba;
}

/**
 * What a disc's tracks add up to: `data` is Mode 1 only, `xa` has Mode 2, and `mixed` has audio as well as data.
 * @public
 */
export type DiscMode = "audio" | "data" | "xa" | "cd-i" | "mixed";

/** The address of the first track in the high-density area of every GD-ROM. */
export const HIGH_DENSITY_START = 45000;
export const MOST_TRACKS = 99;
export const MOST_INDEXES = 99;
export const NO_FLAGS: TrackFlags = { copyPermitted: false, preEmphasis: false, fourChannel: false };
export const Control = { preEmphasis: 1, copyPermitted: 2, data: 4, fourChannel: 8 } as const;
/** The entry of a full table of contents whose seconds give the disc type, by {@link DISC_TYPE_CODES}. */
export const FIRST_TRACK_POINT = 0xa0;
export const DISC_TYPE_CODES: Readonly<Record<number, Toc["discType"]>> = { 16: "cd-i", 32: "xa" };

const LEAD_IN_SECTORS = 4500;
const FIRST_LEAD_OUT_SECTORS = 6750;
const LATER_LEAD_OUT_SECTORS = 2250;

/** The lead-out of `session` and the lead-in of the next, without the pregap that follows them. */
export function sessionGapAfter(session: number): number {
  return (session === 1 ? FIRST_LEAD_OUT_SECTORS : LATER_LEAD_OUT_SECTORS) + LEAD_IN_SECTORS;
}

/** The first sector of a track, pregap included. */
export function trackBegin(track: Track): Lba {
  return lba(track.start - track.pregap);
}

/** The address after a track's last sector. */
export function trackEnd(track: Track): Lba {
  return lba(track.start + track.sectors);
}

/** The track that holds an address, pregap included; undefined between sessions and beyond the disc. @public */
export function trackAt(toc: Toc, address: Lba): Track | undefined {
  return toc.tracks.find((track) => address >= track.start - track.pregap && address < track.start + track.sectors);
}

/** The track of that number, or `track-missing`. @public */
export function trackNumbered(toc: Toc, number: number): Track {
  const track = toc.tracks.find((candidate) => candidate.number === number);
  if (track) return track;
  const range = `${toc.tracks[0]?.number} to ${toc.tracks.at(-1)?.number}`;
  throw new DiscwireError("track-missing", `The disc has no track ${number}; its tracks are ${range}.`);
}

/** The index that an address within `track` belongs to; 0 is the pregap. */
export function indexAt(track: Track, address: Lba): number {
  return address < track.start ? 0 : 1 + track.indexes.filter((index) => index <= address).length;
}

/** The sessions of a disc, in order. @public */
export function sessionsOf(toc: Toc): DiscSession[] {
  return [...new Set(toc.tracks.map((track) => track.session))].map((number) => {
    const tracks = toc.tracks.filter((track) => track.session === number);
    const [first, last] = [tracks[0]!, tracks.at(-1)!];
    return { number, firstTrack: first.number, lastTrack: last.number, start: first.start, leadOut: trackEnd(last) };
  });
}

/** The mode of a disc, from its table of contents alone. @public */
export function discMode({ tracks, discType }: Toc): DiscMode {
  if (discType === "cd-i") return "cd-i";
  const data = tracks.filter((track) => track.type !== "audio");
  if (data.length === 0) return "audio";
  if (data.length < tracks.length) return "mixed";
  return data.some((track) => track.type === "mode2") ? "xa" : "data";
}

/** The four control bits, as the table of contents and subcode Q carry them. */
export function controlOf({ type, flags }: Pick<Track, "type" | "flags">): number {
  return (
    (flags.preEmphasis ? Control.preEmphasis : 0) |
    (flags.copyPermitted ? Control.copyPermitted : 0) |
    (type === "audio" ? 0 : Control.data) |
    (flags.fourChannel ? Control.fourChannel : 0)
  );
}

export function flagsOfControl(control: number): TrackFlags {
  // On a data track the other two bits tell how it was recorded.
  const isAudio = (control & Control.data) === 0;
  return {
    copyPermitted: (control & Control.copyPermitted) !== 0,
    preEmphasis: isAudio && (control & Control.preEmphasis) !== 0,
    fourChannel: isAudio && (control & Control.fourChannel) !== 0,
  };
}
