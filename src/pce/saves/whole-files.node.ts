// Jobs on whole save files.
import { DiscwireError } from "../../../protocol/index.js";
import { plural, type WorkOptions } from "../../core/index.js";
import { BackupRam } from "../bram/backup-ram.js";
import type { BramEntry } from "../bram/inspect.js";
import { LARGEST_BRAM } from "../bram/layout.js";
import { type BramMergeOptions, type BramMergeStep, mergeBackupRam } from "../bram/merge.js";
import { convertPceSave, convertWith } from "./convert.js";
import { readSourceSave } from "./read.node.js";
import type { PceSaveFile } from "./save-file.js";
import { capacityOf, convertBackupRam, type SaveTarget } from "./targets.js";
import { editPceSaveFile, fileIsThere, type SaveEdit, type SaveWriteOptions, writeSaveFile } from "./write.node.js";

/** Options of a job that makes a save file for an emulator or device. @public */
export interface SaveTargetOptions extends SaveWriteOptions, WorkOptions {
  /** The emulator or device whose form the file gets. */
  readonly target?: SaveTarget;
}

/** Options of {@link mergePceSaveFiles}. @public */
export interface MergeSaveFilesOptions extends SaveTargetOptions, BramMergeOptions {
  /** A file to write the result to, in place of editing the first one. `target` needs it. */
  readonly out?: string;
}

/**
 * Writes the file at `from` as {@link convertPceSave} converts it, to `raw` unless told. The result lists its saves.
 * @public
 */
export async function convertPceSaveFile(
  from: string,
  to: string,
  options: SaveTargetOptions = {},
): Promise<SaveEdit<BramEntry[]>> {
  const save = await readSourceSave(from, options);
  const bytes = await convertPceSave(save, options.target ?? "raw", options);
  return { result: save.ram.list(), ...(await writeSaveFile(to, bytes, [from], options)) };
}

/**
 * Adds the saves of `others` to the file at `path`: all of them, or none. The result says what became of each.
 * @public
 */
export async function mergePceSaveFiles(
  path: string,
  others: readonly string[],
  options: MergeSaveFilesOptions = {},
): Promise<SaveEdit<BramMergeStep[]>> {
  const { out, target } = options;
  if (target && out === undefined) {
    throw new DiscwireError("bad-argument", "`target` needs `out`, since an edit keeps the file's own form.");
  }
  const sources: BackupRam[] = [];
  for (const other of others) sources.push((await readSourceSave(other, options)).ram);
  if (out === undefined)
    return await editPceSaveFile(path, ({ ram }) => mergeBackupRam(ram, sources, options), options);
  const save = await readSourceSave(path, options);
  const ram = target ? withRoomOf(target, save.ram) : save.ram;
  const result = mergeBackupRam(ram, sources, options);
  const bytes = await (target ? convertWith(save, ram, target, options) : save.toBytes());
  return { result, ...(await writeSaveFile(out, bytes, [path, ...others], options)) };
}

/** The target's room decides, not the first file's. Saves that overflow it now may still fit once they are replaced. */
function withRoomOf(target: SaveTarget, ram: BackupRam): BackupRam {
  return ram.resized(ram.used > capacityOf(target) ? LARGEST_BRAM : capacityOf(target));
}

/**
 * Makes an empty save file, or formats a blank one in its own form. Only `force` erases a formatted file. The result is
 * the capacity in bytes.
 * @public
 */
export async function formatPceSaveFile(path: string, options: SaveTargetOptions = {}): Promise<SaveEdit<number>> {
  const { target = "raw", force } = options;
  if (options.target || !fileIsThere(path)) {
    const bytes = await convertBackupRam(BackupRam.create(), target);
    return { result: capacityOf(target), ...(await writeSaveFile(path, bytes, [], options)) };
  }
  const format = (save: PceSaveFile): number => {
    if (save.ram.formatted && !force) {
      const held = plural(save.ram.list().length, "save");
      throw new DiscwireError("file-exists", `${path} is already formatted and holds ${held}.`, {
        hint: "Set `force` to erase it.",
        details: { path, isFormatted: true },
      });
    }
    save.format();
    return save.ram.capacity;
  };
  return await editPceSaveFile(path, format, { ...options, allowUnformatted: force });
}
