#!/usr/bin/env node
import { runCli } from "./run.js";

// The global is used because importing `node:process` touches every one of its lazy getters, which slows start-up.
const stop = new AbortController();
for (const name of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const) {
  // The first signal lets the work tidy up; a second finds no handler and ends the process.
  process.once(name, () => stop.abort());
}

process.exitCode = await runCli(process.argv.slice(2), {
  get stdin() {
    return process.stdin;
  },
  stdout: process.stdout,
  stderr: process.stderr,
  env: process.env,
  cwd: process.cwd(),
  signal: stop.signal,
});
