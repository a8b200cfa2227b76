import { concatBytes } from "../../protocol/index.js";
import type { Cli } from "./cli.js";

const LF = 0x0a;

/** Standard input, read by keys or by lines in turn, with nothing lost in between. */
export class Keyboard implements Disposable {
  #held: Uint8Array = new Uint8Array(0);
  #ended = false;
  #wake: (() => void) | undefined;

  constructor(private readonly cli: Cli) {
    cli.stdin.on("data", this.#onData).on("end", this.#onEnd).on("error", this.#onEnd);
    cli.signal.addEventListener("abort", this.#onEnd);
  }

  get hasLine(): boolean {
    return this.#held.includes(LF);
  }

  /** Whatever has been typed; undefined at the end of input. */
  takeKeys(): Uint8Array | undefined {
    const keys = this.#held;
    this.#held = new Uint8Array(0);
    return keys.length === 0 && this.#ended ? undefined : keys;
  }

  putBack(keys: Uint8Array): void {
    this.#held = concatBytes([keys, this.#held]);
  }

  async readLine(): Promise<string | undefined> {
    while (!this.hasLine && !this.#ended) {
      await new Promise<void>((wake) => {
        this.#wake = wake;
      });
    }
    this.cli.signal.throwIfAborted();
    const keys = this.takeKeys();
    if (!keys) return undefined;
    const end = keys.includes(LF) ? keys.indexOf(LF) : keys.length;
    this.putBack(keys.subarray(end + 1));
    return new TextDecoder().decode(keys.subarray(0, end)).trim();
  }

  [Symbol.dispose](): void {
    this.cli.stdin.off("data", this.#onData).off("end", this.#onEnd).pause();
    this.cli.signal.removeEventListener("abort", this.#onEnd);
  }

  readonly #onData = (chunk: Uint8Array): void => {
    this.#held = concatBytes([this.#held, chunk]);
    this.#wake?.();
  };

  readonly #onEnd = (): void => {
    this.#ended = true;
    this.#wake?.();
  };
}
