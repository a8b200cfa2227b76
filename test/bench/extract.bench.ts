import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Random } from "../../sim/random.js";
import { BUILT_CLI } from "../support/cli.js";
import type { Figure } from "./run.js";

const FILES = 3000;
const TOTAL_BYTES = 400_000_000;
const ROUNDS = 5;

/** Sizes are skewed, as on real discs: many small files and a few large ones. */
function makeImage(cwd: string) {
  const random = new Random(1);
  const weights = Array.from({ length: FILES }, () => random.next() ** 4);
  const scale = TOTAL_BYTES / weights.reduce((sum, weight) => sum + weight);
  const noise = random.bytes(Math.ceil(scale));
  for (const [index, weight] of weights.entries()) {
    mkdirSync(join(cwd, `tree/folder${index % 60}`), { recursive: true });
    writeFileSync(join(cwd, `tree/folder${index % 60}/file${index}.dat`), noise.subarray(0, Math.ceil(weight * scale)));
  }
  execFileSync("genisoimage", ["-quiet", "-R", "-o", "a.iso", "tree"], { cwd });
}

export async function measure(): Promise<Figure[]> {
  const cwd = mkdtempSync(join(tmpdir(), "discwire-bench-"));
  const seconds = (program: string, ...args: string[]) => {
    rmSync(join(cwd, "out"), { recursive: true, force: true });
    mkdirSync(join(cwd, "out"));
    execFileSync("sync");
    const start = performance.now();
    execFileSync(program, args, { cwd });
    return (performance.now() - start) / 1000;
  };
  try {
    makeImage(cwd);
    const rounds = Array.from({ length: ROUNDS }, () => [
      seconds("bsdtar", "-xf", "a.iso", "-C", "out"),
      seconds(process.execPath, BUILT_CLI, "disc", "extract", "a.iso", "out"),
    ]);
    execFileSync("diff", ["-r", "tree", "out"], { cwd });
    const [peer, ours] = [0, 1].map(
      (side) => rounds.map((round) => round[side]).sort((left, right) => left - right)[ROUNDS >> 1],
    );
    const detail = `${ours.toFixed(2)} s against ${peer.toFixed(2)} s, median of ${ROUNDS}`;
    return [{ name: "3,000 files, 400 MB", value: ours / peer, unit: "x bsdtar", detail }];
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
