import {
  closeSync,
  constants,
  fstatSync,
  fsync,
  ftruncateSync,
  futimesSync,
  openSync,
  readSync,
  write,
  writeSync,
} from "node:fs";
import { DiscwireError } from "../../../protocol/index.js";
import { checkRange } from "../byte-source.js";
import { explainFileError, onFileSync } from "../file-errors.node.js";
import { attempt } from "./work-folder.node.js";

/** Up to this, the round trip through the thread pool costs more than it gains. */
const LARGEST_DIRECT_BYTES = 1 << 20;

export type FileContent = Uint8Array | string | AsyncIterable<Uint8Array>;

export interface StagedFileOptions {
  /** Permission bits. */
  readonly mode?: number;
  readonly modified?: Date;
  /** Go on with what an earlier run wrote, in place of starting empty. See `FileSet.resume`. */
  readonly keep?: boolean;
}

export function flushDescriptor(descriptor: number): Promise<void> {
  return new Promise((resolve, reject) => fsync(descriptor, (error) => (error ? reject(error) : resolve())));
}

function writeInBackground(descriptor: number, bytes: Uint8Array, position: number): Promise<number> {
  return new Promise((resolve, reject) =>
    write(descriptor, bytes, 0, bytes.length, position, (error, count) => (error ? reject(error) : resolve(count))),
  );
}

/** A file in a work folder. It reaches `path` only when its set is committed. */
export class StagedFile {
  #descriptor: number | undefined;
  #size = 0;
  #hasFailed = false;

  constructor(
    /** Where the file is going, which is how messages name it. */
    readonly path: string,
    stagedPath: string,
    private readonly options: StagedFileOptions,
  ) {
    const flags = constants.O_RDWR | constants.O_CREAT | (options.keep ? 0 : constants.O_TRUNC);
    this.#descriptor = onFileSync("write", path, () => openSync(stagedPath, flags, options.mode));
    try {
      if (options.keep) this.#size = this.#use((descriptor) => fstatSync(descriptor).size);
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  get size(): number {
    return this.#size;
  }

  /** Appends, or writes at `position`. */
  async write(bytes: Uint8Array, position: number = this.#size): Promise<void> {
    this.#size = Math.max(this.#size, position + bytes.length);
    try {
      for (let done = 0; done < bytes.length; ) {
        const [rest, at] = [bytes.subarray(done), position + done];
        done +=
          rest.length <= LARGEST_DIRECT_BYTES
            ? this.#use((descriptor) => writeSync(descriptor, rest, 0, rest.length, at))
            : await this.#use((descriptor) => writeInBackground(descriptor, rest, at));
      }
    } catch (error) {
      throw this.#failure(error);
    }
  }

  async append(content: FileContent): Promise<void> {
    if (typeof content === "string") await this.write(new TextEncoder().encode(content));
    else if (content instanceof Uint8Array) await this.write(content);
    else for await (const chunk of content) await this.write(chunk);
  }

  read(offset: number, length: number): Uint8Array {
    checkRange(this.path, this.#size, offset, length);
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length; ) {
      const count = this.#use((descriptor) => readSync(descriptor, bytes, done, length - done, offset + done));
      if (count === 0) checkRange(this.path, offset + done, offset, length);
      done += count;
    }
    return bytes;
  }

  /** Cuts the file, or lengthens it with zeros. */
  truncate(size: number): void {
    this.#use((descriptor) => ftruncateSync(descriptor, size));
    this.#size = size;
  }

  /** Waits until what was written is on the disk itself. */
  async flush(): Promise<void> {
    if (this.#descriptor === undefined) return;
    await flushDescriptor(this.#descriptor).catch((error: unknown) => {
      throw this.#failure(error);
    });
  }

  /** Ends the writing; a second call does nothing. It rejects if any write failed, even one whose error was caught. */
  finish(): void {
    if (this.#hasFailed) throw new DiscwireError("file-failed", `${this.path} could not be written in full.`);
    if (this.#descriptor === undefined) return;
    const { modified } = this.options;
    // A network share may report a full disk only on closing.
    this.#hasFailed = true;
    this.#use((descriptor) => {
      if (modified) futimesSync(descriptor, modified, modified);
      this.#descriptor = undefined;
      closeSync(descriptor);
    });
    this.#hasFailed = false;
  }

  abandon(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined) attempt(() => closeSync(descriptor));
  }

  #failure(error: unknown): unknown {
    this.#hasFailed = true;
    return explainFileError(error, "write", this.path);
  }

  #use<Result>(job: (descriptor: number) => Result): Result {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) throw new DiscwireError("closed", `${this.path} is already finished or closed.`);
    return onFileSync("write", this.path, () => job(descriptor));
  }
}
