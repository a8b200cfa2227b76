import { execFileSync } from "node:child_process";
import { simulatePlayer } from "../../sim/cdi/player.js";
import { connectPlayer } from "../../src/cdi/connect.js";
import { BUILT_CLI } from "../support/cli.js";
import type { Figure } from "./run.js";

const ROUNDS = 31;

function milliseconds(...args: string[]) {
  const start = performance.now();
  execFileSync(process.execPath, args);
  return performance.now() - start;
}

async function playerMs() {
  const start = performance.now();
  await using _player = await connectPlayer(simulatePlayer({ stub: "classic", start: "running" }).link, { join: true });
  return performance.now() - start;
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[ROUNDS >> 1];

export async function measure(): Promise<Figure[]> {
  const rounds = Array.from({ length: ROUNDS }, () => [milliseconds("-e", "0"), milliseconds(BUILT_CLI, "--help")]);
  const [empty, ours] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  const detail = `${ours.toFixed(0)} ms against ${empty.toFixed(0)} ms, median of ${ROUNDS}`;
  const players = [];
  for (let round = 0; round < ROUNDS; round++) players.push(await playerMs());
  return [
    { name: "discwire --help", value: ours / empty, unit: "x an empty Node", atMost: 2, detail },
    {
      name: "a simulated player, built and connected",
      value: median(players),
      unit: "ms",
      atMost: 20,
      detail: `the first of a process: ${players[0].toFixed(0)} ms`,
    },
  ];
}
