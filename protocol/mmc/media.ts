import { u8, u16be, u24be, u32be } from "../bytes.js";
import { MEDIA_EVENT_CLASS } from "./commands.js";

/** The answer to READ DISC INFORMATION. A pressed disc is `complete`. */
export interface DiscInformation {
  readonly status: "blank" | "appendable" | "complete" | "other";
  readonly lastSession: "empty" | "incomplete" | "damaged" | "complete";
  readonly erasable: boolean;
  readonly sessions: number;
  readonly firstTrack: number;
  readonly lastTrack: number;
}

/** How much a disc holds, or can hold. */
export interface DiscCapacity {
  readonly sectors: number;
  readonly sectorBytes: number;
}

/** The physical format of one layer of a DVD. Sector numbers are physical: data begins at 0x30000. */
export interface DvdPhysicalFormat {
  /** Such as `DVD-ROM` or `DVD+R`. */
  readonly bookType: string;
  readonly bookVersion: number;
  readonly diameterMm: 80 | 120;
  readonly layers: number;
  readonly trackPath: "parallel" | "opposite";
  /** Codes of the DVD books, as the drive sent them. */
  readonly maximumRate: number;
  readonly layerType: number;
  readonly linearDensity: number;
  readonly trackDensity: number;
  readonly startSector: number;
  readonly endSector: number;
  readonly layer0EndSector: number;
  readonly burstCuttingArea: boolean;
}

export interface MediaEvent {
  readonly changed: boolean;
  readonly trayOpen: boolean;
  readonly discPresent: boolean;
}

const DISC_STATES = ["blank", "appendable", "complete", "other"] as const;
const SESSION_STATES = ["empty", "incomplete", "damaged", "complete"] as const;
const BOOK_TYPES: Readonly<Record<number, string>> = {
  0: "DVD-ROM",
  1: "DVD-RAM",
  2: "DVD-R",
  3: "DVD-RW",
  4: "HD DVD-ROM",
  5: "HD DVD-RAM",
  6: "HD DVD-R",
  9: "DVD+RW",
  10: "DVD+R",
  13: "DVD+RW DL",
  14: "DVD+R DL",
};
/** New disc, disc removed and disc changed. */
const CHANGE_EVENTS = [2, 3, 4];
const NO_EVENT_AVAILABLE = 0x80;

export function parseDiscInformation(reply: Uint8Array): DiscInformation {
  const bits = u8(reply, 2);
  return {
    status: DISC_STATES[bits & 3]!,
    lastSession: SESSION_STATES[(bits >> 2) & 3]!,
    erasable: (bits & 0x10) !== 0,
    sessions: (u8(reply, 9) << 8) | u8(reply, 4),
    firstTrack: u8(reply, 3),
    lastTrack: (u8(reply, 11) << 8) | u8(reply, 6),
  };
}

export function parseCapacity(reply: Uint8Array): DiscCapacity {
  return { sectors: (u32be(reply, 0) + 1) >>> 0, sectorBytes: u32be(reply, 4) };
}

/** The current or largest capacity, which comes first in the answer to READ FORMAT CAPACITIES. */
export function parseFormatCapacity(reply: Uint8Array): DiscCapacity {
  const formatted = (u8(reply, 8) & 3) === 2;
  // On an unformatted disc the field holds the size of the spare area.
  return { sectors: u32be(reply, 4), sectorBytes: formatted ? u24be(reply, 9) : 2048 };
}

export function parseDvdPhysical(reply: Uint8Array): DvdPhysicalFormat {
  const high = (at: number): number => u8(reply, at) >> 4;
  const low = (at: number): number => u8(reply, at) & 15;
  return {
    bookType: BOOK_TYPES[high(4)] ?? `book type ${high(4)}`,
    bookVersion: low(4),
    diameterMm: high(5) === 1 ? 80 : 120,
    layers: ((high(6) >> 1) & 3) + 1,
    trackPath: high(6) & 1 ? "opposite" : "parallel",
    maximumRate: low(5),
    layerType: low(6),
    linearDensity: high(7),
    trackDensity: low(7),
    startSector: u24be(reply, 9),
    endSector: u24be(reply, 13),
    layer0EndSector: u24be(reply, 17),
    burstCuttingArea: (u8(reply, 20) & 0x80) !== 0,
  };
}

/** Undefined if the drive does not report media events. */
export function parseMediaEvent(reply: Uint8Array): MediaEvent | undefined {
  const kind = u8(reply, 2);
  if (kind & NO_EVENT_AVAILABLE || (kind & 7) !== MEDIA_EVENT_CLASS || u16be(reply, 0) < 4) return undefined;
  const state = u8(reply, 5);
  return {
    changed: CHANGE_EVENTS.includes(u8(reply, 4) & 15),
    trayOpen: (state & 1) !== 0,
    discPresent: (state & 2) !== 0,
  };
}
