import type { AbortOptions, Closable, WorkOptions } from "../core/index.js";
import type { Lba } from "./address.js";
import type { CarefulReading } from "./audio/types.js";

/** What a track's sectors hold. */
export type TrackType = "audio" | "mode1" | "mode2";

/** The control bits of a track. */
export interface TrackFlags {
  readonly copyPermitted: boolean;
  readonly preEmphasis: boolean;
  readonly fourChannel: boolean;
}

/** One track. It covers `start - pregap` up to, but not including, `start + sectors`. */
export interface Track {
  /** 1 to 99. The first track of a disc need not be 1. */
  readonly number: number;
  /** From 1. */
  readonly session: number;
  readonly type: TrackType;
  /** The address of index 1. */
  readonly start: Lba;
  /** Sectors of index 0. The 150 before LBA 0, which every disc has, are not counted. */
  readonly pregap: number;
  /** Sectors from index 1 to the next track's pregap, or to the session's lead-out. */
  readonly sectors: number;
  /** The addresses of index 2 and up. */
  readonly indexes: readonly Lba[];
  readonly flags: TrackFlags;
  readonly isrc?: string;
}

/** A disc's table of contents. */
export interface Toc {
  /** In address order; never empty. */
  readonly tracks: readonly Track[];
  /** The address after the last sector of the last session. */
  readonly leadOut: Lba;
  /** The disc type of TOC point A0: `cd` for CD-DA and CD-ROM. */
  readonly discType: "cd" | "cd-i" | "xa";
  /** The 13-digit media catalogue number. */
  readonly mcn?: string;
}

/** The CD-Text of a disc or of one track. */
export interface CdTextFields {
  readonly title?: string;
  readonly performer?: string;
  readonly songwriter?: string;
  readonly composer?: string;
  readonly arranger?: string;
  readonly message?: string;
  /** UPC or EAN for the disc, ISRC for a track. */
  readonly code?: string;
}

/** CD-Text in one language. */
export interface CdTextBlock {
  /** The EBU language code: 9 is English. */
  readonly language: number;
  readonly encoding: "latin1" | "ascii" | "ms-jis";
  readonly disc: CdTextFields;
  /** By track number. */
  readonly tracks: Readonly<Record<number, CdTextFields>>;
  readonly discId?: string;
  readonly genreCode?: number;
  readonly genre?: string;
}

/** A hash that an image file keeps of its own content, and whether the content still has it. */
export interface ContainerCheck {
  /** Such as `data SHA-1`. */
  readonly name: string;
  readonly ok: boolean;
}

/** A run of sectors that an image stores. */
export interface StoredRun {
  readonly start: Lba;
  readonly count: number;
  /** Whether the EDC and parity are stored too, and not generated from the data. */
  readonly isRaw: boolean;
}

/** A CD, whether an image or in a drive. A read gives every sector that was asked for, or rejects. */
export interface Disc extends Closable {
  /** For messages: a file's or device's name. */
  readonly name: string;
  /** Where it comes from: `cue`, `chd`, `iso`, `drive` and so on. */
  readonly format: string;
  readonly toc: Toc;
  /**
   * 2352 bytes a sector; audio is little-endian. What an image does not store (gaps, headers, parity) is generated.
   * The caller may keep and change the result.
   */
  readRaw(start: Lba, count: number, options?: AbortOptions): Promise<Uint8Array>;
  /** The 2048 user bytes of each Mode 1 or Mode 2 Form 1 sector. Any other kind of sector is `sector-wrong-kind`. */
  readData(start: Lba, count: number, options?: AbortOptions): Promise<Uint8Array>;
  /** 12 bytes of subcode Q a sector, CRC included. An image without subcode generates it from the tracks. */
  readSubcodeQ(start: Lba, count: number, options?: AbortOptions): Promise<Uint8Array>;
  /** Up to eight languages; none if the disc has no CD-Text. */
  readText(options?: AbortOptions): Promise<readonly CdTextBlock[]>;
  /** Checks the hashes that the image file keeps of itself, as a CHD does. */
  checkContainer?(options?: WorkOptions): Promise<readonly ContainerCheck[]>;
  /** What the image holds that a conversion would lose, as phrases such as `stored subcode`. */
  readonly extras?: readonly string[];
  /** What an image stores, in address order; the rest is generated. Absent where every sector is really there. */
  readonly stored?: readonly StoredRun[];
  /** Present where reads can differ, as in a drive. Ripping uses it in place of `readRaw`. */
  readonly careful?: CarefulReading;
  /** The paths of the files on disk that hold the disc. No job replaces one of them with something less. */
  readonly sourceFiles?: readonly string[];
}
