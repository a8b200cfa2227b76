import { isDiscwireError } from "../../../protocol/index.js";
import { safeFileName } from "../../core/index.js";
import { type BramProblem, isDamage, showWord } from "../../pce/index.js";
import { bytesOfSave, checkPceSaveFile, exportPceSave, readPceSaveFile, warnOfDamage } from "../../pce/index.node.js";
import { adviceFor } from "../advice/index.js";
import { type Cli, usageError } from "../cli.js";
import { plural, table } from "../format.js";
import { type BramOptions, jobOptions } from "./options.js";

interface FileVerdict {
  readonly file: string;
  readonly ok: boolean;
  readonly problems: readonly BramProblem[];
}

export async function list(cli: Cli, file: string, options: BramOptions): Promise<void> {
  const save = await readPceSaveFile(cli.path(file));
  const { ram, layout, compression } = save;
  const { capacity, free, formatted } = ram;
  const entries = ram.list();
  const problems = save.check();
  cli.report(options, { capacity, free, entries, formatted, layout, compression, problems }, () => {
    const rows = entries.map(({ id, name, size, checksumOk }) => [showWord(id), name, size, checksumOk ? "ok" : "BAD"]);
    const summary = `${plural(entries.length, "save")}, ${free} of ${capacity} bytes free.`;
    return rows.length > 0 ? [...table([["Id", "Name", "Bytes", "Checksum"], ...rows]), summary] : [summary];
  });
  warnOfDamage(file, problems, cli.work);
  if (problems.some(isDamage)) cli.exitStatus = 1;
}

async function judge(cli: Cli, file: string): Promise<FileVerdict> {
  const { ok, problems, error } = await checkPceSaveFile(cli.path(file));
  const advice = error && adviceFor(error, cli.advice);
  const advised = (problem: BramProblem): BramProblem => ({ ...problem, message: `${problem.message} ${advice}` });
  return { file, ok, problems: advice ? problems.map(advised) : problems };
}

export async function check(cli: Cli, files: readonly string[], options: BramOptions): Promise<void> {
  const verdicts: FileVerdict[] = [];
  for (const file of files) {
    cli.signal.throwIfAborted();
    verdicts.push(await judge(cli, file));
  }
  const ok = verdicts.every((verdict) => verdict.ok);
  cli.report(options, { ok, files: verdicts }, () =>
    verdicts.flatMap((verdict) => [
      `${verdict.file}: ${verdict.ok ? "ok" : "FAILED"}`,
      ...verdict.problems.map((problem) => `  ${isDamage(problem) ? "" : "Note: "}${problem.message}`),
    ]),
  );
  if (!ok) cli.exitStatus = 1;
}

export async function get(
  cli: Cli,
  { file, name, out }: { readonly file: string; readonly name: string; readonly out?: string },
  options: BramOptions,
): Promise<void> {
  if (out === "-" && options.json) throw usageError("The save and --json cannot both go to standard output.");
  const { ram } = await readPceSaveFile(cli.path(file));
  const listed = ram.entry({ name, id: options.id });
  if (out === "-") return await cli.write(bytesOfSave(ram, listed, jobOptions(cli, options)));
  const target = out ?? safeFileName(`${listed.name || "save"}.${options.data ? "bin" : "entry"}`);
  const entry = await exportPceSave(cli.path(file), listed, cli.path(target), jobOptions(cli, options)).catch(
    (error: unknown) => {
      if (!isDiscwireError(error, "file-is-input")) throw error;
      throw usageError(`Writing to ${target} would replace the save file itself.`, "Choose another name.");
    },
  );
  cli.report(options, { file: target, entry }, () => [`Wrote "${entry.name}" to ${target}.`]);
}
