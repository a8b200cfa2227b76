/** Runs jobs one after another, for a device that can do one thing at a time. */
export class JobQueue {
  #tail: Promise<unknown> = Promise.resolve();

  /** A job whose signal fires while it waits is dropped at once. */
  run<Result>(job: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const drop = (): void => reject(signal?.reason);
      signal?.addEventListener("abort", drop, { once: true });
      this.#tail = this.#tail
        .then(() => {
          signal?.removeEventListener("abort", drop);
          signal?.throwIfAborted();
          return job();
        })
        .then(resolve, reject);
    });
  }
}
