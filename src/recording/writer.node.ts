// A recording is a log, and the run that most needs one is the run that crashes. So only its header goes through a
// FileSet, which checks the place and gives the file its name. Events are then appended under that name as they happen.
import { closeSync, fsyncSync, openSync, writeSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import { isDiscwireError, messageOf, type RecordedEvent, type RecordingHeader } from "../../protocol/index.js";
import type { WorkOptions } from "../core/index.js";
import { FileSet, lookAt, move, onFileSync, type WriteOptions, writeOutputFile } from "../core/index.node.js";
import { RecordingEncoder } from "./format.node.js";
import { RecordingReader } from "./reader.node.js";

/**
 * Options of making a recording. If `signal` has fired when it is closed, it counts as that of an interrupted run.
 * @public
 */
export interface RecordOptions extends WriteOptions, Pick<WorkOptions, "signal" | "onWarning"> {}

/** What an interrupted run left at `path`, if that is what the file is. */
async function leftoverAt(path: string): Promise<"events" | "nothing" | undefined> {
  if (!lookAt(path)?.isFile()) return undefined;
  try {
    using earlier = await RecordingReader.open(path);
    return earlier.wasInterrupted ? (earlier.hasEvents ? "events" : "nothing") : undefined;
  } catch (error) {
    if (isDiscwireError(error, "recording-invalid", "message-corrupt", "format-too-new", "file-denied"))
      return undefined;
    throw error;
  }
}

/** Frees the name for the run that finishes the job, and keeps the log of the one that did not. */
function setAside(path: string, { onWarning }: RecordOptions): void {
  const extension = extname(path);
  for (let number = 1; ; number++) {
    const aside = `${path.slice(0, path.length - extension.length)}.interrupted-${number}${extension}`;
    if (lookAt(aside)) continue;
    move(path, aside, path);
    onWarning?.({ code: "recording-set-aside", message: `The recording of an interrupted run is kept as ${aside}.` });
    return;
  }
}

export class RecordingWriter {
  readonly #encoder = new RecordingEncoder();
  #failure: unknown;

  private constructor(
    private readonly path: string,
    private readonly file: number,
    /** A set that stays open and empty, so that no other run takes a live recording for an interrupted one. */
    private readonly turn: FileSet,
    private readonly options: RecordOptions,
  ) {}

  static async create(
    name: string,
    header: Omit<RecordingHeader, "version">,
    options: RecordOptions,
  ): Promise<RecordingWriter> {
    const path = resolve(name);
    const turn = await FileSet.open(dirname(path), `the recording ${basename(path)}`, options);
    try {
      const leftover = await leftoverAt(path);
      turn.claim([basename(path)], { replace: leftover !== undefined });
      if (leftover === "events") setAside(path, options);
      await writeOutputFile(path, new RecordingEncoder().start(header), {
        ...options,
        replace: leftover === "nothing",
      });
      const file = onFileSync("write", path, () => openSync(path, "a"));
      return new RecordingWriter(path, file, turn, options);
    } catch (error) {
      await turn.close();
      throw error;
    }
  }

  add(event: RecordedEvent): void {
    this.#append(this.#encoder.event(event));
  }

  /** Rejects if the recording is not whole. */
  async close(): Promise<void> {
    await using _turn = this.turn;
    // The end mark vouches for the events, so they reach the disk before it.
    this.#try(() => fsyncSync(this.file));
    if (!this.options.signal?.aborted) this.#append(this.#encoder.end());
    onFileSync("write", this.path, () => closeSync(this.file));
    if (this.#failure) throw this.#failure;
  }

  #append(bytes: Uint8Array): void {
    this.#try(() => {
      for (let done = 0; done < bytes.length; ) done += writeSync(this.file, bytes, done);
    });
  }

  /** A full disk must not break off an exchange, which may be half-way through replacing a save on a player. */
  #try(job: () => void): void {
    if (this.#failure) return;
    try {
      onFileSync("write", this.path, job);
    } catch (error) {
      this.#failure = error;
      const message = `The recording stops here, and the work goes on. ${messageOf(error)}`;
      this.options.onWarning?.({ code: "recording-stopped", message });
    }
  }
}
