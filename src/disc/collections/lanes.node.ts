// Examines several discs at once: one on this thread, and one on each worker.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { AbortOptions } from "../../core/index.js";
import { type ExamineSettings, examineFile, type Outcome } from "./examine-file.node.js";

/** Each takes about 50 MB, and a collection is to stay under 250. */
const MOST_LANES = 3;

export const defaultLanes = (): number => Math.min(MOST_LANES, availableParallelism());

class Thread {
  readonly #worker: Worker;
  #answer: (message: unknown) => void = () => {};
  #hasEnded = false;

  constructor(settings: ExamineSettings) {
    // Options such as --input-type and --inspect are meant for the main program, and would stop a thread from starting.
    this.#worker = new Worker(new URL("./worker.node.js", import.meta.url), {
      workerData: settings,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.#worker.on("message", (message) => this.#answer(message));
    this.#worker.on("error", () => {});
    this.#worker.on("exit", () => {
      this.#hasEnded = true;
      this.#answer(undefined);
    });
  }

  /** Undefined if the thread has ended. */
  nextMessage(): Promise<unknown> {
    return new Promise((answer) => {
      this.#answer = answer;
      if (this.#hasEnded) answer(undefined);
    });
  }

  examine(path: string): Promise<Outcome | undefined> {
    this.#worker.postMessage(path);
    return this.nextMessage() as Promise<Outcome | undefined>;
  }

  async close(): Promise<void> {
    await this.#worker.terminate();
  }
}

function startThreads(count: number, settings: ExamineSettings): Thread[] {
  const threads: Thread[] = [];
  try {
    while (threads.length < count) threads.push(new Thread(settings));
  } catch {
    // Node's permission model can forbid threads.
  }
  return threads;
}

/** Where no thread can run, as in a program's own bundle, this one does all the work. `onOutcome` hears in any order. */
export async function examineAll(
  paths: readonly string[],
  given: ExamineSettings,
  options: AbortOptions & { readonly lanes: number; onOutcome(index: number, outcome: Outcome): void },
): Promise<void> {
  const lanes = Math.min(options.lanes, paths.length);
  const settings = { ...given, opening: { ...given.opening, threads: paths.length === 1 && options.lanes > 1 } };
  const waiting = [...paths.keys()].reverse();
  const threads = startThreads(lanes - 1, settings);
  const busy = new Set<Promise<unknown>>();
  const stop = new AbortController();
  const abort = (reason: unknown): void => {
    stop.abort(reason);
    for (const thread of threads) void thread.close();
  };
  const onAbort = (): void => abort(options.signal?.reason);
  options.signal?.addEventListener("abort", onAbort);

  const onThread = async (thread: Thread, index: number): Promise<boolean> => {
    const outcome = await thread.examine(paths[index]!);
    if (outcome && !stop.signal.aborted) options.onOutcome(index, outcome);
    else waiting.push(index);
    return outcome !== undefined;
  };
  const feed = async (thread: Thread): Promise<void> => {
    for (let isAlive = await thread.nextMessage(); isAlive && waiting.length > 0 && !stop.signal.aborted; ) {
      const job = onThread(thread, waiting.pop()!).catch(abort);
      busy.add(job);
      isAlive = await job;
      busy.delete(job);
    }
  };
  for (const thread of threads) void feed(thread);
  try {
    options.signal?.throwIfAborted();
    while (waiting.length > 0 || busy.size > 0) {
      const index = waiting.pop();
      if (index === undefined) await Promise.race(busy);
      else options.onOutcome(index, await examineFile(paths[index]!, settings, { signal: stop.signal }));
      stop.signal.throwIfAborted();
    }
  } finally {
    options.signal?.removeEventListener("abort", onAbort);
    stop.abort();
    await Promise.all(threads.map((thread) => thread.close()));
  }
}
