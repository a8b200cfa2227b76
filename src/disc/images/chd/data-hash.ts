// The SHA-1 of all that a CHD holds, which decides whether it is verified.

import { TaskLine } from "../../../codecs/index.js";
import { createHasher, type Hasher, type WorkOptions } from "../../../core/index.js";
import type { ChdBytes } from "./content.js";

/** A multiple of the usual hunks of both CDs and DVDs would be too large, so this suits CDs. */
const STEP_BYTES = 448 * 2448;

/** A hash under way. It has been given, or promised, the bytes up to `end`. It is undefined if a read has failed. */
interface Running {
  readonly hasher: Promise<Hasher | undefined>;
  readonly end: number;
}

/** Passes reads on. After `start`, it hashes them on their way, and itself reads only what they leave out. */
export class DataHash implements ChdBytes {
  readonly name: string;
  readonly size: number;
  #running: Running | undefined;

  constructor(private readonly content: ChdBytes) {
    ({ name: this.name, size: this.size } = content);
  }

  start(): void {
    this.#running = { hasher: createHasher("sha1"), end: 0 };
  }

  async read(from: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    const reading = this.content.read(from, length, signal);
    const [before, end] = [this.#running, Math.min(from + length, this.size)];
    if (!before || end <= before.end) return reading;
    const extend = async (): Promise<Hasher | undefined> => {
      const [hasher, bytes] = await Promise.all([before.hasher, reading]);
      if (hasher) await this.#hashRange(hasher, before.end, from, { signal });
      hasher?.update(bytes.subarray(Math.max(0, before.end - from), end - from));
      return hasher;
    };
    // `finish` meets the failure again, and reports it.
    this.#running = { hasher: extend().catch(() => undefined), end };
    // The caller may change the bytes, so it gets them only once they are hashed.
    await this.#running.hasher;
    return reading;
  }

  async finish(options: WorkOptions): Promise<string> {
    const running = this.#running;
    this.#running = undefined;
    const begun = await running?.hasher;
    const hasher = begun ?? (await createHasher("sha1"));
    await this.#hashRange(hasher, begun ? running!.end : 0, this.size, options);
    return hasher.digest();
  }

  async #hashRange(hasher: Hasher, from: number, to: number, { signal, onProgress }: WorkOptions): Promise<void> {
    let done = from;
    const hash = (parts: readonly Uint8Array[]): void => {
      for (const bytes of parts) {
        hasher.update(bytes);
        done += bytes.length;
        onProgress?.({ phase: "hash", done, total: this.size, unit: "bytes" });
      }
    };
    const line = new TaskLine<Uint8Array>();
    for (let at = from; at < to; at += STEP_BYTES) {
      hash(await line.add(this.content.read(at, Math.min(STEP_BYTES, to - at), signal)));
    }
    hash(await line.finish());
  }
}
