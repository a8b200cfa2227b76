import type { AbortOptions, WorkOptions } from "../../core/index.js";
import { type Lba, SAMPLES_PER_SECTOR } from "../address.js";

/** Ten seconds, far beyond any drive's. */
export const LARGEST_OFFSET = 750 * SAMPLES_PER_SECTOR;

export const DEFAULT_RETRIES = 20;

/** From `start` up to, but not including, `end`. @public */
export interface Span {
  /** The first sector or sample. */
  readonly start: number;
  /** The first one after the span. */
  readonly end: number;
}

/** Samples that could not be confirmed, counted from LBA 0 at 588 a sector. @public */
export interface AudioDoubt {
  /** The first of them. */
  readonly start: number;
  /** The first sample after them. */
  readonly end: number;
  /**
   * `unreadable`: the drive gave nothing, so they are silence. `disputed`: reads differed, or the drive marked them as
   * bad; they hold the likeliest value. `read-once`: no second, independent read could be had. `displaced`: their place
   * is not proven, as after a silence or a hole on a drive with jitter, so they may lie a few samples from it.
   */
  readonly reason: "unreadable" | "disputed" | "read-once" | "displaced";
}

/** Whole sectors of little-endian audio, with the read offset corrected. @public */
export interface AudioChunk {
  /** The address of the first sector. */
  readonly start: Lba;
  /** 2352 bytes a sector. */
  readonly audio: Uint8Array;
  /** The samples that could not be confirmed, in order. */
  readonly doubts: readonly AudioDoubt[];
}

/** Something that happened at a sector, for a display. @public */
export interface AudioReadEvent {
  /**
   * `read` is a first read and `verify` a later one. `dropped` and `doubled` samples were put right; `c2` is a read
   * that the drive marked as damaged; `skip` means that samples stay unconfirmed.
   */
  readonly kind: "read" | "verify" | "jitter" | "dropped" | "doubled" | "c2" | "dispute" | "error" | "cache" | "skip";
  /** Where it happened. For `read` and `verify`, the sector that the drive has come to. */
  readonly sector: number;
}

/** Options of reading audio. An image is read once, as it is, so only `offset` applies to one. @public */
export interface SecureReadOptions extends WorkOptions {
  /** The drive's read offset in samples, with AccurateRip's sign. */
  readonly offset?: number;
  /** Ask the drive for what the offset puts beyond the disc's edges, instead of using silence. */
  readonly overread?: boolean;
  /** How many rounds of re-reading in a row may bring no progress: 20 by default, or `Infinity`. */
  readonly retries?: number;
  /** `false` stops asking for C2 error pointers. */
  readonly c2?: boolean;
  /** `false` reads once and compares nothing; only unreadable samples are then reported. */
  readonly verify?: boolean;
  /** Read at least this many other sectors before each re-read, whatever the drive's timing suggests. */
  readonly cacheSectors?: number;
  /** The most sectors in one command. */
  readonly sectorsPerRead?: number;
  /** Hears what happens at each place. */
  readonly onEvent?: (event: AudioReadEvent) => void;
}

/**
 * Given a first pass in pieces, the samples of it (counted from its start) that a checksum vouches for, if any.
 * @public
 */
export type Voucher = (audio: Iterable<Uint8Array>) => Span | undefined;

/** One job's reader of a disc's audio. It keeps what it learns about the drive from one range to the next. @public */
export interface CarefulAudioReader {
  /** The audio of `sectors`, in order. Whatever lies outside `area`, a stretch of audio sectors, is silence. */
  read(sectors: Span, area: Span, voucher?: Voucher): AsyncGenerator<AudioChunk>;
}

/**
 * What a disc offers when one read of it cannot be trusted, as in a drive. A wrapper of a disc passes it on.
 * @public
 */
export interface CarefulReading {
  /** Names the hardware that does the reading, for a log. */
  describe(options?: AbortOptions): Promise<string>;
  /** Starts a job that confirms each sample, and lists those that it cannot. */
  audioReader(options: SecureReadOptions): CarefulAudioReader;
}
