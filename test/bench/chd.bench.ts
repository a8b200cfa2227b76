import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Random } from "../../sim/random.js";
import { rawSectors, same } from "../disc/images/support.js";
import { programData } from "../peers/images/content.js";
import { BUILT_CLI } from "../support/cli.js";
import type { Figure } from "./run.js";

const RUNS = 3;
const [DATA_SECTORS, AUDIO_SECTORS] = [40_000, 24_000];
const SHEET = `FILE "data.bin" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00
FILE "audio.bin" BINARY\nTRACK 02 AUDIO\nINDEX 00 00:00:00\nINDEX 01 00:02:00\n`;

/** Tones under enough noise that FLAC packs them to about 60%, like music. */
function music(sectors: number) {
  const random = new Random(1);
  const words = new Int16Array(sectors * 1176);
  for (let at = 0; at < words.length; at++) {
    words[at] = 9000 * Math.sin((at >> 1) / 11) + 5000 * Math.sin((at >> 1) / (at & 1 ? 3.1 : 3.2)) + random.below(400);
  }
  return new Uint8Array(words.buffer);
}

function timed(cwd: string, name: string, command: string[]) {
  for (const extension of ["cue", "bin"]) rmSync(join(cwd, `${name}.${extension}`), { force: true });
  execFileSync("time", ["-f", "%e %U %S", "-o", "time.txt", ...command], { cwd, stdio: "pipe" });
  const [seconds, user, system] = readFileSync(join(cwd, "time.txt"), "utf8").split(" ").map(Number);
  return { seconds, text: `${seconds} s (CPU ${(user + system).toFixed(2)} s)` };
}

export async function measure(): Promise<Figure[]> {
  const cwd = mkdtempSync(join(tmpdir(), "discwire-bench-"));
  try {
    writeFileSync(join(cwd, "data.bin"), rawSectors(programData(DATA_SECTORS)));
    writeFileSync(join(cwd, "audio.bin"), music(AUDIO_SECTORS));
    writeFileSync(join(cwd, "a.cue"), SHEET);
    execFileSync("chdman", ["createcd", "-i", "a.cue", "-o", "a.chd"], { cwd, stdio: "pipe" });
    const runs = Array.from({ length: RUNS }, () => [
      timed(cwd, "ours", [process.execPath, BUILT_CLI, "disc", "convert", "a.chd", "ours.cue"]),
      timed(cwd, "peer", ["chdman", "extractcd", "-i", "a.chd", "-o", "peer.cue", "-ob", "peer.bin"]),
    ]);
    if (!same(readFileSync(join(cwd, "ours.bin")), readFileSync(join(cwd, "peer.bin"))))
      throw new Error("The two .bin files differ.");
    const [ours, peer] = [0, 1].map((side) => runs.map((run) => run[side]).sort((a, b) => a.seconds - b.seconds)[0]);
    const detail = `best of ${RUNS}: ${ours.text}; chdman ${peer.text}`;
    return [
      {
        name: "CHD to BIN/CUE, 150 MB",
        value: ours.seconds / peer.seconds,
        unit: "of chdman's time",
        atMost: 1,
        detail,
      },
    ];
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
