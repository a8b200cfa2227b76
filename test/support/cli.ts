import { spawn } from "node:child_process";
import { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { runCli } from "../../src/cli/run.js";

export const BUILT_CLI = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));

interface Options {
  cwd?: string;
  env?: Record<string, string>;
  stdin?: string | Uint8Array | Readable;
  signal?: AbortSignal;
}

function outcome(status: number | null, out: Buffer[], err: Buffer[]) {
  const bytes = Buffer.concat(out);
  const stdout = bytes.toString();
  return { status, bytes, stdout, stderr: Buffer.concat(err).toString(), json: () => JSON.parse(stdout) };
}

const collect = (chunks: Buffer[]) =>
  new Writable({
    write(chunk, _encoding, done) {
      chunks.push(Buffer.from(chunk));
      done();
    },
  });

/** Runs a command line in this process. */
export async function discwire(args: string[], { cwd = process.cwd(), env = {}, stdin = "", signal }: Options = {}) {
  const [out, err]: Buffer[][] = [[], []];
  const status = await runCli(args, {
    stdin: stdin instanceof Readable ? stdin : Readable.from([Buffer.from(stdin)]),
    stdout: collect(out),
    stderr: collect(err),
    env,
    cwd,
    signal: signal ?? new AbortController().signal,
  });
  return outcome(status, out, err);
}

/** Starts the built command as a process of its own. */
export function spawnDiscwire(args: string[], { cwd, env }: Pick<Options, "cwd" | "env"> = {}) {
  const child = spawn(process.execPath, [BUILT_CLI, ...args], { cwd, env: { ...process.env, ...env } });
  const [out, err]: Buffer[][] = [[], []];
  child.stdout.on("data", (chunk) => out.push(chunk));
  child.stderr.on("data", (chunk) => err.push(chunk));
  const finished = new Promise<ReturnType<typeof outcome>>((resolve) =>
    child.on("close", (status) => resolve(outcome(status, out, err))),
  );
  /** Resolves with the match once the output holds `pattern`; rejects if the process ends first. */
  const waitFor = (pattern: RegExp, stream: "stdout" | "stderr" = "stdout") =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(Buffer.concat(stream === "stdout" ? out : err).toString());
        if (match) resolve(match);
      };
      child[stream].on("data", look);
      look();
      finished.then(({ stderr }) => reject(new Error(`It ended without printing ${pattern}: ${stderr}`)));
    });
  return {
    child,
    finished,
    waitFor,
    firstLine: async () => (await waitFor(/^(.*)\n/))[1],
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await finished;
    },
  };
}
