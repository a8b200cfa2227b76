import { encodeLatin1, hex } from "../../protocol/index.js";
import { hashOf } from "../core/index.js";
import { LBA_OFFSET, SECTORS_PER_SECOND } from "./address.js";
import type { Toc, Track } from "./disc.js";

/** The lead-out, lead-in and pregap between the audio and data sessions of an enhanced CD. */
const SESSION_GAP = 11_400;
const TRACK_SLOTS = 99;

/** The names that title and checksum databases know a disc by. */
export interface DiscIds {
  /** Eight hexadecimal digits, for gnudb and other CDDB servers. */
  readonly cddb: string;
  readonly musicBrainz: string;
  /** `NNN-id1-id2-cddb`, as in AccurateRip's file names. */
  readonly accurateRip: string;
}

export const isAudio = (track: Track): boolean => track.type === "audio";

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
  const count = toc.tracks.findLastIndex(isAudio) + 1 || toc.tracks.length;
  const tracks = toc.tracks.slice(0, count);
  const last = tracks.at(-1)!;
  const data = toc.tracks[count];
  const leadOut = data ? data.start - SESSION_GAP : toc.leadOut;
  const end = leadOut > last.start ? leadOut : last.start + last.sectors;
  return [tracks[0]!.number, last.number, end + LBA_OFFSET, ...tracks.map((track) => startOf(track) + LBA_OFFSET)];
}

export async function musicBrainzId(toc: Toc): Promise<string> {
  const [first, last, leadOut, ...starts] = musicBrainzToc(toc);
  const slots = Array.from({ length: TRACK_SLOTS }, (_, slot) => hex(starts[slot + 1 - first] ?? 0, 8));
  const text = [hex(first, 2), hex(last, 2), hex(leadOut, 8), ...slots].join("").toUpperCase();
  const digest = await hashOf("sha1", encodeLatin1(text));
  const base64 = btoa(digest.replace(/../g, (pair) => String.fromCharCode(Number.parseInt(pair, 16))));
  return base64.replaceAll("+", ".").replaceAll("/", "_").replaceAll("=", "-");
}

export function accurateRipId(toc: Toc): string {
  const audio = toc.tracks.filter(isAudio);
  const plain = sum(audio.map(startOf)) + toc.leadOut;
  const weighted =
    sum(audio.map((track) => Math.max(track.start, 1) * track.number)) + toc.leadOut * (audio.length + 1);
  return [String(audio.length).padStart(3, "0"), hex(plain >>> 0, 8), hex(weighted >>> 0, 8), cddbId(toc)].join("-");
}

/** Works out a disc's CDDB, MusicBrainz and AccurateRip ids. Nothing is sent anywhere. */
export async function discIds(toc: Toc): Promise<DiscIds> {
  return { cddb: cddbId(toc), musicBrainz: await musicBrainzId(toc), accurateRip: accurateRipId(toc) };
}
