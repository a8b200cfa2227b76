// The work that may go to another thread. A task takes plain data and bytes, fills an output, and gives plain data.
import { encodeFlac } from "../flac.js";
import { packHunks } from "../hunks/pack-checked.js";
import { unpackHunks } from "../hunks/unpack.js";

const TASKS = { encodeFlac, packHunks, unpackHunks };

export type TaskName = keyof typeof TASKS;
export type JobOf<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type ResultOf<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

/** One run of a task. The buffer, which holds the input and then the output, travels to the thread and back. */
export interface Order {
  readonly id: number;
  readonly task: TaskName;
  readonly job: unknown;
  readonly buffer: ArrayBuffer;
  readonly inputBytes: number;
  readonly outputBytes: number;
}

export interface Reply {
  readonly id: number;
  readonly buffer: ArrayBuffer;
  readonly result: unknown;
}

export async function carryOut({ id, task, job, buffer, inputBytes, outputBytes }: Order): Promise<Reply> {
  const [input, output] = [new Uint8Array(buffer, 0, inputBytes), new Uint8Array(buffer, inputBytes, outputBytes)];
  return { id, buffer, result: await TASKS[task](job as never, input, output) };
}
