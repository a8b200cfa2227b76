import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { rawSectors, same, sheetOf } from "../disc/images/support.js";
import { programData } from "../peers/images/content.js";
import { BUILT_CLI } from "../support/cli.js";
import type { Figure } from "./run.js";

const SECTORS = 64_000;

function timed(cwd: string, command: string[]) {
  execFileSync("time", ["-f", "%U %S %M", "-o", "time.txt", ...command], { cwd, stdio: "pipe" });
  const [user, system, kilobytes] = readFileSync(join(cwd, "time.txt"), "utf8").split(" ").map(Number);
  return { seconds: user + system, megabytes: kilobytes / 1000 };
}

export async function measure(): Promise<Figure[]> {
  const cwd = mkdtempSync(join(tmpdir(), "discwire-bench-"));
  try {
    const bin = rawSectors(programData(SECTORS));
    writeFileSync(join(cwd, "a.bin"), bin);
    writeFileSync(join(cwd, "a.cue"), sheetOf(["a.bin", "MODE1/2352"]));
    execFileSync("zip", ["-q", "a.zip", "a.cue", "a.bin"], { cwd });
    const ours = timed(cwd, [process.execPath, BUILT_CLI, "disc", "convert", "a.zip", "ours.cue"]);
    const peer = timed(cwd, ["unzip", "-q", "a.zip", "-d", "peer"]);
    if (!same(readFileSync(join(cwd, "ours.bin")), bin)) throw new Error("The .bin differs from its original.");
    const detail = `${ours.seconds.toFixed(2)} s; unzip ${peer.seconds.toFixed(2)} s`;
    return [
      { name: "Zip to BIN/CUE, 150 MB", value: ours.seconds / peer.seconds, unit: "of unzip's CPU time", detail },
      { name: "Its peak memory", value: ours.megabytes, unit: "MB", atMost: 200 },
    ];
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
