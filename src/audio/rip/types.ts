import type { Warning } from "../../core/index.js";
import type { AudioDoubt, SecureReadOptions } from "../../disc/audio/index.js";
import type { DiscIds, Lba } from "../../disc/index.js";
import type { AccurateRipEntries } from "../accuraterip/database.js";
import type { AccurateRipVerdict } from "../accuraterip/verdict.js";
import type { SoundFormat } from "../files/encoder.js";
import type { Album } from "../lookup/album.js";
import type { LookupOptions } from "../lookup/http.js";

/** A service that knows titles. @public */
export type TitleService = "musicbrainz" | "gnudb";

/** What a rip may ask the network. Nothing is asked unless `titles`, `accurateRip` or `ctdb` says so. @public */
export interface RipLookupOptions extends Omit<LookupOptions, "server" | "signal"> {
  /** Tried in order, until one has an exact match. */
  readonly titles?: readonly TitleService[];
  /** Compare the tracks with AccurateRip. One that matches needs no second pass. */
  readonly accurateRip?: boolean;
  /** Compare the tracks with the CUETools database, and repair those that differ from its parity. */
  readonly ctdb?: boolean;
  /** In place of the public addresses. For gnudb, `cddbp://HOST:PORT` chooses that protocol. */
  readonly servers?: {
    readonly gnudb?: string;
    readonly musicBrainz?: string;
    readonly accurateRip?: string;
    readonly ctdb?: string;
  };
}

/** Options of `ripDisc`. @public */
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
  /** What to ask the network; nothing by default. */
  readonly lookup?: RipLookupOptions;
  /** Which of the look-up's matches to use, from 1. By default, the first exact one. */
  readonly match?: number;
  /** Titles to use in place of CD-Text or a look-up. */
  readonly album?: Album;
  /** Trusted checksums to use in place of a look-up. */
  readonly checksums?: AccurateRipEntries;
  /** `false` only compares with the CUETools database, and leaves the audio as it was read. */
  readonly repair?: boolean;
  /** Replace files that are already there, and with them the rest of the album that they belong to. */
  readonly force?: boolean;
  /** The paths of further files that must not be replaced. The disc's own never are. */
  readonly inputs?: readonly string[];
}

/** One track of a finished rip. Checksums are eight hexadecimal digits. @public */
export interface RippedTrack {
  /** 0 is audio hidden before the first track. */
  readonly number: number;
  /** From a look-up or CD-Text. */
  readonly title?: string;
  /** The file's name within the folder. */
  readonly file: string;
  /** The address of its index 1. */
  readonly start: Lba;
  /** From index 1 to the next track's index 1. */
  readonly sectors: number;
  /** Whether the track has a treble boost, which is left in the audio. */
  readonly preEmphasis: boolean;
  /**
   * `accurate`: it matches other people's rips. `confirmed`: independent reads agree on every sample. `copied`: it is
   * what the image holds. `unconfirmed`: see `doubts`.
   */
  readonly status: "accurate" | "confirmed" | "copied" | "unconfirmed";
  /** Of all the samples, as little-endian bytes. */
  readonly crc32: string;
  /** The older of AccurateRip's two checksums. */
  readonly accurateRipV1: string;
  /** The newer one. */
  readonly accurateRipV2: string;
  /** Absent if there was nothing to compare with, because nobody asked or the look-up failed. */
  readonly accurateRip?: AccurateRipVerdict;
  /** The same for the CUETools database, after any repair. */
  readonly ctdb?: AccurateRipVerdict;
  /** How many samples were put right from that database's parity, if any were. */
  readonly repairedSamples?: number;
  /** The loudest sample, from 0 to 1. */
  readonly peak: number;
  /** The samples that neither the drive nor a checksum could confirm. */
  readonly doubts: readonly AudioDoubt[];
}

/** What a rip wrote and how far it can be trusted. @public */
export interface RipResult {
  /** False if any sample is unconfirmed. */
  readonly ok: boolean;
  /** The names that the databases know the disc by. */
  readonly ids: DiscIds;
  /** The read offset that was used, in samples. */
  readonly offset: number;
  /** The titles that were used. */
  readonly album?: Album;
  /** The tracks of this rip, in the disc's order. */
  readonly tracks: readonly RippedTrack[];
  /** The name of the cue sheet within the folder. */
  readonly cue: string;
  /** The name of the log within the folder. */
  readonly log: string;
  /** The files of other tracks that an earlier rip of this disc left. The sheet and log cover them too. */
  readonly kept?: readonly string[];
  /** The files of a replaced album that the new one lacks. */
  readonly removed?: readonly string[];
  /** All that was given to `onWarning`. */
  readonly warnings: readonly Warning[];
}
