import { concatBytes, DiscwireError } from "../../protocol/index.js";

/** A peer that floods a link which nobody reads loses its oldest bytes beyond this, as on a real port. */
const MOST_HELD_BYTES = 4 << 20;

/** Turns the bytes that a port pushes into the reads of a `Link`, in real time. */
export class Inbox {
  #chunks: Uint8Array[] = [];
  #held = 0;
  #ended: DiscwireError | undefined;
  #wake: (() => void) | undefined;

  constructor(private readonly linkName: string) {}

  push(bytes: Uint8Array): void {
    this.#chunks.push(bytes);
    this.#held += bytes.length;
    while (this.#held > MOST_HELD_BYTES) this.#held -= this.#chunks.shift()!.length;
    this.#wake?.();
  }

  /** Marks the line as gone, and gives the error that says so. Bytes that came before can still be read. */
  end(cause?: unknown): DiscwireError {
    this.#ended ??= new DiscwireError("link-closed", `The connection to ${this.linkName} was lost.`, {
      hint: "Check that the cable or adapter is still plugged in, then run the command again.",
      cause,
    });
    this.#wake?.();
    return this.#ended;
  }

  checkOpen(): void {
    if (this.#ended) throw this.#ended;
  }

  async read(timeoutMs: number, signal?: AbortSignal): Promise<Uint8Array> {
    signal?.throwIfAborted();
    if (this.#held === 0 && !this.#ended) await this.#wait(timeoutMs, signal);
    signal?.throwIfAborted();
    if (this.#held === 0) this.checkOpen();
    this.#held = 0;
    return concatBytes(this.#chunks.splice(0));
  }

  #wait(timeoutMs: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", wake);
        this.#wake = undefined;
        resolve();
      };
      // Timers fire before I/O is looked at, so after a pause of this process a second turn lets waiting bytes in.
      let timer = setTimeout(
        () => {
          timer = setTimeout(wake, 1);
        },
        Math.min(timeoutMs, 2 ** 31 - 1),
      );
      signal?.addEventListener("abort", wake);
      this.#wake = wake;
    });
  }
}
