import type { Warning } from "../../core/index.js";
import type { AudioDoubt, SecureReadOptions } from "../../disc/audio/index.js";
import type { DiscIds, Lba } from "../../disc/index.js";
import type { AccurateRipEntries, AccurateRipVerdict } from "../accuraterip/database.js";
import type { SoundFormat } from "../files/encoder.js";
import type { Album } from "../lookup/album.js";
import type { LookupOptions } from "../lookup/http.js";

/** A service that knows titles. */
export type TitleService = "musicbrainz" | "gnudb";

/** What a rip may ask the network. Nothing is asked unless `titles` or `accurateRip` says so. */
export interface RipLookupOptions extends Omit<LookupOptions, "server" | "signal"> {
  /** Tried in order, until one has an exact match. */
  readonly titles?: readonly TitleService[];
  readonly accurateRip?: boolean;
  /** In place of the public addresses. For gnudb, `cddbp://HOST:PORT` chooses that protocol. */
  readonly servers?: { readonly gnudb?: string; readonly musicBrainz?: string; readonly accurateRip?: string };
}

/** Options of `ripDisc`. */
export interface RipOptions extends Omit<SecureReadOptions, "offset" | "verify"> {
  /** `wav` by default. */
  readonly format?: SoundFormat;
  /** Track numbers, with 0 for audio hidden before the first; all audio by default. */
  readonly tracks?: readonly number[];
  /** One file for all the tracks. */
  readonly single?: boolean;
  /** `false` leaves out a hidden first track. */
  readonly hidden?: boolean;
  /** A track's file name without its extension, from `{number}`, `{title}`, `{artist}`, `{album}` and `{disc}`. */
  readonly name?: string;
  /** The drive's read offset in samples. `auto` finds it with AccurateRip, and so implies that look-up. */
  readonly offset?: number | "auto";
  readonly lookup?: RipLookupOptions;
  /** Which of the look-up's matches to use, from 1. By default, the first exact one. */
  readonly match?: number;
  /** Titles to use in place of CD-Text or a look-up. */
  readonly album?: Album;
  /** Trusted checksums to use in place of a look-up. */
  readonly checksums?: AccurateRipEntries;
  /** Replace files that are already there. */
  readonly force?: boolean;
}

/** One track of a finished rip. Checksums are eight hexadecimal digits. */
export interface RippedTrack {
  /** 0 is audio hidden before the first track. */
  readonly number: number;
  readonly title?: string;
  /** The file's name within the folder. */
  readonly file: string;
  readonly start: Lba;
  /** From index 1 to the next track's index 1. */
  readonly sectors: number;
  readonly preEmphasis: boolean;
  /**
   * `accurate`: it matches other people's rips. `confirmed`: independent reads agree on every sample. `copied`: it is
   * what the image holds. `unconfirmed`: see `doubts`.
   */
  readonly status: "accurate" | "confirmed" | "copied" | "unconfirmed";
  readonly crc32: string;
  readonly accurateRipV1: string;
  readonly accurateRipV2: string;
  /** Absent if there was nothing to compare with, because nobody asked or the look-up failed. */
  readonly accurateRip?: AccurateRipVerdict;
  /** The loudest sample, from 0 to 1. */
  readonly peak: number;
  readonly doubts: readonly AudioDoubt[];
}

/** What a rip wrote and how far it can be trusted. */
export interface RipResult {
  /** False if any sample is unconfirmed. */
  readonly ok: boolean;
  readonly ids: DiscIds;
  readonly offset: number;
  readonly album?: Album;
  readonly tracks: readonly RippedTrack[];
  /** The names of the cue sheet and the log within the folder. */
  readonly cue: string;
  readonly log: string;
  readonly warnings: readonly Warning[];
}
