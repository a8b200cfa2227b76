import { stat } from "node:fs/promises";
import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import { checkReplaceable, writeOutputFile } from "../../core/index.node.js";
import {
  BackupRam,
  convertBackupRam,
  LARGEST_BRAM,
  mergeBackupRam,
  type PceSaveFile,
  SAVE_TARGETS,
  type SaveTarget,
} from "../../pce/index.js";
import { readPceSaveFile, rewriteSaveBytes } from "../../pce/index.node.js";
import { type Cli, usageError } from "../cli.js";
import { plural, table } from "../format.js";
import { editInPlace, type Outcome, reportEdit } from "./edit.js";
import { warnOfDamage } from "./inspect.js";
import type { BramOptions } from "./options.js";

const exists = (path: string): Promise<boolean> =>
  stat(path).then(
    () => true,
    () => false,
  );

/** A file that is replaced may hold saves too, so it gets the care of an edit. */
async function writeSave(
  cli: Cli,
  out: string,
  bytes: Uint8Array,
  result: Outcome,
  options: BramOptions,
): Promise<void> {
  const path = cli.path(out);
  await checkReplaceable(path, options);
  if (await exists(path)) {
    const care = { backup: options.backup, signal: cli.signal };
    return reportEdit(cli, out, await rewriteSaveBytes(path, async () => [bytes, result], care), options);
  }
  cli.signal.throwIfAborted();
  await writeOutputFile(path, bytes, options);
  reportEdit(cli, out, { result, changed: true, backup: undefined }, options);
}

/** Reads a file whose saves are to be carried over. Among several, an error has to say which file is at fault. */
async function readSource(cli: Cli, file: string): Promise<PceSaveFile> {
  const save = await readPceSaveFile(cli.path(file));
  try {
    save.ram.assertEditable();
  } catch (error) {
    throw isDiscwireError(error) ? new DiscwireError(error.code, `${file}: ${error.message}`, error) : error;
  }
  warnOfDamage(cli, file, save.check());
  return save;
}

function convertSave(cli: Cli, save: PceSaveFile, ram: BackupRam, target: SaveTarget): Promise<Uint8Array> {
  const { extra, layout } = save;
  if (layout === "mister" && target === "mister-long") return convertBackupRam(ram, target, { memoryBase: extra });
  if (extra.some((byte) => byte !== 0 && byte !== 0xff)) {
    const what = layout === "mister" ? "Memory Base 128 data" : "other data";
    cli.warn(`The new file leaves out the ${plural(extra.length, "byte")} of ${what} after the backup RAM.`);
  }
  return convertBackupRam(ram, target);
}

export async function convert(cli: Cli, file: string, out: string, options: BramOptions): Promise<void> {
  const { to: target = "raw" } = options;
  const save = await readSource(cli, file);
  const entries = save.ram.list();
  const { title, fileName } = SAVE_TARGETS[target];
  const lines = [`Wrote ${plural(entries.length, "save")} to ${out} (${title}; usually named ${fileName}).`];
  await writeSave(
    cli,
    out,
    await convertSave(cli, save, save.ram, target),
    { fields: { target, entries }, lines },
    options,
  );
}

export async function merge(cli: Cli, file: string, others: readonly string[], options: BramOptions): Promise<void> {
  const { out, to: target } = options;
  if (target && out === undefined) throw usageError("--to needs --out: an edit keeps the file's own form.");
  const sources: BackupRam[] = [];
  for (const other of others) sources.push((await readSource(cli, other)).ram);
  const mergeInto = (ram: BackupRam): Outcome => {
    const saves = mergeBackupRam(ram, sources, options).map((step) => ({ ...step, source: others[step.source]! }));
    return { fields: { saves }, lines: table(saves.map(({ action, name, source }) => [action, name, source])) };
  };
  if (out === undefined) return await editInPlace(cli, file, options, ({ ram }) => mergeInto(ram));
  const save = await readSource(cli, file);
  // The room that the target offers decides, not the first file's.
  const ram = target
    ? save.ram.resized(save.ram.used > SAVE_TARGETS[target].capacity ? LARGEST_BRAM : SAVE_TARGETS[target].capacity)
    : save.ram;
  const outcome = mergeInto(ram);
  await writeSave(cli, out, await (target ? convertSave(cli, save, ram, target) : save.toBytes()), outcome, options);
}

export async function format(cli: Cli, file: string, options: BramOptions): Promise<void> {
  const formatted = (capacity: number): Outcome => ({
    fields: { capacity },
    lines: [`${file} is formatted: ${capacity} bytes, no saves.`],
  });
  if (options.to || !(await exists(cli.path(file)))) {
    const { to: target = "raw" } = options;
    const bytes = await convertBackupRam(BackupRam.create(), target);
    return await writeSave(cli, file, bytes, formatted(SAVE_TARGETS[target].capacity), options);
  }
  await editInPlace(cli, file, { ...options, allowUnformatted: options.force }, (save) => {
    if (save.ram.formatted && !options.force) {
      const held = plural(save.ram.list().length, "save");
      throw new DiscwireError("file-exists", `${file} is already formatted and holds ${held}.`, {
        hint: "Add --force to erase it.",
      });
    }
    save.format();
    return formatted(save.ram.capacity);
  });
}
