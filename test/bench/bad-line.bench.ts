import { faultRun } from "../support/fault-run.js";
import type { Figure } from "./run.js";

const RUNS = 1000;

export async function measure(): Promise<Figure[]> {
  const counts: Record<string, number> = {};
  for (let seed = 0; seed < RUNS; seed++) {
    const { outcome } = await faultRun(seed);
    counts[outcome] = (counts[outcome] ?? 0) + 1;
  }
  const { verified = 0, WRONG = 0, HANG = 0, ...errors } = counts;
  const unit = `of ${RUNS} runs`;
  const detail = Object.entries(errors)
    .map(([code, count]) => `${count} ${code}`)
    .join(", ");
  return [
    { name: "wrong, yet reported as verified", value: WRONG, unit, atMost: 0 },
    { name: "hangs", value: HANG, unit, atMost: 0 },
    { name: "finished and verified", value: verified, unit, detail: `the rest: ${detail}` },
  ];
}
