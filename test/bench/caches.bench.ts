import { cacheTrial } from "../drive/cache-models.js";
import type { Figure } from "./run.js";

/** The cache guard was mended on lower seeds. */
const FIRST_SEED = 1_000_000;
const DRIVES = 5000;

export async function measure(): Promise<Figure[]> {
  const [stale, refused] = [[], []];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + DRIVES; seed++) {
    const result = await cacheTrial(seed);
    if (result.stale > 0) stale.push(seed);
    if (result.cachedRounds > 0) refused.push(seed);
  }
  const unit = `of ${DRIVES} drives`;
  return [
    { name: "a cached read passed for a fresh one", value: stale.length, unit, detail: stale.join(" ") },
    { name: "no fresh read could be had", value: refused.length, unit, detail: refused.join(" ") },
  ];
}
