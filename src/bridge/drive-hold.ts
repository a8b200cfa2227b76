// A client's side of holding a drive. A program may leave a disc open for hours, or open one drive twice, so the hold is
// taken with the first command and given back after a pause. The longer the job has run, the longer the pause may be.
import { isDiscwireError } from "../../protocol/index.js";
import { type AbortOptions, systemClock, type WorkOptions } from "../core/index.js";
import { badReply, type Channel } from "./channel.js";

/** How a client shares a bridge's drive with others. @public */
export interface DriveHoldOptions {
  /**
   * `true` keeps other clients off the drive until this one is closed, and `false` never does. Unless told, the drive is
   * held while commands keep coming, and let go after a pause of up to 10 seconds.
   */
  readonly hold?: boolean;
}

const PAUSE_MS = { least: 250, perCommand: 50, most: 10_000 } as const;
/** A timer that is this late has waited for the program's own work, which is no pause in the job. */
const LATE_MS = 50;

export class DriveHold {
  #name: string | undefined;
  #lease: AbortController | undefined;
  #taking: Promise<void> | undefined;
  #isOffered: boolean;
  #commands = 0;
  #running = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `onGranted` is told the drive's time whenever a hold begins. */
  constructor(
    private readonly channel: Channel,
    private readonly options: DriveHoldOptions & Pick<WorkOptions, "onWarning">,
    private readonly onGranted: (clockMs: number) => void,
  ) {
    this.#isOffered = options.hold !== false;
  }

  /** Runs one call with the drive held, and gives it the name of the hold to send along. */
  async during<Result>(
    call: (hold: string | undefined) => Promise<Result>,
    { signal }: AbortOptions = {},
  ): Promise<Result> {
    clearTimeout(this.#timer);
    this.#running++;
    try {
      while (this.#isOffered && this.#name === undefined) await this.#awaitTurn(signal);
      this.#commands++;
      return await call(this.#name);
    } finally {
      if (--this.#running === 0) this.#releaseLater();
    }
  }

  release(): void {
    clearTimeout(this.#timer);
    this.#lease?.abort();
    this.#lease = this.#name = this.#taking = undefined;
    this.#commands = 0;
  }

  #releaseLater(): void {
    if (this.#name === undefined) this.release();
    if (this.#name === undefined || this.options.hold) return;
    const pauseMs = Math.min(PAUSE_MS.most, Math.max(PAUSE_MS.least, this.#commands * PAUSE_MS.perCommand));
    const due = systemClock.now() + pauseMs;
    this.#timer = setTimeout(
      () => (systemClock.now() > due + LATE_MS ? this.#releaseLater() : this.release()),
      pauseMs,
    );
  }

  /** Calls that come together share one request, so the signal of one must not end it. */
  #awaitTurn(signal: AbortSignal | undefined): Promise<void> {
    signal?.throwIfAborted();
    this.#taking ??= this.#take();
    const taking = this.#taking;
    return new Promise((resolve, reject) => {
      const cancel = (): void => reject(signal?.reason);
      signal?.addEventListener("abort", cancel, { once: true });
      taking.then(resolve, reject).finally(() => signal?.removeEventListener("abort", cancel));
    });
  }

  #take(): Promise<void> {
    const lease = new AbortController();
    this.#lease = lease;
    return new Promise((resolve, reject) => {
      this.#follow(lease.signal, resolve)
        .then(() => reject(badReply(this.channel, "no hold on its drive")))
        .catch((error: unknown) => {
          // A bridge of the first release has no such call.
          if (!isDiscwireError(error, "bridge-too-old")) return reject(error);
          this.#isOffered = false;
          resolve();
        })
        .finally(() => this.#lease === lease && this.release());
    });
  }

  /** The hold lasts as long as this stream. */
  async #follow(signal: AbortSignal, onHeld: () => void): Promise<void> {
    for await (const { hold, clockMs } of this.channel.stream("Drive/Hold", {}, signal)) {
      if (hold === "") {
        const message = `Another client is using the drive at ${this.channel.address}. This one waits for its turn.`;
        this.options.onWarning?.({ code: "drive-held", message });
        continue;
      }
      this.#name = hold;
      this.onGranted(clockMs);
      onHeld();
    }
  }
}
