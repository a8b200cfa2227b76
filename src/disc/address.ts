import { checkInteger } from "../../protocol/index.js";

/**
 * A sector's logical address. LBA 0 is 00:02:00; the brand keeps it apart from counts and from frames since 00:00:00.
 * @public
 */
export type Lba = number & { readonly unit: "lba" };

/** A position or length in minutes, seconds and frames (75 to the second). @public */
export interface Msf {
  /** From 0. */
  readonly minute: number;
  /** 0 to 59. */
  readonly second: number;
  /** 0 to 74; a frame is one sector. */
  readonly frame: number;
}

/** At single speed, and in every disc time. @public */
export const SECTORS_PER_SECOND = 75;
/** The sectors between 00:00:00 and LBA 0. */
export const LBA_OFFSET = 150;
/** A whole sector, of audio or of data with its header and parity. @public */
export const RAW_SECTOR_BYTES = 2352;
/** The user data of a Mode 1 or Mode 2 Form 1 sector. @public */
export const DATA_SECTOR_BYTES = 2048;
export const SAMPLES_PER_SECTOR = 588;
export const SUBCODE_Q_BYTES = 12;

/** Marks a whole number as an {@link Lba}. @public */
export function lba(value: number): Lba {
  return checkInteger("A sector address", value, -(2 ** 31), 2 ** 31 - 1) as Lba;
}

/** A length as a number of sectors, with no 2-second offset. @public */
export function msfToSectors({ minute, second, frame }: Msf): number {
  return (minute * 60 + second) * SECTORS_PER_SECOND + frame;
}

/** A number of sectors as a length, with no 2-second offset. @public */
export function sectorsToMsf(sectors: number): Msf {
  const seconds = Math.floor(sectors / SECTORS_PER_SECOND);
  return { minute: Math.floor(seconds / 60), second: seconds % 60, frame: sectors % SECTORS_PER_SECOND };
}

/** The address of an absolute disc time: 00:02:00 is LBA 0. @public */
export function msfToLba(time: Msf): Lba {
  return lba(msfToSectors(time) - LBA_OFFSET);
}

/** The absolute disc time of an address. In the lead-in, time counts up to 99:59:74. @public */
export function lbaToMsf(address: Lba): Msf {
  const sectors = address + LBA_OFFSET;
  return sectorsToMsf(sectors < 0 ? sectors + 100 * 60 * SECTORS_PER_SECOND : sectors);
}

/** `MM:SS:FF`, as in a cue sheet. @public */
export function formatMsf({ minute, second, frame }: Msf): string {
  return [minute, second, frame].map((part) => String(part).padStart(2, "0")).join(":");
}
