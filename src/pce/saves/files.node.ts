import type { Stats } from "node:fs";
import { access, chmod, chown, constants, lstat, realpath, stat } from "node:fs/promises";
import { basename } from "node:path";
import { DiscwireError, equalBytes } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { createOutputFile, fileSource, onFile, readSmallFile, writeOutputFile } from "../../core/index.node.js";
import { LARGEST_SAVE_FILE } from "./compression.js";
import { lockForEdit } from "./edit-lock.node.js";
import { PceSaveFile, type PceSaveFileOptions } from "./save-file.js";

/** Options for changing a save file on disk. */
export interface SaveEditOptions extends AbortOptions, PceSaveFileOptions {
  /** Whether the old content is first copied to `FILE.bak`, `FILE.2.bak` and so on. True unless set. */
  readonly backup?: boolean;
}

/** What became of a save file. */
export interface SaveEdit<Result> {
  /** What the edit returned. */
  readonly result: Result;
  /** False if the bytes came out the same, so that nothing was written. */
  readonly changed: boolean;
  /** The file that holds the old content. */
  readonly backup: string | undefined;
}

export function readSaveBytes(path: string): Promise<Uint8Array> {
  return readSmallFile(path, LARGEST_SAVE_FILE, "a PC Engine save file");
}

/** Reads a save file in any known wrapping. */
export async function readPceSaveFile(path: string, options: PceSaveFileOptions = {}): Promise<PceSaveFile> {
  return await PceSaveFile.parse(await readSaveBytes(path), { name: basename(path), ...options });
}

/**
 * Gives back what the umask took. Memory cards have neither owners nor modes, and only root may give a file away, so
 * a refusal is no failure.
 */
async function copyRights(path: string, { uid, gid, mode }: Stats): Promise<void> {
  await chown(path, uid, gid).catch(() => {});
  await chmod(path, mode).catch(() => {});
}

/** Takes the first free name, so an earlier backup is never replaced. One that already holds these bytes will do. */
async function keepBackup(path: string, bytes: Uint8Array, rights: Stats): Promise<string> {
  for (let number = 1; ; number++) {
    const backup = number === 1 ? `${path}.bak` : `${path}.${number}.bak`;
    const existing = await lstat(backup).catch(() => undefined);
    if (!existing) {
      await writeOutputFile(backup, bytes, { mode: rights.mode });
      await copyRights(backup, rights);
      return backup;
    }
    const held = existing.isFile() ? await readSaveBytes(backup).catch(() => undefined) : undefined;
    if (held && equalBytes(held, bytes)) return backup;
  }
}

/** Replaces an existing file with what `change` makes of its bytes, with all the care of {@link editPceSaveFile}. */
export async function rewriteSaveBytes<Result>(
  path: string,
  change: (bytes: Uint8Array) => Promise<readonly [bytes: Uint8Array, result: Result]>,
  { signal, backup: wantsBackup = true }: SaveEditOptions,
): Promise<SaveEdit<Result>> {
  const real = await onFile("open", path, () => realpath(path));
  // A folder or a device is refused before a lock is put beside it.
  await (await fileSource(real)).close();
  await using _lock = await lockForEdit(real, signal);
  const before = await readSaveBytes(real);
  const [after, result] = await change(before);
  if (equalBytes(before, after)) return { result, changed: false, backup: undefined };
  // A rename would get past a file's write protection.
  await onFile("write", path, () => access(real, constants.W_OK));
  const rights = await onFile("open", path, () => stat(real));
  await using file = await createOutputFile(real, { force: true, mode: rights.mode });
  await file.write(after);
  signal?.throwIfAborted();
  const backup = wantsBackup ? await keepBackup(real, before, rights) : undefined;
  if (!equalBytes(await readSaveBytes(real), before)) {
    throw new DiscwireError("save-changed", `Another program changed ${path} during the edit, so it was left alone.`, {
      hint: "Close the emulator and try again.",
    });
  }
  await file.commit();
  await copyRights(real, rights);
  return { result, changed: true, backup };
}

/**
 * Changes a save file in one step: it ends up wholly old or wholly new, whatever fails. It keeps a backup, follows a
 * symbolic link to the real file, keeps that file's mode, and takes turns with other edits.
 */
export function editPceSaveFile<Result>(
  path: string,
  edit: (file: PceSaveFile) => Result | Promise<Result>,
  options: SaveEditOptions = {},
): Promise<SaveEdit<Result>> {
  const change = async (bytes: Uint8Array): Promise<[Uint8Array, Result]> => {
    const file = await PceSaveFile.parse(bytes, { name: basename(path), ...options });
    const result = await edit(file);
    return [await file.toBytes(), result];
  };
  return rewriteSaveBytes(path, change, options);
}
