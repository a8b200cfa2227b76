import { execFileSync } from "node:child_process";
import { BUILT_CLI } from "../support/cli.js";
import type { Figure } from "./run.js";

const ROUNDS = 31;

function milliseconds(...args: string[]) {
  const start = performance.now();
  execFileSync(process.execPath, args);
  return performance.now() - start;
}

export async function measure(): Promise<Figure[]> {
  const rounds = Array.from({ length: ROUNDS }, () => [milliseconds("-e", "0"), milliseconds(BUILT_CLI, "--help")]);
  const [empty, ours] = [0, 1].map((side) => rounds.map((round) => round[side]).sort((a, b) => a - b)[ROUNDS >> 1]);
  const detail = `${ours.toFixed(0)} ms against ${empty.toFixed(0)} ms, median of ${ROUNDS}`;
  return [{ name: "discwire --help", value: ours / empty, unit: "x an empty Node", atMost: 2, detail }];
}
