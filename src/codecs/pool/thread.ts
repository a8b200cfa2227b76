import { nodeBuiltin } from "../../core/index.js";
import type { Order, Reply } from "./tasks.js";

/** What Node's threads and a browser's have in common, and Node's own ways to keep a program alive or let it end. */
interface AnyWorker {
  postMessage(order: Order, transfer: ArrayBuffer[]): void;
  terminate(): unknown;
  ref?(): void;
  unref?(): void;
}

interface NodeThreads {
  readonly Worker: new (
    address: URL,
    options: object,
  ) => AnyWorker & { on(event: string, listener: (reply?: Reply) => void): void };
}

/** `onReply` gets undefined when the thread has failed or ended. */
function startWorker(onReply: (reply: Reply | undefined) => void): AnyWorker {
  const address = new URL("./discwire-worker.js", import.meta.url);
  const node = nodeBuiltin<NodeThreads>("worker_threads");
  if (!node) {
    const worker = new Worker(address, { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply | undefined>): void => onReply(data);
    worker.onerror = (): void => onReply(undefined);
    return worker;
  }
  // Options such as --input-type and --inspect are meant for the main program, and would stop a thread from starting.
  const worker = new node.Worker(address, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 1 } });
  worker.on("message", onReply);
  for (const event of ["error", "exit"]) worker.on(event, () => onReply(undefined));
  return worker;
}

export function coreCount(): number {
  const node = nodeBuiltin<{ availableParallelism(): number }>("os");
  return node?.availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** One thread, and the orders that it has yet to answer. */
export class Thread {
  readonly #waiting = new Map<number, (reply: Reply | undefined) => void>();
  readonly #worker: AnyWorker = startWorker((reply) => (reply ? this.#answer(reply) : this.end()));

  get load(): number {
    return this.#waiting.size;
  }

  hasEnded = false;

  /** Undefined if the thread fails. */
  run(order: Order): Promise<Reply | undefined> {
    return new Promise((answer) => {
      this.#waiting.set(order.id, answer);
      this.#worker.ref?.();
      this.#worker.postMessage(order, [order.buffer]);
    });
  }

  end(): void {
    this.hasEnded = true;
    for (const answer of this.#waiting.values()) answer(undefined);
    this.#waiting.clear();
    void this.#worker.terminate();
  }

  #answer(reply: Reply): void {
    this.#waiting.get(reply.id)?.(reply);
    this.#waiting.delete(reply.id);
    // An idle thread must not keep the program alive.
    if (this.#waiting.size === 0) this.#worker.unref?.();
  }
}
