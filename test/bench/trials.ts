import type { Figure } from "./run.js";

const REPORT_EVERY = 250;

/**
 * Runs seeded rips, and counts those that are confirmed and those with a wrong sample outside their doubts. The reader
 * was mended on seeds below `firstSeed`, which would flatter it. Move it on again after mending what these show.
 */
export async function ripTrial(rip, usual: { firstSeed: number; runs: number; mostWrong?: number }): Promise<Figure[]> {
  const runs = Number(process.env.DISCWIRE_BENCH_RIPS ?? usual.runs);
  const first = Number(process.env.DISCWIRE_BENCH_FIRST_SEED ?? usual.firstSeed);
  const rips = [];
  for (let seed = first; seed < first + runs; seed++) {
    const { faults, isConfirmed, wrongButConfirmed } = await rip(seed).catch((cause) => {
      throw new Error(`The rip of seed ${seed} failed.`, { cause });
    });
    rips.push({ seed, jitters: "jitter" in faults, isConfirmed, isWrong: wrongButConfirmed > 0 });
    if (wrongButConfirmed > 0)
      console.error(`Seed ${seed} has wrong samples outside its doubts: ${JSON.stringify(faults)}`);
    if (rips.length % REPORT_EVERY === 0) {
      const confirmed = rips.filter((each) => each.isConfirmed).length;
      console.error(`${confirmed} of ${rips.length} confirmed. To resume, set DISCWIRE_BENCH_FIRST_SEED=${seed + 1}.`);
    }
  }
  return [false, true].flatMap((jitters) => {
    const own = rips.filter((each) => each.jitters === jitters);
    const [name, unit] = [jitters ? "with jitter" : "without jitter", `of ${own.length} rips`];
    const wrong = own.filter(({ isWrong }) => isWrong).map(({ seed }) => seed);
    return [
      { name: `${name}: confirmed`, value: own.filter(({ isConfirmed }) => isConfirmed).length, unit },
      {
        name: "  wrong outside its doubts",
        value: wrong.length,
        unit,
        atMost: usual.mostWrong,
        detail: wrong.join(" "),
      },
    ];
  });
}
