import { mixedFaultRip } from "../drive/mixed-faults.js";
import type { Figure } from "./run.js";

const RUNS = 1000;
/** The reader was tuned on lower seeds, which would flatter it. Move on again after mending what these show. */
const FIRST_SEED = 20_000;

export async function measure(): Promise<Figure[]> {
  const rips = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) rips.push(await mixedFaultRip(seed));
  return [false, true].flatMap((jitters) => {
    const own = rips.filter(({ faults }) => "jitter" in faults === jitters);
    const [name, unit] = [jitters ? "with jitter" : "without jitter", `of ${own.length} rips`];
    const wrong = own.filter(({ wrongButConfirmed }) => wrongButConfirmed > 0);
    const confirmed = own.filter(({ isConfirmed }) => isConfirmed);
    return [
      { name: `${name}: confirmed`, value: confirmed.length, unit },
      { name: "  confirmed, yet wrong", value: wrong.filter((rip) => rip.isConfirmed).length, unit, atMost: 0 },
      {
        name: "  unconfirmed, and wrong outside its doubts",
        value: wrong.filter((rip) => !rip.isConfirmed).length,
        unit,
      },
    ];
  });
}
