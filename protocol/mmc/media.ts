import { u8, u16be, u24be, u32be } from "../bytes.js";
import { MEDIA_EVENT_CLASS } from "./commands.js";

/** The answer to READ DISC INFORMATION. A pressed disc is `complete`. @public */
export interface DiscInformation {
  /** Whether more can be written to the disc. */
  readonly status: "blank" | "appendable" | "complete" | "other";
  /** How far the last session has been written. */
  readonly lastSession: "empty" | "incomplete" | "damaged" | "complete";
  /** Whether the disc is rewritable. */
  readonly erasable: boolean;
  /** How many sessions it has. */
  readonly sessions: number;
  /** The number of the disc's first track. */
  readonly firstTrack: number;
  /** The number of the last track of the last session. */
  readonly lastTrack: number;
}

/** How much a disc holds, or can hold. @public */
export interface DiscCapacity {
  /** How many sectors there are. */
  readonly sectors: number;
  /** The size of each, usually 2048. */
  readonly sectorBytes: number;
}

/** The physical format of one layer of a DVD. Sector numbers are physical: data begins at 0x30000. @public */
export interface DvdPhysicalFormat {
  /** Such as `DVD-ROM` or `DVD+R`. */
  readonly bookType: string;
  /** The edition of that book. */
  readonly bookVersion: number;
  /** The size of the disc. */
  readonly diameterMm: 80 | 120;
  /** How many layers it has on this side. */
  readonly layers: number;
  /** Whether the second layer runs the same way as the first. */
  readonly trackPath: "parallel" | "opposite";
  /** The DVD books' code for the highest data rate that the disc needs. */
  readonly maximumRate: number;
  /** Bits for what the layer holds: 1 pressed, 2 recordable, 4 rewritable. */
  readonly layerType: number;
  /** The books' code for the length of a bit. */
  readonly linearDensity: number;
  /** The books' code for the pitch of the track. */
  readonly trackDensity: number;
  /** The first physical sector of the data area. */
  readonly startSector: number;
  /** The last physical sector of the data area. */
  readonly endSector: number;
  /** The last physical sector of the first layer, where the layers run opposite ways. */
  readonly layer0EndSector: number;
  /** Whether the disc has a code cut near its hub. */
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
