/**
 * The time of a link or drive. Every wait and time-out goes through it, so a simulated hour can pass in a moment.
 * @public
 */
export interface Clock {
  /** Milliseconds since an arbitrary start. */
  now(): number;
  /** Resolves after `ms`, or rejects with the signal's reason. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}

/** Real time. @public */
export const systemClock: Clock = {
  now: (): number => performance.now(),
  sleep: (ms: number, signal?: AbortSignal): Promise<void> =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const cancel = (): void => {
        clearTimeout(timer);
        reject(signal?.reason);
      };
      const timer = setTimeout(() => {
        signal?.removeEventListener("abort", cancel);
        resolve();
      }, ms);
      signal?.addEventListener("abort", cancel, { once: true });
    }),
};

const LONGEST_BUSY_MS = 30;
let lastBreath = 0;

/**
 * For long work that awaits no real I/O: now and then it lets the event loop run, so that Ctrl-C, an abort or a
 * page's drawing gets through. Cheap enough to call on every step.
 */
export async function breathe(signal?: AbortSignal): Promise<void> {
  if (performance.now() - lastBreath > LONGEST_BUSY_MS) {
    // A message is used because browsers slow the timers of a hidden tab to one a second.
    await new Promise<void>((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = (): void => {
        port1.close();
        resolve();
      };
      port2.postMessage(0);
    });
    lastBreath = performance.now();
  }
  signal?.throwIfAborted();
}
