import { realpath } from "node:fs/promises";
import { isDiscwireError } from "../../../protocol/index.js";
import { safeFileName } from "../../core/index.js";
import { writeOutputFile } from "../../core/index.node.js";
import { type BramProblem, showWord } from "../../pce/index.js";
import { readPceSaveFile } from "../../pce/index.node.js";
import { type Cli, usageError } from "../cli.js";
import { plural, table } from "../format.js";
import type { BramOptions } from "./options.js";

interface Verdict {
  readonly file: string;
  readonly ok: boolean;
  readonly problems: readonly BramProblem[];
}

export const isDamage = ({ kind }: BramProblem): boolean => kind !== "note";

export function warnOfDamage(cli: Cli, file: string, problems: readonly BramProblem[]): void {
  for (const { message } of problems.filter(isDamage)) cli.warn(`${file}: ${message}`);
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
  warnOfDamage(cli, file, problems);
  if (problems.some(isDamage)) cli.exitStatus = 1;
}

async function judge(cli: Cli, file: string): Promise<Verdict> {
  try {
    const problems = (await readPceSaveFile(cli.path(file))).check();
    return { file, ok: !problems.some(isDamage), problems };
  } catch (error) {
    if (!isDiscwireError(error)) throw error;
    const message = [error.message, error.hint].filter(Boolean).join(" ");
    return { file, ok: false, problems: [{ code: error.code, kind: "structure", message }] };
  }
}

export async function check(cli: Cli, files: readonly string[], options: BramOptions): Promise<void> {
  const verdicts: Verdict[] = [];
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
  const entry = ram.entry({ name, id: options.id });
  const bytes = options.data ? ram.read(entry, options) : ram.exportEntry(entry, options);
  if (!entry.checksumOk) cli.warn(`"${entry.name}" fails its checksum.`);
  if (out === "-") return await cli.write(bytes);
  const target = out ?? safeFileName(`${entry.name || "save"}.${options.data ? "bin" : "entry"}`);
  if ((await realpath(cli.path(target)).catch(() => undefined)) === (await realpath(cli.path(file)))) {
    throw usageError(`Writing to ${target} would replace the save file itself.`, "Choose another name.");
  }
  await writeOutputFile(cli.path(target), bytes, options);
  cli.report(options, { file: target, entry }, () => [`Wrote "${entry.name}" to ${target}.`]);
}
