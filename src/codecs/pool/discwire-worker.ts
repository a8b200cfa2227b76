// What each thread of the pool runs. The build makes it one file, which a bundler can copy like any other asset.
import { nodeBuiltin } from "../../core/index.js";
import { carryOut, type Order } from "./tasks.js";

const port: MessagePort =
  nodeBuiltin<{ parentPort: MessagePort }>("worker_threads")?.parentPort ?? (globalThis as never);

port.onmessage = async ({ data }: MessageEvent<Order>): Promise<void> => {
  // Without a reply, the pool does the work itself, and meets any error where it can be thrown.
  const reply = await carryOut(data).catch(() => undefined);
  port.postMessage(reply, reply ? [reply.buffer] : []);
};
