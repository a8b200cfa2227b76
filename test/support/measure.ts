import { execFileSync } from "node:child_process";
import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { BUILT_CLI } from "./cli.js";

/** Runs the built command under GNU time, with its output in `stdout.txt`. It throws unless the command succeeds. */
export function measureCommand(args: string[], cwd: string) {
  const stdout = openSync(join(cwd, "stdout.txt"), "w");
  try {
    const command = ["-f", "%e %U %S %M", "-o", "time.txt", process.execPath, BUILT_CLI, ...args];
    execFileSync("time", command, { cwd, stdio: ["ignore", stdout, "pipe"] });
  } finally {
    closeSync(stdout);
  }
  const [seconds, user, system, kibibytes] = readFileSync(join(cwd, "time.txt"), "utf8").split(" ").map(Number);
  return { seconds, processorSeconds: user + system, megabytes: (kibibytes * 1024) / 1e6 };
}
