import { isDamage, type PceSaveFile } from "../../pce/index.js";
import { editPceSaveFile, importPceSave, readPceSaveFile, type SaveEdit, warnOfDamage } from "../../pce/index.node.js";
import { type Cli, usageError } from "../cli.js";
import { plural } from "../format.js";
import { type BramOptions, jobOptions } from "./options.js";

/** What a command did: its fields for `--json`, and its sentences. */
interface Outcome {
  readonly fields: Readonly<Record<string, unknown>>;
  readonly lines: readonly string[];
}

export function reportEdit(
  cli: Cli,
  file: string,
  { changed, backup }: Omit<SaveEdit<unknown>, "result">,
  { fields, lines }: Outcome,
  options: BramOptions,
): void {
  cli.report(options, { file, changed, backup: backup ?? null, ...fields }, () => [
    ...lines,
    ...(backup ? [`The old file is kept as ${backup}.`] : []),
    ...(changed ? [] : [`${file} is unchanged.`]),
  ]);
}

async function editInPlace(
  cli: Cli,
  file: string,
  options: BramOptions,
  change: (save: PceSaveFile) => Outcome,
): Promise<void> {
  const edit = await editPceSaveFile(cli.path(file), change, { backup: options.backup, signal: cli.signal });
  reportEdit(cli, file, edit, edit.result, options);
}

export async function put(
  cli: Cli,
  { file, source, name }: { readonly file: string; readonly source: string; readonly name?: string },
  options: BramOptions,
): Promise<void> {
  if (options.data && name === undefined) throw usageError("With --data, the save needs a name.");
  const edit = await importPceSave(cli.path(file), cli.path(source), { ...jobOptions(cli, options), name });
  const { entry, free } = edit.result;
  const lines = [`"${entry.name}" is in ${file}; ${plural(free, "byte")} free.`];
  reportEdit(cli, file, edit, { fields: { entry, free }, lines }, options);
}

export function remove(cli: Cli, file: string, names: readonly string[], options: BramOptions): Promise<void> {
  return editInPlace(cli, file, options, ({ ram }) => {
    const deleted = names.map((name) => ram.delete({ name, id: options.id }));
    warnOfDamage(file, ram.check(), cli.work);
    return { fields: { deleted, free: ram.free }, lines: deleted.map(({ name }) => `Deleted "${name}".`) };
  });
}

export async function repair(cli: Cli, file: string, options: BramOptions): Promise<void> {
  const mend = (save: PceSaveFile): Outcome => {
    const changes = save.repair(options);
    const problems = save.check().filter(isDamage);
    const lines = [...changes, ...problems.map(({ message }) => `Still damaged: ${message}`)];
    if (problems.length > 0) {
      cli.exitStatus = 1;
      lines.push("Use an older copy if there is one; --checksums makes games accept the data as it is.");
    }
    return { fields: { changes, problems }, lines: lines.length > 0 ? lines : ["Nothing needs repair."] };
  };
  if (!options.dryRun) return await editInPlace(cli, file, options, mend);
  reportEdit(cli, file, { changed: false, backup: undefined }, mend(await readPceSaveFile(cli.path(file))), options);
}
