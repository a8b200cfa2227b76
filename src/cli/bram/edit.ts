import { DiscwireError } from "../../../protocol/index.js";
import { type BramEntry, describeEntry, isEntryFile, PceSaveFile } from "../../pce/index.js";
import { editPceSaveFile, readPceSaveFile, readSaveBytes, type SaveEdit } from "../../pce/index.node.js";
import { type Cli, usageError } from "../cli.js";
import { plural } from "../format.js";
import { isDamage, warnOfDamage } from "./inspect.js";
import type { BramOptions } from "./options.js";

/** What a command did: its fields for `--json`, and its sentences. */
export interface Outcome {
  readonly fields: Readonly<Record<string, unknown>>;
  readonly lines: readonly string[];
}

export function reportEdit(cli: Cli, file: string, edit: SaveEdit<Outcome>, options: BramOptions): void {
  const { result, changed, backup } = edit;
  cli.report(options, { file, changed, backup: backup ?? null, ...result.fields }, () => [
    ...result.lines,
    ...(backup ? [`The old file is kept as ${backup}.`] : []),
    ...(changed ? [] : [`${file} is unchanged.`]),
  ]);
}

export async function editInPlace(
  cli: Cli,
  file: string,
  options: BramOptions & { readonly allowUnformatted?: boolean },
  change: (save: PceSaveFile) => Outcome,
): Promise<void> {
  const { backup, allowUnformatted } = options;
  const edit = await editPceSaveFile(cli.path(file), change, { backup, allowUnformatted, signal: cli.signal });
  reportEdit(cli, file, edit, options);
}

/** The entry that `source` is, or that it holds if it is a whole save file. */
async function entryFrom(
  bytes: Uint8Array,
  source: string,
  name: string | undefined,
  options: BramOptions,
): Promise<Uint8Array> {
  if (isEntryFile(bytes)) {
    const entry = describeEntry(bytes, 0);
    if ((name ?? entry.name).trimEnd() === entry.name && (options.id ?? entry.id) === entry.id) return bytes;
    throw usageError(
      `${source} holds "${entry.name}", with its own id.`,
      "To rename a save, get and put it with --data.",
    );
  }
  const { ram } = await PceSaveFile.parse(bytes, { name: source }).catch((error: unknown) => {
    if (!(error instanceof DiscwireError) || error.hint) throw error;
    throw new DiscwireError(error.code, error.message, { hint: "For bare data, give the save's name and add --data." });
  });
  if (name !== undefined) return ram.exportEntry({ name, id: options.id }, options);
  ram.assertEditable();
  const [only, ...more] = ram.list();
  if (only && more.length === 0) return ram.exportEntry({ name: only.name, id: options.id }, options);
  throw usageError(`${source} holds ${plural(ram.list().length, "save")}.`, "Name one, or use `discwire bram merge`.");
}

function putData({ ram }: PceSaveFile, name: string, data: Uint8Array, { id, force }: BramOptions): BramEntry {
  if (force || !ram.find({ name, id })) return ram.write({ name, id }, data);
  throw new DiscwireError("bram-save-exists", `A save named "${name}" is already there.`, {
    hint: "Add --force to replace it.",
  });
}

export async function put(
  cli: Cli,
  { file, source, name }: { readonly file: string; readonly source: string; readonly name?: string },
  options: BramOptions,
): Promise<void> {
  if (options.data && name === undefined) throw usageError("With --data, the save needs a name.");
  const content = await readSaveBytes(cli.path(source));
  const bytes = options.data ? content : await entryFrom(content, source, name, options);
  await editInPlace(cli, file, options, (save) => {
    const entry = options.data
      ? putData(save, name!, bytes, options)
      : save.ram.importEntry(bytes, { allowDamaged: options.allowDamaged, force: options.force });
    warnOfDamage(cli, file, save.ram.check());
    const { free } = save.ram;
    return { fields: { entry, free }, lines: [`"${entry.name}" is in ${file}; ${plural(free, "byte")} free.`] };
  });
}

export function remove(cli: Cli, file: string, names: readonly string[], options: BramOptions): Promise<void> {
  return editInPlace(cli, file, options, ({ ram }) => {
    const deleted = names.map((name) => ram.delete({ name, id: options.id }));
    warnOfDamage(cli, file, ram.check());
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
  const result = mend(await readPceSaveFile(cli.path(file)));
  reportEdit(cli, file, { result, changed: false, backup: undefined }, options);
}
