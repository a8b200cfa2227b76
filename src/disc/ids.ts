import { encodeLatin1, hex } from "../../protocol/index.js";
import { hashOf } from "../core/index.js";
import { LBA_OFFSET, SECTORS_PER_SECOND } from "./address.js";
import type { Toc, Track } from "./disc.js";

/** The lead-out, lead-in and pregap between the audio and data sessions of an enhanced CD. */
const SESSION_GAP = 11_400;
const TRACK_SLOTS = 99;

/** The names that title and checksum databases know a disc by. @public */
export interface DiscIds {
  /** Eight hexadecimal digits, for gnudb and other CDDB servers. */
  readonly cddb: string;
  /** 28 characters, as libdiscid gives them. */
  readonly musicBrainz: string;
  /** `NNN-id1-id2-cddb`, as in AccurateRip's file names. */
  readonly accurateRip: string;
}

export const isAudio = (track: Track): boolean => track.type === "audio";

/** Other programs believe the table of contents, so every id must, even where it is wrong. */
export const isListedAsAudio = (track: Track): boolean => isAudio(track) && !track.listedAsData;

/** Protected discs give negative starts, which the databases clamp. */
const startOf = (track: Track): number => Math.max(0, track.start);
const secondOf = (address: number): number => Math.floor((address + LBA_OFFSET) / SECTORS_PER_SECOND);
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export function cddbId({ tracks, leadOut }: Toc): string {
  const digits = sum(tracks.flatMap((track) => Array.from(String(secondOf(startOf(track))), Number)));
  const seconds = secondOf(leadOut) - secondOf(startOf(tracks[0]!));
  return hex(digits % 255, 2) + hex(seconds & 0xffff, 4) + hex(tracks.length, 2);
}

/** Each track's start in frames from 00:00:00, and the disc's length in seconds, as CDDB wants them. */
export function cddbLayout(toc: Toc): { offsets: number[]; seconds: number } {
  return { offsets: toc.tracks.map((track) => startOf(track) + LBA_OFFSET), seconds: secondOf(toc.leadOut) };
}

/** First track, last track, lead-out and each track's start, without trailing data tracks. */
export function musicBrainzToc(toc: Toc): [first: number, last: number, leadOut: number, ...starts: number[]] {
  const tracks = toc.tracks.slice(0, toc.tracks.findLastIndex(isListedAsAudio) + 1 || toc.tracks.length);
  const data = toc.tracks[tracks.length];
  let leadOut = data ? data.start - SESSION_GAP : toc.leadOut;
  // libdiscid takes a track that starts beyond this lead-out for a fake one, and drops it like a data track.
  while (tracks.length > 1 && leadOut < tracks.at(-1)!.start) leadOut = tracks.pop()!.start - SESSION_GAP;
  const last = tracks.at(-1)!;
  // Where that leaves no track at all, libdiscid gives every disc the same id, which is not worth agreeing with.
  const end = leadOut < last.start ? last.start + last.sectors : leadOut;
  return [tracks[0]!.number, last.number, end + LBA_OFFSET, ...tracks.map((track) => startOf(track) + LBA_OFFSET)];
}

/** The SHA-1 of hexadecimal text, in a Base64 that is safe in an address. */
async function digestId(text: string): Promise<string> {
  const digest = await hashOf("sha1", encodeLatin1(text.toUpperCase()));
  const base64 = btoa(digest.replace(/../g, (pair) => String.fromCharCode(Number.parseInt(pair, 16))));
  return base64.replaceAll("+", ".").replaceAll("/", "_").replaceAll("=", "-");
}

export function musicBrainzId(toc: Toc): Promise<string> {
  const [first, last, leadOut, ...starts] = musicBrainzToc(toc);
  const slots = Array.from({ length: TRACK_SLOTS }, (_, slot) => hex(starts[slot + 1 - first] ?? 0, 8));
  return digestId([hex(first, 2), hex(last, 2), hex(leadOut, 8), ...slots].join(""));
}

export function accurateRipId(toc: Toc): string {
  const starts = toc.tracks.filter(isListedAsAudio).map(startOf);
  const addresses = [...starts, toc.leadOut];
  // The weight is the place among the audio tracks, which is not the track's number once a data track has come.
  const weighted = sum(addresses.map((address, slot) => Math.max(address, 1) * (slot + 1)));
  const sums = [sum(addresses), weighted].map((value) => hex(value >>> 0, 8));
  return [String(starts.length).padStart(3, "0"), ...sums, cddbId(toc)].join("-");
}

/** A track as a bare table of contents lists it. */
export interface ListedTrack {
  readonly start: number;
  readonly isAudio: boolean;
}

export function listedTracks({ tracks }: Toc): ListedTrack[] {
  return tracks.map((track) => ({ start: startOf(track), isAudio: isListedAsAudio(track) }));
}

/**
 * Where each audio track starts, and then where the audio ends, as the CUETools database counts. Undefined unless the
 * audio is one unbroken run, since that database knows no other discs.
 */
export function ctdbBounds(tracks: readonly ListedTrack[], leadOut: number): number[] | undefined {
  const last = tracks.findLastIndex((track) => track.isAudio);
  const run = tracks.slice(
    Math.max(
      0,
      tracks.findIndex((track) => track.isAudio),
    ),
    last + 1,
  );
  const data = tracks[last + 1];
  const end = data ? data.start - SESSION_GAP : leadOut;
  const isWhole = last >= 0 && run.every((track) => track.isAudio) && end > tracks[last]!.start;
  return isWhole ? [...run.map(({ start }) => start), end] : undefined;
}

/** The "TOC id" under which the CUETools database's web pages list a disc. */
export async function ctdbId(toc: Toc): Promise<string | undefined> {
  const [first = 0, ...later] = ctdbBounds(listedTracks(toc), toc.leadOut) ?? [];
  const text = later.map((address) => hex(address - first, 8)).join("");
  return text === "" ? undefined : await digestId(text.padEnd(8 * (TRACK_SLOTS + 1), "0"));
}

/** Works out a disc's CDDB, MusicBrainz and AccurateRip ids. Nothing is sent anywhere. @public */
export async function discIds(toc: Toc): Promise<DiscIds> {
  return { cddb: cddbId(toc), musicBrainz: await musicBrainzId(toc), accurateRip: accurateRipId(toc) };
}
