import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Random } from "../../sim/random.js";
import { BUILT_CLI } from "../support/cli.js";
import type { Figure } from "./run.js";

const MB = 1_000_000;
/** Each step reads what the one before it wrote, which is then removed to spare the disk. */
const STEPS = [
  { name: "convert ISO to BIN/CUE", args: ["convert", "a.iso", "b.cue"], done: "a.iso" },
  { name: "verify BIN/CUE", args: ["verify", "b.cue"] },
  { name: "convert BIN/CUE to ISO", args: ["convert", "b.cue", "c.iso"], done: "c.iso" },
  { name: "extract BIN/CUE", args: ["extract", "b.cue", "out"], done: "out" },
  { name: "convert BIN/CUE to CHD", args: ["convert", "b.cue", "b.chd"] },
  { name: "convert CHD to BIN/CUE", args: ["convert", "b.chd", "d.cue"], done: "d.bin" },
  { name: "verify CHD", args: ["verify", "b.chd"] },
  { name: "extract CHD", args: ["extract", "b.chd", "out"] },
];

/** GNU time reports the peak resident set in KiB. */
function peakMegabytes(args: string[], cwd: string) {
  const command = ["-f", "%M", "-o", "peak.txt", process.execPath, BUILT_CLI, "disc", ...args];
  execFileSync("time", command, { cwd, stdio: "pipe" });
  return (Number(readFileSync(join(cwd, "peak.txt"), "utf8")) * 1024) / MB;
}

/** Half of the disc is one file and half is files of a megabyte. */
function makeIso(cwd: string, megabytes: number) {
  const noise = new Random(1).bytes(MB);
  mkdirSync(join(cwd, "tree"));
  for (let at = 0; at < megabytes / 2; at++) {
    writeFileSync(join(cwd, `tree/${at}.dat`), noise);
    writeFileSync(join(cwd, "tree/large.dat"), noise, { flag: "a" });
  }
  execFileSync("genisoimage", ["-quiet", "-R", "-o", "a.iso", "tree"], { cwd });
  rmSync(join(cwd, "tree"), { recursive: true });
}

function peaksFor(megabytes: number) {
  const cwd = mkdtempSync(join(tmpdir(), "discwire-bench-"));
  try {
    makeIso(cwd, megabytes);
    return STEPS.map(({ args, done }) => {
      const peak = peakMegabytes(args, cwd);
      if (done) rmSync(join(cwd, done), { recursive: true });
      return peak;
    });
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

export async function measure(): Promise<Figure[]> {
  const [small, large] = [peaksFor(70), peaksFor(700)];
  return STEPS.flatMap(({ name }, at) => [
    { name: `${name}, 700 MB`, value: large[at], unit: "MB", atMost: 200 },
    {
      name: `${name}, against 70 MB`,
      value: large[at] / small[at],
      unit: "times",
      atMost: 1.5,
      detail: `${small[at].toFixed(0)} MB for 70 MB`,
    },
  ]);
}
