import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { runTask, TaskLine } from "../../src/codecs/pool/pool.js";
import { noise, same } from "../disc/images/support.js";

const BYTES = 300_000;
const STORED = { hunkBytes: BYTES, hunks: [{ codec: "", offset: 0, length: BYTES }] };

test("tasks end in the order of their line, and leave the caller's bytes alone", async () => {
  const inputs = Array.from({ length: 40 }, (_, seed) => noise(1, 1, 100).with(0, seed));
  const rest = new Uint8Array(BYTES - 100);
  const [line, results] = [new TaskLine<Uint8Array>(), [] as Uint8Array[]];
  for (const input of inputs) {
    const take = (_, output: Uint8Array) => output.slice(0, 100);
    results.push(
      ...(await line.add(
        runTask({ task: "unpackHunks", job: STORED, input: [input, rest], outputBytes: BYTES, take }),
      )),
    );
    expect(inputs.indexOf(input) - results.length).toBeLessThan(20);
  }
  results.push(...(await line.finish()));
  expect(results.map((result, at) => result[0] === at && same(result, inputs[at]))).toEqual(inputs.map(() => true));
});

/** Runs the built pool in a program of its own, as if on three cores. `change` may alter its threads. */
async function threadsAfter(change: string) {
  const script = `
    import os from "node:os";
    import threads from "node:worker_threads";
    os.availableParallelism = () => 3;
    const [Real, counts] = [threads.Worker, { started: 0, answers: 0 }];
    threads.Worker = class extends Real {
      constructor(...args) {
        super(...args);
        counts.started++;
        this.on("message", () => counts.answers++);
        ${change}
      }
    };
    const { runTask } = await import(${JSON.stringify(new URL("../../dist/src/codecs/pool/pool.js", import.meta.url))});
    const run = (_, at) => runTask({
      task: "unpackHunks",
      job: ${JSON.stringify(STORED)},
      input: [new Uint8Array(${BYTES}).fill(at)],
      outputBytes: ${BYTES},
      take: (_, output) => output.at(-1),
    });
    const results = await Promise.all(Array.from({ length: 10 }, run));
    console.log(JSON.stringify({ results: results.join(""), ...counts }));`;
  return JSON.parse((await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script])).stdout);
}

test("there is a thread for each core, and they let the program end", async () => {
  expect(await threadsAfter("")).toEqual({ results: "0123456789", started: 3, answers: 10 });
});

test("the calling thread does the work of threads that die", async () => {
  expect(await threadsAfter("this.postMessage = () => this.terminate();")).toMatchObject({
    results: "0123456789",
    answers: 0,
  });
});
