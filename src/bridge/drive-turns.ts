import { type AbortOptions, JobQueue } from "../core/index.js";

/**
 * Who may use a drive. Calls run one at a time. While a client holds the drive only its own run, since another reader's
 * commands would move the pickup and refill the cache between two readings that it compares.
 */
export class DriveTurns {
  readonly #turns = new JobQueue();
  readonly #commands = new JobQueue();
  #holder: string | undefined;
  #holds = 0;

  /** Whether a new hold would have to wait for another. */
  get isHeld(): boolean {
    return this.#holds > 0;
  }

  /** `hold` is the name that the caller was given, if it holds the drive. Any other call waits for its turn. */
  run<Result>(
    job: () => Promise<Result>,
    { signal, hold }: AbortOptions & { readonly hold?: string },
  ): Promise<Result> {
    const command = (): Promise<Result> => this.#commands.run(job, signal);
    return hold !== undefined && hold === this.#holder ? command() : this.#turns.run(command, signal);
  }

  /** Waits for its turn, tells `onHeld` the hold's name, and keeps the drive until `signal` fires. */
  async hold(signal: AbortSignal, onHeld: (name: string) => Promise<void>): Promise<void> {
    const keep = async (): Promise<void> => {
      const released = new Promise((resolve) => signal.addEventListener("abort", resolve, { once: true }));
      // The last holder may have left in the middle of a command.
      await this.#commands.run(async () => {});
      this.#holder = crypto.randomUUID();
      try {
        await onHeld(this.#holder);
        await released;
      } finally {
        this.#holder = undefined;
      }
    };
    this.#holds++;
    try {
      await this.#turns.run(keep, signal);
    } finally {
      this.#holds--;
    }
  }
}
