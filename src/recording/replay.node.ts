import { DiscwireError, type ErrorCode, equalBytes, hexBytes } from "../../protocol/index.js";
import { breathe, type Clock, type Closable, closable } from "../core/index.js";
import type { Link } from "../link/index.js";
import type { ScsiResult, ScsiTransport } from "../mmc/index.js";
import type { RecordedEvent, RecordingHeader } from "./events.js";
import { RecordingReader } from "./file.node.js";

const shown = (bytes: Uint8Array): string =>
  `${hexBytes(bytes.subarray(0, 16), " ")}${bytes.length > 16 ? " ..." : ""}`;

function actionOf({ sent, received, baudRate, command, lineBreak }: Partial<RecordedEvent>): string {
  if (sent) return `sent ${shown(sent)}`;
  if (command) return `sent the command ${shown(command.cdb)}`;
  if (baudRate !== undefined) return `set ${baudRate} baud`;
  return received ? "read" : lineBreak ? "sent a break" : "waited";
}

/** Holds the host to what it did when it was recorded, and gives it what it got. */
class Replay {
  readonly clock: Clock = {
    now: () => this.#atMs,
    sleep: async (_ms, signal) => void (await this.expect({ slept: true }, ({ slept }) => slept === true, signal)),
  };
  readonly closable: Closable = closable(() => this.reader[Symbol.dispose]());
  #atMs = 0;
  #count = 0;
  #end: DiscwireError | undefined;

  private constructor(readonly reader: RecordingReader) {}

  static async open(path: string, kind: RecordingHeader["kind"]): Promise<Replay> {
    const reader = await RecordingReader.open(path);
    const { header } = reader;
    if (header.kind === kind && !header.stripped) return new Replay(reader);
    reader[Symbol.dispose]();
    const reason = header.stripped
      ? "its payloads were left out"
      : `it is not of a ${kind === "mmc" ? "drive" : "serial line"}`;
    throw new DiscwireError("recording-invalid", `${path} cannot be replayed here: ${reason}.`, {
      hint: "`discwire trace` prints it.",
    });
  }

  async expect(
    action: Partial<RecordedEvent>,
    matches: (event: RecordedEvent) => boolean,
    signal?: AbortSignal,
  ): Promise<RecordedEvent> {
    await breathe(signal);
    const event = this.#end ? undefined : this.reader.next();
    this.#count++;
    if (!event) {
      this.#end ??= new DiscwireError(
        "recording-ended",
        `${this.reader.path} ends after ${this.#count - 1} events, and the host went on.`,
      );
      throw this.#end;
    }
    this.#atMs = event.atMs;
    if (event.failure) throw new DiscwireError(event.failure.code as ErrorCode, event.failure.message);
    if (matches(event)) return event;
    const message = `At event ${this.#count} the host ${actionOf(action)}, but in the recording it ${actionOf(event)}.`;
    this.#end = new DiscwireError("recording-diverged", message, {
      hint: "Replay with the same command and options that made it.",
    });
    throw this.#end;
  }
}

/** A link that plays a recording back, at once. It fails with `recording-diverged` if the host does anything else. */
export async function replayLink(path: string): Promise<Link> {
  const replay = await Replay.open(path, "serial");
  return {
    ...replay.closable,
    name: replay.reader.header.name,
    clock: replay.clock,
    read: async (_timeoutMs, signal) =>
      (await replay.expect({ received: new Uint8Array(0) }, ({ received }) => received !== undefined, signal))
        .received!,
    write: async (sent) =>
      void (await replay.expect({ sent }, (event) => event.sent !== undefined && equalBytes(event.sent, sent))),
    setBaudRate: async (baudRate) => void (await replay.expect({ baudRate }, (event) => event.baudRate === baudRate)),
    sendBreak: async () => void (await replay.expect({ lineBreak: true }, ({ lineBreak }) => lineBreak === true)),
  };
}

/** A transport that plays a recording back, as {@link replayLink} does. */
export async function replayTransport(path: string): Promise<ScsiTransport> {
  const replay = await Replay.open(path, "mmc");
  const { name, maxTransferBytes = 0 } = replay.reader.header;
  return {
    ...replay.closable,
    name,
    maxTransferBytes,
    clock: replay.clock,
    async execute({ cdb, readLength = 0, data = new Uint8Array(0) }, { signal } = {}): Promise<ScsiResult> {
      const asked = { cdb, readLength, dataOut: data, status: 0, dataIn: data, sense: data };
      const same = ({ command }: RecordedEvent): boolean =>
        command !== undefined &&
        equalBytes(command.cdb, cdb) &&
        equalBytes(command.dataOut, data) &&
        command.dataIn.length <= readLength;
      const { status, dataIn, sense } = (await replay.expect({ command: asked }, same, signal)).command!;
      return { status, data: dataIn, sense };
    },
  };
}
