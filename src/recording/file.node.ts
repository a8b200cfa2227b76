import { closeSync, fstatSync, openSync, readSync, writeSync } from "node:fs";
import { concatBytes, DiscwireError, encodeLatin1, equalBytes } from "../../protocol/index.js";
import { VERSION } from "../core/index.js";
import {
  type Codec,
  checkReplaceable,
  codecOf,
  fileSource,
  onFileSync,
  schemaOf,
  type WriteOptions,
} from "../core/index.node.js";
import type { RecordedEvent, RecordingHeader } from "./events.js";

const MAGIC: Uint8Array = encodeLatin1("DWREC");
const FORMAT_VERSION = 1;
/** A command's data, with room for the rest of its event. */
const MOST_EVENT_BYTES = 17 << 20;
const LONGEST_VARINT = 4;
const READ_BYTES = 65_536;

const codec = <Value>(name: string): Codec<Value> => codecOf(schemaOf("recording").lookupType(name));

function withLength(message: Uint8Array): Uint8Array {
  const length: number[] = [];
  for (let left = message.length; left > 0 || length.length === 0; left >>= 7)
    length.push((left & 0x7f) | (left > 0x7f ? 0x80 : 0));
  return concatBytes([length, message]);
}

/** Turns a header and events into the bytes of a recording. */
export class RecordingEncoder {
  readonly #events: Codec<RecordedEvent> = codec("Event");

  start(header: Omit<RecordingHeader, "version">): Uint8Array {
    const message = codec<RecordingHeader>("Header").encode({
      madeBy: `discwire ${VERSION}`,
      ...header,
      version: FORMAT_VERSION,
    });
    return concatBytes([MAGIC, withLength(message)]);
  }

  event(event: RecordedEvent): Uint8Array {
    return withLength(this.#events.encode(event));
  }
}

/** Each event reaches the file at once and under its final name, since a crash is what most needs recording. */
export class RecordingWriter {
  readonly #encoder = new RecordingEncoder();

  private constructor(
    private readonly path: string,
    private readonly file: number,
  ) {}

  static async create(
    path: string,
    header: Omit<RecordingHeader, "version">,
    { force }: WriteOptions,
  ): Promise<RecordingWriter> {
    await checkReplaceable(path, { force });
    const writer = new RecordingWriter(
      path,
      onFileSync("write", path, () => openSync(path, force ? "w" : "wx")),
    );
    writer.#write(writer.#encoder.start(header));
    return writer;
  }

  add(event: RecordedEvent): void {
    this.#write(this.#encoder.event(event));
  }

  close(): void {
    closeSync(this.file);
  }

  #write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; )
      done += onFileSync("write", this.path, () => writeSync(this.file, bytes, done));
  }
}

/** Reads a recording's events one at a time, in bounded memory. */
export class RecordingReader implements Disposable {
  readonly header: RecordingHeader;
  /** The file ends within an event. It is known once the last whole one has been read. */
  cutShort = false;
  readonly #events: Codec<RecordedEvent> = codec("Event");
  #held: Uint8Array = new Uint8Array(0);
  #unread: number;

  private constructor(
    readonly path: string,
    private readonly file: number,
  ) {
    this.#unread = fstatSync(file).size;
    const start = equalBytes(this.#take(MAGIC.length) ?? new Uint8Array(0), MAGIC) ? this.#message() : undefined;
    if (!start)
      throw new DiscwireError("recording-invalid", `${path} is not a Discwire recording.`, {
        hint: "--record makes one.",
      });
    this.header = codec<RecordingHeader>("Header").decode(start);
    if (this.header.version > FORMAT_VERSION) {
      const message = `${path} has version ${this.header.version}, and this Discwire reads ${FORMAT_VERSION}.`;
      throw new DiscwireError("format-too-new", message, { hint: "Update Discwire." });
    }
  }

  static async open(path: string): Promise<RecordingReader> {
    // That refuses a folder or a pipe, with the usual words.
    await (await fileSource(path)).close();
    const file = onFileSync("open", path, () => openSync(path, "r"));
    try {
      return new RecordingReader(path, file);
    } catch (error) {
      closeSync(file);
      throw error;
    }
  }

  next(): RecordedEvent | undefined {
    const message = this.#message();
    return message && this.#events.decode(message);
  }

  *[Symbol.iterator](): Generator<RecordedEvent> {
    for (let event = this.next(); event; event = this.next()) yield event;
  }

  [Symbol.dispose](): void {
    closeSync(this.file);
  }

  #take(count: number): Uint8Array | undefined {
    if (count > this.#held.length + this.#unread) return undefined;
    while (this.#held.length < count) {
      const more = new Uint8Array(Math.max(READ_BYTES, count - this.#held.length));
      const got = onFileSync("read", this.path, () => readSync(this.file, more));
      if (got === 0) return undefined;
      this.#unread -= got;
      this.#held = concatBytes([this.#held, more.subarray(0, got)]);
    }
    const bytes = this.#held.slice(0, count);
    this.#held = this.#held.subarray(count);
    return bytes;
  }

  #message(): Uint8Array | undefined {
    if (this.cutShort || this.#held.length + this.#unread === 0) return undefined;
    let length = 0;
    for (let place = 0, byte = 0x80; byte >= 0x80; place++) {
      byte = this.#take(1)?.[0] ?? 0x7f;
      length += (byte & 0x7f) * 128 ** place;
      if (place === LONGEST_VARINT || length > MOST_EVENT_BYTES) {
        if (this.#held.length + this.#unread === 0) break;
        throw new DiscwireError(
          "recording-invalid",
          `${this.path} is damaged: an event claims more than ${MOST_EVENT_BYTES} bytes.`,
        );
      }
    }
    const message = this.#take(length);
    this.cutShort = !message;
    return message;
  }
}
