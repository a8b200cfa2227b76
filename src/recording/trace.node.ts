import type { RecordingHeader } from "../../protocol/index.js";
import { type AbortOptions, breathe, type Closable, closable } from "../core/index.js";
import { type DecodedEvent, decodeEvents } from "./decode.js";
import { RecordingReader } from "./reader.node.js";

/**
 * One step of a recording: a turn on a serial line, a drive's command with its answer, or a change of state.
 * @public
 */
export interface TraceEvent {
  /** Milliseconds since the start of the recording. */
  readonly atMs: number;
  /** `sent` and `received` are seen from the host. A `note` is a change of rate, a break or a failure. */
  readonly direction: "sent" | "received" | "command" | "note";
  /** What it means, such as `READ 4096` or `INQUIRY: good`. It may quote a device, so show it as plain text. */
  readonly label: string;
  /** A drive command's block. */
  readonly cdb?: Uint8Array;
  /** How many bytes of data crossed. In a stripped recording, that may be more than `data` holds. */
  readonly size: number;
  /** The bytes that crossed, in whichever direction. */
  readonly data: Uint8Array;
}

/** A recording that is open for reading. @public */
export interface Recording extends Closable {
  /** What was recorded, and by which version. */
  readonly header: RecordingHeader;
  /** Whether the file ends within an event, as after a crash. It is known once `events` has run to its end. */
  readonly cutShort: boolean;
  /** Every step, decoded, from the start. Memory stays bounded however long the file is. */
  events(options?: AbortOptions): AsyncIterable<TraceEvent>;
}

function traceOf({ event, label }: DecodedEvent): TraceEvent {
  const { atMs, sent, received, command, omittedBytes = 0 } = event;
  const data = sent ?? received ?? (command?.dataOut.length ? command.dataOut : command?.dataIn) ?? new Uint8Array(0);
  const direction = sent ? "sent" : received ? "received" : command ? "command" : "note";
  return { atMs, direction, label, cdb: command?.cdb, size: data.length + omittedBytes, data };
}

/**
 * Opens a recording of any version, whole, stripped or cut short, to read what crossed the line or reached the drive.
 * @public
 */
export async function openRecording(path: string): Promise<Recording> {
  const reader = await RecordingReader.open(path);
  return {
    ...closable(() => reader[Symbol.dispose]()),
    header: reader.header,
    get cutShort(): boolean {
      return reader.cutShort;
    },
    async *events({ signal }: AbortOptions = {}): AsyncGenerator<TraceEvent> {
      for (const event of decodeEvents(reader)) {
        await breathe(signal);
        yield traceOf(event);
      }
    },
  };
}
