import { closeSync, openSync, readSync } from "node:fs";
import {
  DiscwireError,
  type EventLog,
  equalBytes,
  type PlacedEvent,
  type RecordedEvent,
  type RecordingHeader,
} from "../../protocol/index.js";
import { fileSource, onFileSync } from "../core/index.node.js";
import { eventCodec, FORMAT_VERSION, headerCodec, MAGIC, RecordingEncoder } from "./format.node.js";

/** A command's data, with room for the rest of its event. */
const MOST_EVENT_BYTES = 17 << 20;
const LATEST_MS = 2 ** 48;
const LONGEST_VARINT = 4;
const READ_BYTES = 65_536;

interface Message {
  readonly bytes: Uint8Array;
  /** The offset of the next one. */
  readonly end: number;
}

/** Reads a recording's events, in order or by their place, in bounded memory. */
export class RecordingReader implements EventLog, Disposable {
  readonly header: RecordingHeader;
  /** The file ends within an event. It is known once the last whole one has been read. */
  cutShort = false;
  readonly #events = eventCodec();
  readonly #firstPlace: number;
  #held: { readonly offset: number; readonly bytes: Uint8Array } = { offset: 0, bytes: new Uint8Array(0) };
  #isOpen = true;

  private constructor(
    readonly path: string,
    private readonly file: number,
    private readonly size: number,
  ) {
    const start = equalBytes(this.#bytesAt(0, MAGIC.length), MAGIC) ? this.#messageAt(MAGIC.length) : undefined;
    if (!start) {
      throw new DiscwireError("recording-invalid", `${path} is not a Discwire recording.`, {
        details: { problem: "foreign" },
      });
    }
    this.header = headerCodec().decode(start.bytes);
    this.#firstPlace = start.end;
    if (this.header.version > FORMAT_VERSION) {
      const message = `${path} has version ${this.header.version}, and this Discwire reads ${FORMAT_VERSION}.`;
      throw new DiscwireError("format-too-new", message, { hint: "Update Discwire." });
    }
  }

  static async open(path: string): Promise<RecordingReader> {
    // That refuses a folder or a pipe, with the usual words.
    await using source = await fileSource(path);
    const file = onFileSync("open", path, () => openSync(path, "r"));
    try {
      return new RecordingReader(path, file, source.size);
    } catch (error) {
      closeSync(file);
      throw error;
    }
  }

  /** Whether its run was killed or cancelled. The earliest recordings do not tell, and count as finished. */
  get wasInterrupted(): boolean {
    const end = new RecordingEncoder().end();
    const { build, stripped } = this.header;
    return Boolean(build) && !stripped && !equalBytes(this.#bytesAt(this.size - end.length, end.length), end);
  }

  get hasEvents(): boolean {
    return this.#messageAt(this.#firstPlace) !== undefined;
  }

  *[Symbol.iterator](): Generator<PlacedEvent, void> {
    for (let place = this.#firstPlace; place < this.size; ) {
      const message = this.#messageAt(place);
      this.cutShort ||= !message;
      const event = message && this.#events.decode(message.bytes);
      if (!event || event.finished) return;
      // A host that waits for a time to come would never get there from such a one.
      if (!(event.atMs >= 0 && event.atMs < LATEST_MS)) {
        throw new DiscwireError("recording-invalid", `${this.path} is damaged: an event has an impossible time.`);
      }
      yield { ...event, place };
      place = message.end;
    }
  }

  eventAt(place: number): RecordedEvent {
    const message = this.#messageAt(place);
    if (message) return this.#events.decode(message.bytes);
    throw new DiscwireError("recording-invalid", `${this.path} was changed while it was being read.`);
  }

  [Symbol.dispose](): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    try {
      closeSync(this.file);
    } catch {
      // Nothing was written, so a failure to close loses nothing.
    }
  }

  /** Fewer than `count` where the file ends. The result is a view, which no later read changes. */
  #bytesAt(offset: number, count: number): Uint8Array {
    if (!this.#isOpen) throw new DiscwireError("closed", `The recording ${this.path} has been closed.`);
    const end = Math.min(this.size, offset + count);
    if (offset < this.#held.offset || end > this.#held.offset + this.#held.bytes.length) {
      const bytes = new Uint8Array(Math.min(Math.max(READ_BYTES, count), this.size - offset));
      let done = 0;
      for (let got = 1; got > 0 && done < bytes.length; done += got) {
        got = onFileSync("read", this.path, () => readSync(this.file, bytes, done, bytes.length - done, offset + done));
      }
      this.#held = { offset, bytes: bytes.subarray(0, done) };
    }
    return this.#held.bytes.subarray(offset - this.#held.offset, end - this.#held.offset);
  }

  /** Undefined if the file ends within it. */
  #messageAt(place: number): Message | undefined {
    const head = this.#bytesAt(place, LONGEST_VARINT + 1);
    const digits = head.findIndex((byte) => byte < 0x80) + 1;
    if (digits === 0 && head.length <= LONGEST_VARINT) return undefined;
    const length = head.subarray(0, digits).reduceRight((sum, byte) => sum * 128 + (byte & 0x7f), 0);
    if (digits === 0 || length > MOST_EVENT_BYTES) {
      const message = `${this.path} is damaged: an event claims more than ${MOST_EVENT_BYTES} bytes.`;
      throw new DiscwireError("recording-invalid", message);
    }
    const bytes = this.#bytesAt(place + digits, length);
    // A copy, since decoded fields are views of it and callers may keep or change them.
    return bytes.length === length ? { bytes: bytes.slice(), end: place + digits + length } : undefined;
  }
}
