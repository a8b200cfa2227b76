import { JobQueue } from "../core/index.js";
import type { Drive } from "./drive.js";

const queues = new WeakMap<Drive, JobQueue>();

/**
 * Runs a job that reads and re-reads, with no other such job in between. Another reader's commands would refill the
 * cache that it has emptied, and make an answer from the cache take as long as one from the disc.
 */
export function exclusively<Result>(drive: Drive, job: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
  const queue = queues.get(drive) ?? new JobQueue();
  queues.set(drive, queue);
  return queue.run(job, signal);
}
