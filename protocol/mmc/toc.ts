import { fromBcd, u8, u16be, u32be } from "../bytes.js";
import { LEAD_OUT_TRACK } from "./commands.js";

/** A track as a drive lists it. @public */
export interface TocEntry {
  /** The track's number. */
  readonly number: number;
  /** The four control bits: 1 pre-emphasis, 2 copy permitted, 4 data, 8 four channels. */
  readonly control: number;
  /** An LBA, which on a protected disc may be impossible. */
  readonly start: number;
}

/** The answer to READ TOC in format 0. @public */
export interface PlainToc {
  /** The tracks, in the drive's order. */
  readonly entries: readonly TocEntry[];
  /** The address after the last sector, if the drive lists it. */
  readonly leadOut: number | undefined;
}

/**
 * One descriptor of the lead-in, with its numbers as the drive sent them: binary on most drives, BCD on some.
 * @public
 */
export interface FullTocEntry {
  /** The session whose lead-in holds it, from 1. */
  readonly session: number;
  /** The mode of the subcode: 1 for tracks, 5 for pointers to other sessions. */
  readonly adr: number;
  /** The four control bits, as in a plain entry. */
  readonly control: number;
  /** A track number, or 0xA0 (first track and disc type), 0xA1 (last track), 0xA2 (lead-out) and so on. */
  readonly point: number;
  /** The descriptor's own three time bytes, in binary or BCD as the drive sent them. */
  readonly time: readonly [minute: number, second: number, frame: number];
  /** The three bytes that `point` gives a meaning: for a track, where it starts. */
  readonly pointTime: readonly [minute: number, second: number, frame: number];
}

/** Where the last session begins. @public */
export interface LastSession {
  /** The session's number, from 1. */
  readonly number: number;
  /** The number of its first track. */
  readonly firstTrack: number;
  /** The address of that track. */
  readonly start: number;
}

/** What the full TOC says, once its numbers are decoded. */
export interface DecodedFullToc extends PlainToc {
  readonly entries: readonly (TocEntry & { readonly session: number })[];
  /** By session. */
  readonly leadOuts: ReadonlyMap<number, number>;
}

export const TocPoint = { firstTrack: 0xa0, lastTrack: 0xa1, leadOut: 0xa2 } as const;
const HEADER_BYTES = 4;
const POSITION_ADR = 1;

/** The whole records of a reply that begins with its own length. */
function records(reply: Uint8Array, size: number): Uint8Array[] {
  const end = Math.min(reply.length, u16be(reply, 0) + 2);
  const count = Math.max(0, Math.floor((end - HEADER_BYTES) / size));
  return Array.from({ length: count }, (_, index) => reply.subarray(HEADER_BYTES + index * size).subarray(0, size));
}

const isTrackNumber = (number: number): boolean => number >= 1 && number <= 99;

/** Where an entry repeats, the last one counts. */
function inTrackOrder<Entry extends TocEntry>(entries: readonly Entry[]): Entry[] {
  const byNumber = new Map(entries.map((entry) => [entry.number, entry]));
  return [...byNumber.values()].filter(({ number }) => isTrackNumber(number)).sort((a, b) => a.number - b.number);
}

export function parsePlainToc(reply: Uint8Array): PlainToc {
  const all = records(reply, 8).map((record) => ({
    number: u8(record, 2),
    control: u8(record, 1) & 15,
    start: u32be(record, 4) | 0,
  }));
  return { entries: inTrackOrder(all), leadOut: all.findLast(({ number }) => number === LEAD_OUT_TRACK)?.start };
}

export function parseLastSession(reply: Uint8Array): LastSession {
  return { number: u8(reply, 3), firstTrack: u8(reply, 6), start: u32be(reply, 8) | 0 };
}

export function parseFullToc(reply: Uint8Array): FullTocEntry[] {
  return records(reply, 11).map((record) => ({
    session: u8(record, 0),
    adr: u8(record, 1) >> 4,
    control: u8(record, 1) & 15,
    point: u8(record, 3),
    time: [u8(record, 4), u8(record, 5), u8(record, 6)],
    pointTime: [u8(record, 8), u8(record, 9), u8(record, 10)],
  }));
}

/** The disc type of point A0. A drive that converts BCD may convert this byte too, so both forms count. */
export function discTypeOf(entries: readonly FullTocEntry[]): "cd" | "cd-i" | "xa" {
  const types = entries
    .filter(({ adr, point }) => adr === POSITION_ADR && point === TocPoint.firstTrack)
    .map(({ pointTime }) => pointTime[1]);
  if (types.includes(0x10) || types.includes(10)) return "cd-i";
  return types.includes(0x20) || types.includes(20) ? "xa" : "cd";
}

/** Undefined if any number is impossible in that encoding. */
export function decodeFullToc(all: readonly FullTocEntry[], encoding: "binary" | "bcd"): DecodedFullToc | undefined {
  const decode = (byte: number): number => (encoding === "bcd" ? (fromBcd(byte) ?? Number.NaN) : byte);
  const entries: (TocEntry & { session: number })[] = [];
  const leadOuts = new Map<number, number>();
  for (const { adr, point, pointTime, session, control } of all) {
    if (adr !== POSITION_ADR || (point >= TocPoint.firstTrack && point !== TocPoint.leadOut)) continue;
    const [minute, second, frame] = [decode(pointTime[0]), decode(pointTime[1]), decode(pointTime[2])];
    if (!(minute >= 0 && second < 60 && frame < 75 && isTrackNumber(session))) return undefined;
    const start = (minute * 60 + second) * 75 + frame - 150;
    if (point === TocPoint.leadOut) leadOuts.set(session, start);
    else entries.push({ number: decode(point), control, start, session });
  }
  if (leadOuts.size === 0) return undefined;
  return { entries: inTrackOrder(entries), leadOuts, leadOut: leadOuts.get(Math.max(...leadOuts.keys())) };
}
