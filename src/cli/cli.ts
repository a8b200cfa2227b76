import { resolve } from "node:path";
import type { Readable, Writable } from "node:stream";
import { DiscwireError } from "../../protocol/index.js";
import { type Progress, printable, type Warning, type WorkOptions } from "../core/index.js";
import { explainFileError, systemCodeOf, type WriteOptions } from "../core/index.node.js";
import { ADVICE, type Advice, adviceFor } from "./advice/index.js";
import { ProgressLine } from "./progress-line.js";

export type Output = Writable & { readonly isTTY?: boolean; readonly columns?: number };
export type Input = Readable & { readonly isTTY?: boolean; setRawMode?(raw: boolean): unknown };

/** What a command may use of its process, so that tests can run commands without starting one. */
export interface CliStreams {
  readonly stdin: Input;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly cwd: string;
  readonly signal: AbortSignal;
}

/** A mistake in the command line: exit status 2. */
export function usageError(message: string, hint?: string): DiscwireError {
  return new DiscwireError("usage", message, { hint });
}

/** JSON that a terminal will not obey: plain JSON leaves these characters raw. */
export function safeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A command's way to the user: results on standard output, all else on standard error, no control codes on either. */
export class Cli {
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: CliStreams["env"];
  /** Fires on Ctrl-C. */
  readonly signal: AbortSignal;
  readonly progressLine: ProgressLine;
  /** Set to 1 by a command that ran to its end with a result that is bad or unverified. */
  exitStatus = 0;
  /** The file in which the next port or drive that is opened is recorded. */
  recordTo: string | undefined;
  /** Set while the command's result, or else its failure, is still to be printed as JSON. */
  owesJson = false;
  /** A command whose flags differ from the usual ones puts its own table first. */
  readonly advice: Advice[] = [...ADVICE];
  readonly #inputs: string[] = [];
  #outputError: unknown;

  constructor(private readonly streams: CliStreams) {
    ({ stdout: this.stdout, stderr: this.stderr, env: this.env, signal: this.signal } = streams);
    this.recordTo = this.env.DISCWIRE_RECORD || undefined;
    this.progressLine = new ProgressLine(this.stderr);
    this.stdout.on("error", (error) => {
      this.#outputError ??= error;
    });
    this.stderr.on("error", () => {});
  }

  get stdin(): Input {
    return this.streams.stdin;
  }

  /** The options that tie a long library call to this terminal. */
  get work(): Required<WorkOptions> {
    return {
      signal: this.signal,
      onProgress: (progress: Progress) => this.progressLine.show(progress),
      onWarning: (warning: Warning) => this.warn([warning.message, adviceFor(warning, this.advice)].join(" ").trim()),
    };
  }

  /** A path from the command line, made absolute. */
  path(...parts: string[]): string {
    return resolve(this.streams.cwd, ...parts);
  }

  /** Like `path`, for a file that the command reads, and so must never replace. */
  input(path: string): string {
    this.#inputs.push(this.path(path));
    return this.path(path);
  }

  /** The options of a call that writes files. They cover every `input` so far. */
  writing({ force }: { readonly force?: boolean } = {}): Required<WorkOptions> & WriteOptions {
    return { ...this.work, force, inputs: this.#inputs };
  }

  /** Lines of the result. */
  print(...lines: (string | readonly string[])[]): void {
    this.#lines(this.stdout, lines.flat());
  }

  /** The result: `value` with `--json`, otherwise the lines that `describe` gives. */
  report(options: { readonly json?: boolean }, value: unknown, describe: () => readonly string[]): void {
    if (!options.json) {
      this.#lines(this.stdout, describe());
      return;
    }
    this.#lines(this.stdout, safeJson(value, 2).split("\n"));
  }

  /** Raw bytes of the result. It waits for a slow reader, and rejects with `output-closed` once the reader has gone. */
  async write(bytes: Uint8Array | string): Promise<void> {
    if (bytes.length > 0) this.owesJson = false;
    const failure = await new Promise((done) => this.stdout.write(bytes, done));
    const error = this.#outputError ?? failure;
    if (!error) return;
    if (systemCodeOf(error) === "EPIPE") throw new DiscwireError("output-closed", "Standard output was closed.");
    throw explainFileError(error, "write", "standard output");
  }

  note(...lines: string[]): void {
    this.#lines(this.stderr, lines);
  }

  warn(message: string): void {
    this.note(`Warning: ${message}`);
  }

  error(error: DiscwireError): void {
    const hint = adviceFor(error, this.advice);
    this.note(`Error: ${error.message}`, ...(hint ? [hint] : []));
  }

  /** Tells a program that asked for JSON why it gets no report. */
  reportFailure(error: DiscwireError): void {
    const { code, message } = error;
    const failure = { error: { code, message, hint: adviceFor(error, this.advice) ?? null } };
    if (this.owesJson) this.report({ json: true }, failure, () => []);
  }

  /** Waits for the result to be written, so that a full disk is not taken for success. */
  async finish(): Promise<void> {
    this.progressLine.clear();
    await this.write("").catch((error: unknown) => {
      if (!(error instanceof DiscwireError && error.code === "output-closed")) throw error;
    });
  }

  #lines(output: Output, lines: readonly string[]): void {
    this.progressLine.clear();
    if (output === this.stdout && lines.length > 0) this.owesJson = false;
    output.write(lines.map((line) => `${printable(line)}\n`).join(""));
  }
}
