import { breathe, type Clock } from "../src/core/index.js";

/**
 * Simulated time. A sleep moves it forward at once, and a device works out its state from `now()` when it is next
 * asked, so a run takes the same simulated time on every machine.
 * @public
 */
export class VirtualClock implements Clock {
  #now = 0;

  /** The simulated milliseconds since the clock was made. */
  now(): number {
    return this.#now;
  }

  /** Moves to `time`, unless that has already passed. */
  advanceTo(time: number): void {
    this.#now = Math.max(this.#now, time);
  }

  /** Moves the clock on by `ms`, without waiting. */
  async sleep(ms: number, signal?: AbortSignal): Promise<void> {
    const end = this.#now + ms;
    await breathe(signal);
    this.advanceTo(end);
  }
}
