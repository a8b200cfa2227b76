import { parentPort } from "node:worker_threads";
import { HunkDecoder, type HunkJob } from "./hunks.js";
import { inflateAtMost } from "./inflate.node.js";

const decoder = new HunkDecoder(inflateAtMost);

parentPort?.on("message", async ({ id, job }: { id: number; job: HunkJob }) => {
  const result = await decoder.run(job);
  parentPort?.postMessage({ id, result }, [result.bytes.buffer]);
});
