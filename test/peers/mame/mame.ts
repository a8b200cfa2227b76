import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

// Debian puts it among the games.
process.env.PATH += `${delimiter}/usr/games`;

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const HEADLESS = "-noreadconfig -video none -sound none -nothrottle -skip_gameinfo -autoboot_delay 0".split(" ");

/** Runs a command line of MAME with one of the scripts here, and gives all that it prints. It may crash as it exits. */
export async function runMame([program, ...args]: readonly string[], script: string, cwd: string, env = {}) {
  const child = spawn(program, [...args, ...HEADLESS, "-autoboot_script", here(script)], {
    cwd,
    env: { ...process.env, ...env, HOME: cwd, SDL_VIDEODRIVER: "dummy", SDL_AUDIODRIVER: "dummy" },
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output: Buffer[] = [];
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => output.push(text));
  await once(child, "close");
  return Buffer.concat(output).toString();
}

export function compileBootCode(work: string) {
  const flags = "-m68000 -mpcrel -ffreestanding -Os -nostdlib -static -fno-jump-tables -fno-strict-aliasing".split(" ");
  const link = `-Wl,-T,${here("../../../firmware-stubs/flat.ld")},-z,noexecstack,--build-id=none`;
  const sources = [here("boot-start.S"), here("boot.c")];
  execFileSync("m68k-linux-gnu-gcc", [...flags, "-fno-tree-loop-distribute-patterns", link, ...sources, "-o", "boot"], {
    cwd: work,
  });
  execFileSync("m68k-linux-gnu-objcopy", ["-O", "binary", "-j", ".text", "boot", "boot.bin"], { cwd: work });
  return readFileSync(join(work, "boot.bin"));
}
