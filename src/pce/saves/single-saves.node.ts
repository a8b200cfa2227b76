// Jobs that move one save into or out of a save file.
import { DiscwireError, equalBytes, isDiscwireError } from "../../../protocol/index.js";
import { plural, type WorkOptions } from "../../core/index.js";
import { type WriteOptions, writeOutputFile } from "../../core/index.node.js";
import { type BackupRam, type BramReadOptions, type BramSelector, isEntryFile } from "../bram/backup-ram.js";
import { type BramEntry, describeEntry } from "../bram/inspect.js";
import { readPceSaveFile, readSaveBytes, warnOfDamage } from "./read.node.js";
import { PceSaveFile } from "./save-file.js";
import { editPceSaveFile, type SaveBackupOptions, type SaveEdit } from "./write.node.js";

/** Options of {@link exportPceSave}. @public */
export interface ExportSaveOptions extends BramReadOptions, WriteOptions, WorkOptions {
  /** Write only the data, without the header that holds the id, name and checksum. */
  readonly data?: boolean;
}

/** Options of {@link importPceSave}. @public */
export interface ImportSaveOptions extends BramReadOptions, SaveBackupOptions, WorkOptions {
  /** Which save to take from a source that holds several, or the name to give to bare data. */
  readonly name?: string;
  /** The save's id, where two share a name or bare data needs one. */
  readonly id?: number;
  /** The source is bare data, with no header. */
  readonly data?: boolean;
  /** Replace a different save of the same name. */
  readonly force?: boolean;
}

/** A save that was put into a file. @public */
export interface ImportedSave {
  /** The save as the file now lists it. */
  readonly entry: BramEntry;
  /** The data bytes that one more save could hold. */
  readonly free: number;
}

/** One save's bytes, as {@link exportPceSave} writes them. */
export function bytesOfSave(ram: BackupRam, entry: BramEntry, options: ExportSaveOptions): Uint8Array {
  const bytes = options.data ? ram.read(entry, options) : ram.exportEntry(entry, options);
  if (!entry.checksumOk) options.onWarning?.({ code: "bad-checksum", message: `"${entry.name}" fails its checksum.` });
  return bytes;
}

/** Writes one save of the file at `path` to a file of its own, which is never the save file itself. @public */
export async function exportPceSave(
  path: string,
  save: BramSelector,
  out: string,
  options: ExportSaveOptions = {},
): Promise<BramEntry> {
  const { ram } = await readPceSaveFile(path);
  const entry = ram.entry(save);
  const inputs = [path, ...(options.inputs ?? [])];
  await writeOutputFile(out, bytesOfSave(ram, entry, options), { ...options, inputs });
  return entry;
}

/** The entry that `bytes` are, or that they hold if they are a whole save file. */
async function entryFrom(bytes: Uint8Array, source: string, options: ImportSaveOptions): Promise<Uint8Array> {
  const { name, id } = options;
  if (isEntryFile(bytes)) {
    const entry = describeEntry(bytes, 0);
    if ((name ?? entry.name).trimEnd() === entry.name && (id ?? entry.id) === entry.id) return bytes;
    throw new DiscwireError("usage", `${source} holds "${entry.name}", with its own id.`, {
      hint: "To rename a save, export and import it with `data`.",
      details: { saveSource: "entry" },
    });
  }
  const { ram } = await PceSaveFile.parse(bytes, { name: source }).catch((error: unknown) => {
    if (!isDiscwireError(error) || error.hint) throw error;
    throw new DiscwireError(error.code, error.message, {
      hint: "For bare data, set `data` and `name`.",
      details: { holds: "data" },
    });
  });
  if (name !== undefined) return ram.exportEntry({ name, id }, options);
  ram.assertEditable();
  const [only, ...more] = ram.list();
  if (only && more.length === 0) return ram.exportEntry({ name: only.name, id }, options);
  throw new DiscwireError("usage", `${source} holds ${plural(ram.list().length, "save")}.`, {
    hint: "Choose one with `name`, or merge the files.",
    details: { saveSource: "file" },
  });
}

function putData(ram: BackupRam, name: string, data: Uint8Array, { id, force }: ImportSaveOptions): BramEntry {
  const old = ram.find({ name, id });
  if (force || !old || (old.checksumOk && equalBytes(ram.read(old), data))) return ram.write({ name, id }, data);
  throw new DiscwireError("bram-save-exists", `A save named "${name}" is already there.`, {
    hint: "Set `force` to replace it.",
  });
}

/**
 * Puts one save into the file at `path`. `source` is a file from {@link exportPceSave}, or another save file.
 * @public
 */
export async function importPceSave(
  path: string,
  source: string,
  options: ImportSaveOptions = {},
): Promise<SaveEdit<ImportedSave>> {
  const { name, data, signal, backup, recentBackups } = options;
  if (data && name === undefined) throw new DiscwireError("bad-argument", "With `data`, the save needs a `name`.");
  const content = await readSaveBytes(source);
  const bytes = data ? content : await entryFrom(content, source, options);
  const put = ({ ram }: PceSaveFile): ImportedSave => {
    const entry = data ? putData(ram, name!, bytes, options) : ram.importEntry(bytes, options);
    warnOfDamage(path, ram.check(), options);
    return { entry, free: ram.free };
  };
  return await editPceSaveFile(path, put, { signal, backup, recentBackups });
}
