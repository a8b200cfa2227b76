import { execFileSync } from "node:child_process";
import { lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32 } from "../../../protocol/crc.js";
import { Random } from "../../../sim/random.js";

export function makeTree(cwd: string, paths: string[], links: Record<string, string> = {}) {
  for (const [index, path] of paths.entries()) {
    mkdirSync(dirname(join(cwd, "tree", path)), { recursive: true });
    writeFileSync(join(cwd, "tree", path), new Random(index).bytes([0, 1, 2048, 2049, 70_000][index % 5]));
  }
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(cwd, "tree", path));
}

export function contents(folder: string, prefix = ""): string[] {
  return readdirSync(folder)
    .sort()
    .flatMap((name) => {
      const path = join(folder, name);
      if (lstatSync(path).isDirectory()) return contents(path, `${prefix}${name}/`);
      return `${prefix}${name} ${lstatSync(path).isSymbolicLink() ? readlinkSync(path) : crc32(readFileSync(path))}`;
    });
}

export const run = (cwd: string, line: string, input?: string) =>
  execFileSync(line.split(" ")[0], line.split(" ").slice(1), {
    cwd,
    input,
    stdio: "pipe",
    env: { ...process.env, LC_ALL: "C.UTF-8" },
  });
