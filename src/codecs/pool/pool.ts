// The one pool of threads, which all discs and files share. Its buffers are its own: bytes are copied in and out.
import { breathe } from "../../core/index.js";
import type { JobOf, Order, Reply, ResultOf, TaskName } from "./tasks.js";
import { coreCount, Thread } from "./thread.js";

export interface TaskRequest<Name extends TaskName, Taken> {
  readonly task: Name;
  readonly job: JobOf<Name>;
  /** Joined, these are the task's input. They must stay as they are until the task has ended. */
  readonly input: readonly Uint8Array[];
  readonly outputBytes: number;
  /** `false` keeps the work on this thread. */
  readonly threads?: boolean;
  /** Copies out what is wanted, since `output` is used again as soon as this returns. */
  take(result: ResultOf<Name>, output: Uint8Array): Taken;
}
type Request = Omit<TaskRequest<TaskName, unknown>, "take">;

/** Each costs about 14 MB, and a conversion is to stay under 250. */
const MOST_THREADS = 6;
/** Orders that wait behind those in hand, so that a thread is seldom idle while this one is busy. */
const SPARE_ORDERS = 2;
/** A smaller task is done sooner than a thread could be asked. */
const SMALLEST_SENT_BYTES = 256 * 1024;
/** Enough for a usual task, so that any buffer will do for the next. Memory that is never touched costs nothing. */
const BUFFER_BYTES = 2.5 * 1024 * 1024;
const IDLE_MS = 2000;

/** Where no thread can run, as in some bundles and under Node's permission model, the calling thread does the work. */
class Pool {
  #mostThreads = coreCount() > 1 ? Math.min(coreCount(), MOST_THREADS) : 0;
  #threads: Thread[] = [];
  #buffers: ArrayBuffer[] = [];
  /** Tasks that wait for a thread to have room. */
  readonly #queue: (() => void)[] = [];
  #tasks: Promise<{ carryOut(order: Order): Promise<Reply> }> | undefined;
  #sent = 0;
  #nextId = 0;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  get width(): number {
    return this.#mostThreads === 0 ? 1 : this.#mostThreads + SPARE_ORDERS;
  }

  async run<Name extends TaskName, Taken>(request: TaskRequest<Name, Taken>): Promise<Taken> {
    const isSent = request.threads !== false && request.outputBytes >= SMALLEST_SENT_BYTES;
    const { buffer, result } = (isSent ? await this.#runThere(request) : undefined) ?? (await this.#runHere(request));
    try {
      return request.take(result as ResultOf<Name>, new Uint8Array(buffer, sizeOf(request.input), request.outputBytes));
    } finally {
      if (this.#buffers.length < this.width) this.#buffers.push(buffer);
    }
  }

  async #runHere(request: Request): Promise<Reply> {
    this.#tasks ??= import("./tasks.js");
    const { carryOut } = await this.#tasks;
    await breathe();
    return carryOut(this.#orderFor(request));
  }

  async #runThere(request: Request): Promise<Reply | undefined> {
    clearTimeout(this.#idleTimer);
    if (this.#sent++ >= this.width) await new Promise<void>((resume) => this.#queue.push(resume));
    try {
      const thread = this.#leastBusy();
      const reply = await thread?.run(this.#orderFor(request));
      if (!reply) this.#mostThreads = 0;
      return reply;
    } finally {
      this.#queue.shift()?.();
      if (--this.#sent === 0) this.#endWhenIdle();
    }
  }

  #leastBusy(): Thread | undefined {
    if (this.#mostThreads === 0) return undefined;
    this.#threads = this.#threads.filter(({ hasEnded }) => !hasEnded).sort((left, right) => left.load - right.load);
    const [best] = this.#threads;
    if (best?.load === 0 || this.#threads.length >= this.#mostThreads) return best;
    try {
      this.#threads.push(new Thread());
      return this.#threads.at(-1);
    } catch {
      return undefined;
    }
  }

  #orderFor({ task, job, input, outputBytes }: Request): Order {
    const inputBytes = sizeOf(input);
    const needed = inputBytes + outputBytes;
    const spare = this.#buffers.pop();
    const buffer = spare && spare.byteLength >= needed ? spare : new ArrayBuffer(Math.max(needed, BUFFER_BYTES));
    let at = 0;
    for (const part of input) {
      new Uint8Array(buffer).set(part, at);
      at += part.length;
    }
    return { id: this.#nextId++, task, job, buffer, inputBytes, outputBytes };
  }

  #endWhenIdle(): void {
    this.#idleTimer = setTimeout(() => {
      for (const thread of this.#threads) thread.end();
      [this.#threads, this.#buffers] = [[], []];
    }, IDLE_MS);
    this.#idleTimer.unref?.();
  }
}

const sizeOf = (parts: readonly Uint8Array[]): number => parts.reduce((total, part) => total + part.length, 0);

let pool: Pool | undefined;

function sharedPool(): Pool {
  pool ??= new Pool();
  return pool;
}

/** Runs a codec's task, on another thread if that is worth it. */
export function runTask<Name extends TaskName, Taken>(request: TaskRequest<Name, Taken>): Promise<Taken> {
  return sharedPool().run(request);
}

/** Tasks whose results are wanted in order, with just enough of them under way to keep every core busy. */
export class TaskLine<Result> {
  readonly #pending: Promise<Result>[] = [];

  /** Adds a task, and gives the oldest results, for which there is no more room. */
  async add(task: Promise<Result>): Promise<Result[]> {
    // Its failure is thrown when its turn comes.
    task.catch(() => {});
    this.#pending.push(task);
    // Beyond the pool's own width, so that one slow task does not leave the other threads without work.
    return Promise.all(this.#pending.splice(0, Math.max(0, this.#pending.length - sharedPool().width - 4)));
  }

  /** Gives all the results that are left. */
  finish(): Promise<Result[]> {
    return Promise.all(this.#pending.splice(0));
  }
}
