import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { accurateRipEntriesOf } from "../../sim/services/checksums.js";
import { ripDisc } from "../../src/audio/rip/rip.node.js";
import { DRIVES, inDrive } from "../audio/support.js";
import { cdparanoia, DISC, ours } from "../peers/rip/contest.js";
import type { Figure } from "./run.js";

const SEEDS = Array.from({ length: Number(process.env.DISCWIRE_BENCH_SEEDS ?? 20) }, (_, seed) => seed + 1);
const sum = (results, field) => results.reduce((total, result) => total + result[field], 0);

async function contest(name, faults): Promise<Figure[]> {
  const [mine, theirs] = [[], []];
  for (const seed of SEEDS) {
    mine.push(await ours({ ...faults, seed }));
    theirs.push(await cdparanoia({ ...faults, seed }));
  }
  const [time, theirTime] = [mine, theirs].map((results) => sum(results, "seconds") / SEEDS.length);
  const shifted = (results) => results.filter(({ shift }) => shift !== 0).length;
  const shifts = faults.jitter ? `; shifted as a whole: ${shifted(mine)} rips, cdparanoia ${shifted(theirs)}` : "";
  const caveat = sum(theirs, "wrong") > 0 && faults.cacheSectors ? ", in which it re-reads only its cache" : "";
  const detail = `${time.toFixed(2)} s against ${theirTime.toFixed(2)} s${caveat}`;
  return [
    { name: `${name}: drive time`, value: time / theirTime, unit: "of cdparanoia's", atMost: 0.9, detail },
    {
      name: `${name}: wrong`,
      value: sum(mine, "wrong"),
      unit: "samples",
      atMost: 0,
      detail: `cdparanoia ${sum(theirs, "wrong")}, over ${SEEDS.length} seeds${shifts}`,
    },
  ];
}

async function rip(faults, options) {
  const folder = mkdtempSync(join(tmpdir(), "discwire-"));
  try {
    const { loaded, seconds } = await inDrive(DISC, faults);
    const began = process.cpuUsage();
    if (!(await ripDisc(loaded, folder, options)).ok) throw new Error("The rip was not confirmed.");
    const { user, system } = process.cpuUsage(began);
    return { seconds: seconds(), cpu: (user + system) / 1e6 };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The disc is one minute long. Drive time is simulated, so it is the same on every machine. */
export async function measure(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [name, faults] of Object.entries(DRIVES)) figures.push(...(await contest(name, faults)));
  const { seconds } = await rip({}, { checksums: await accurateRipEntriesOf(DISC) });
  const theirs = (await cdparanoia({})).seconds;
  const detail = `${seconds.toFixed(2)} s against ${theirs.toFixed(2)} s`;
  figures.push({
    name: "matching checksum: drive time",
    value: seconds / theirs,
    unit: "of cdparanoia's",
    atMost: 0.5,
    detail,
  });
  for (const format of ["wav", "flac"]) {
    const { cpu } = await rip(DRIVES["scratches without C2"], { format });
    figures.push({
      name: `a scratched minute to ${format}`,
      value: cpu,
      unit: "s of CPU",
      atMost: 2,
      detail: "with the simulator's",
    });
  }
  return figures;
}
