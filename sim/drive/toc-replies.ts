import { bigEndian, concatBytes, toBcd } from "../../protocol/index.js";
import { LEAD_OUT_TRACK, Senses, TocFormat, TocPoint } from "../../protocol/mmc/index.js";
import {
  Control,
  controlOf,
  type Disc,
  encodeCdText,
  lba,
  lbaToMsf,
  type Toc,
  type Track,
  trackEnd,
} from "../../src/disc/index.js";
import type { DriveFaults } from "./options.js";
import { Refusal } from "./refusal.js";

export const POSITION_ADR = 0x10;
const DISC_TYPE_CODES = { cd: 0, "cd-i": 0x10, xa: 0x20 } as const;

function controlByte(track: Track, { emphasisOnlyInSubcode, listedAsData }: DriveFaults): number {
  if (listedAsData?.includes(track.number)) return POSITION_ADR | controlOf(track) | Control.data;
  return POSITION_ADR | (controlOf(track) & ~(emphasisOnlyInSubcode ? Control.preEmphasis : 0));
}

function timeOf(address: number): number[] {
  const { minute, second, frame } = lbaToMsf(lba(address));
  return [minute, second, frame];
}

export const addressField = (address: number, asTime: boolean): ArrayLike<number> =>
  asTime ? [0, ...timeOf(address)] : bigEndian(address, 4);

/** A reply that begins with the length of the rest. */
export function withLength(parts: readonly ArrayLike<number>[], lengthBytes = 2): Uint8Array {
  const body = concatBytes(parts);
  return concatBytes([bigEndian(body.length, lengthBytes), body]);
}

/** The lead-in of a CD-i disc does not list its CD-i track. */
const listedTracks = ({ tracks, discType }: Toc): readonly Track[] =>
  discType === "cd-i" ? tracks.filter(({ type }) => type === "audio") : tracks;

function plainToc(toc: Toc, from: number, asTime: boolean, faults: DriveFaults): Uint8Array {
  const tracks = listedTracks(toc);
  const last = toc.tracks.at(-1)!;
  if (from > last.number && from !== LEAD_OUT_TRACK) throw new Refusal(Senses.invalidField);
  const descriptor = (track: Track, number: number, start: number): Uint8Array =>
    concatBytes([[0, controlByte(track, faults), number, 0], addressField(start, asTime)]);
  return withLength([
    [tracks[0]?.number ?? last.number + 1, last.number],
    ...tracks.filter(({ number }) => number >= from).map((track) => descriptor(track, track.number, track.start)),
    descriptor(last, LEAD_OUT_TRACK, toc.leadOut),
  ]);
}

function sessionInformation({ tracks }: Toc, asTime: boolean, faults: DriveFaults): Uint8Array {
  const first = tracks.find(({ session }) => session === tracks.at(-1)!.session)!;
  return withLength([
    [1, first.session, 0, controlByte(first, faults), first.number, 0],
    addressField(first.start, asTime),
  ]);
}

function fullToc(toc: Toc, faults: DriveFaults): Uint8Array {
  const code = (value: number): number => (faults.bcdToc ? toBcd(value) : value);
  const sessions = [...new Set(toc.tracks.map(({ session }) => session))];
  const descriptors = sessions.flatMap((session) => {
    const all = toc.tracks.filter((track) => track.session === session);
    const listed = listedTracks({ ...toc, tracks: all });
    const [first, last] = [listed[0] ?? all[0]!, all.at(-1)!];
    const entry = (track: Track, point: number, values: readonly number[]): number[] => [
      session,
      controlByte(track, faults),
      0,
      point,
      0,
      0,
      0,
      0,
      ...values,
    ];
    return [
      entry(first, TocPoint.firstTrack, [code(listed[0]?.number ?? last.number + 1), DISC_TYPE_CODES[toc.discType], 0]),
      entry(last, TocPoint.lastTrack, [code(last.number), 0, 0]),
      entry(last, TocPoint.leadOut, timeOf(trackEnd(last)).map(code)),
      ...listed.map((track) => entry(track, code(track.number), timeOf(track.start).map(code))),
    ];
  });
  return withLength([[1, sessions.at(-1)!], ...descriptors]);
}

/** The whole answer to READ TOC. */
export async function tocReply(disc: Disc, cdb: Uint8Array, faults: DriveFaults): Promise<Uint8Array> {
  // Hosts older than MMC put the format into the control byte.
  const format = cdb[2]! & 15 || cdb[9]! >> 6;
  const asTime = (cdb[1]! & 2) !== 0;
  if (faults.refuseTocFormats?.includes(format)) throw new Refusal(Senses.invalidField);
  if (format === TocFormat.plain) return plainToc(disc.toc, cdb[6]!, asTime, faults);
  if (format === TocFormat.sessions) return sessionInformation(disc.toc, asTime, faults);
  if (format === TocFormat.full) return fullToc(disc.toc, faults);
  if (format === TocFormat.cdText) return withLength([[0, 0], encodeCdText(await disc.readText(), disc.toc)]);
  throw new Refusal(Senses.invalidField);
}
