import type { AbortOptions, Clock, Closable } from "../core/index.js";

/** One SCSI command. Data goes one way at most. @public */
export interface ScsiCommand {
  /** The command block. */
  readonly cdb: Uint8Array;
  /** The most bytes to take from the drive. */
  readonly readLength?: number;
  /** Bytes to send to the drive. */
  readonly data?: Uint8Array;
  /** How long the drive may take; 60 seconds by default. */
  readonly timeoutMs?: number;
}

/** What a drive answered. @public */
export interface ScsiResult {
  /** The SCSI status byte: 0 good, 2 check condition, 8 busy. */
  readonly status: number;
  /** The bytes that really arrived, which may be fewer than were asked for. */
  readonly data: Uint8Array;
  /** Raw sense data; empty unless the status is check condition. */
  readonly sense: Uint8Array;
}

/** Carries SCSI commands to one drive. @public */
export interface ScsiTransport extends Closable {
  /** For messages: `/dev/sr0`, `E:`, `sim:disc.cue`. */
  readonly name: string;
  /** What waits and reads are timed by. */
  readonly clock: Clock;
  /** The largest transfer that the transport knows it can carry. An adapter may still cut a smaller one. */
  readonly maxTransferBytes: number;
  /** The paths of the files that stand in for the drive: a simulated drive's image, or a recording. */
  readonly sourceFiles?: readonly string[];
  /** While this is true, every read reaches the medium, so a re-read needs no emptying of a cache. */
  readonly uncached?: boolean;
  /** A drive's refusal is a result. It rejects only when the command did not reach the drive or never came back. */
  execute(command: ScsiCommand, options?: AbortOptions): Promise<ScsiResult>;
}
