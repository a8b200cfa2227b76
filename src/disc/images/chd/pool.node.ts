import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { HunkDecoder, type HunkJob, type HunkResult, type HunkRunner } from "./hunks.js";
import { inflateAtMost } from "./inflate.node.js";

/** Each costs about 20 MB, and a conversion is to stay under 200. */
const MOST_THREADS = 3;
/** A smaller job is done sooner than a thread could be asked. */
const SMALLEST_SENT_BYTES = 256 * 1024;

/** One thread and the jobs that it has yet to answer. */
class Thread {
  readonly waiting = new Map<number, (result: HunkResult | undefined) => void>();
  hasEnded = false;
  // Options such as --input-type and --inspect are meant for the main program, and would stop a thread from starting.
  readonly #worker = new Worker(new URL("./worker.node.js", import.meta.url), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 3 },
  });
  #nextId = 0;

  constructor() {
    this.#worker.on("message", ({ id, result }: { id: number; result: HunkResult }) => {
      this.waiting.get(id)?.(result);
      this.waiting.delete(id);
      // A disc that is never closed must not keep the program alive.
      if (this.waiting.size === 0) this.#worker.unref();
    });
    this.#worker.on("error", () => {});
    this.#worker.on("exit", () => {
      this.hasEnded = true;
      for (const answer of this.waiting.values()) answer(undefined);
    });
  }

  /** Undefined if the thread has ended. */
  async run(job: HunkJob): Promise<HunkResult | undefined> {
    if (this.hasEnded) return undefined;
    return new Promise((answer) => {
      this.waiting.set(this.#nextId, answer);
      this.#worker.ref();
      this.#worker.postMessage({ id: this.#nextId++, job });
    });
  }

  async close(): Promise<void> {
    await this.#worker.terminate();
  }
}

/** Unpacks large jobs on threads, started on demand. Where none can run, as in a bundle, this thread does the work. */
export class HunkPool {
  readonly #here = new HunkDecoder(inflateAtMost);
  readonly #threads: Thread[] = [];
  #most: number;

  constructor(usesThreads = true) {
    this.#most = usesThreads && availableParallelism() > 1 ? Math.min(MOST_THREADS, availableParallelism()) : 0;
  }

  readonly run: HunkRunner = async (job) => {
    const isLarge = job.hunks.length * job.hunkBytes >= SMALLEST_SENT_BYTES;
    const result = (isLarge ? await this.#leastBusy()?.run(job) : undefined) ?? (await this.#here.run(job));
    return result;
  };

  async close(): Promise<void> {
    this.#most = 0;
    await Promise.all(this.#threads.map((thread) => thread.close()));
  }

  #leastBusy(): Thread | undefined {
    const [best] = this.#threads.toSorted((left, right) => left.waiting.size - right.waiting.size);
    if (best?.waiting.size === 0 || this.#threads.length >= this.#most) return best;
    try {
      this.#threads.push(new Thread());
    } catch {
      // Node's permission model can forbid threads.
      this.#most = 0;
    }
    return this.#threads.at(-1);
  }
}
