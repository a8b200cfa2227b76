// How a save file gets onto the disk. Its backup is committed first, as a set of its own, so that the save itself is
// replaced by a single rename: an emulator that starts after a crash always finds a whole save under its usual name.
import { access, constants, realpath, stat } from "node:fs/promises";
import { basename, dirname, resolve } from "node:path";
import { checkInteger, DiscwireError, equalBytes, isDiscwireError } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { FileSet, fileIsInput, fileSource, identityOf, onFile, type WriteOptions } from "../../core/index.node.js";
import { copyRights, keepBackup } from "./backups.node.js";
import { holdsAllOf } from "./lossless.js";
import { readSaveBytes } from "./read.node.js";
import { PceSaveFile, type PceSaveFileOptions } from "./save-file.js";

/** What is kept of a save file that gets changed. @public */
export interface SaveBackupOptions extends AbortOptions {
  /** Whether the old content is first copied to `FILE.bak`, `FILE.2.bak` and so on. True unless set. */
  readonly backup?: boolean;
  /**
   * For a program that edits often. Once `FILE.bak` is taken, backups are named `FILE.auto-N.bak`, and only the oldest
   * of those and this many of the newest are kept.
   */
  readonly recentBackups?: number;
}

/** Options for changing a save file on disk. @public */
export interface SaveEditOptions extends SaveBackupOptions, PceSaveFileOptions {}

/** Options for making a save file from others. With `force`, the file that it replaces gets a backup. @public */
export interface SaveWriteOptions extends SaveBackupOptions, WriteOptions {}

/** What became of a save file. @public */
export interface SaveEdit<Result> {
  /** What the edit returned. */
  readonly result: Result;
  /** False if the bytes came out the same, so that nothing was written. */
  readonly changed: boolean;
  /** The file that holds the old content. */
  readonly backup: string | undefined;
}

type Replacement = Omit<SaveEdit<unknown>, "result">;

const MOST_RECENT_BACKUPS = 1000;

function saveChanged(path: string): DiscwireError {
  return new DiscwireError("save-changed", `Another program changed ${path} during the edit, so it was left alone.`, {
    hint: "Close the emulator and try again.",
  });
}

export const fileIsThere = (path: string): boolean => identityOf(path) !== undefined;

/** The file that a symbolic link leads to. A folder or a device is refused before anything is put beside it. */
async function realFile(path: string): Promise<string> {
  await (await fileSource(path)).close();
  return await onFile("open", path, () => realpath(path));
}

function takeTurn(path: string, options: SaveWriteOptions): Promise<FileSet> {
  const { signal, force, mode, inputs, recentBackups = 1 } = options;
  checkInteger("The number of recent backups", recentBackups, 1, MOST_RECENT_BACKUPS);
  return FileSet.open(dirname(path), basename(path), { signal, force, mode, inputs, waitForTurn: true });
}

async function replace(
  set: FileSet,
  path: string,
  { before, after }: { readonly before: Uint8Array; readonly after: Uint8Array },
  { signal, backup: wantsBackup = true, recentBackups }: SaveBackupOptions,
): Promise<Replacement> {
  if (equalBytes(before, after)) {
    // Committing no file still clears what a killed run left.
    await set.commit();
    return { changed: false, backup: undefined };
  }
  // A rename would get past a file's write protection.
  await onFile("write", path, () => access(path, constants.W_OK));
  const rights = await onFile("open", path, () => stat(path));
  await set.write(basename(path), after, { mode: rights.mode });
  signal?.throwIfAborted();
  const backup = wantsBackup ? await keepBackup(path, before, rights, recentBackups) : undefined;
  // The set goes by size and time, but a save keeps its size, and a memory card's clock ticks every two seconds.
  if (!equalBytes(await readSaveBytes(path), before)) throw saveChanged(path);
  await set.commit().catch((error: unknown) => {
    throw isDiscwireError(error, "file-changed") ? saveChanged(path) : error;
  });
  await copyRights(path, rights);
  return { changed: true, backup };
}

/**
 * Changes a save file in one step: it ends up wholly old or wholly new, whatever fails. It keeps a backup, follows a
 * symbolic link to the real file, keeps that file's mode, and takes turns with other edits.
 * @public
 */
export async function editPceSaveFile<Result>(
  path: string,
  edit: (file: PceSaveFile) => Result | Promise<Result>,
  options: SaveEditOptions = {},
): Promise<SaveEdit<Result>> {
  const real = await realFile(path);
  await using set = await takeTurn(real, { signal: options.signal, recentBackups: options.recentBackups });
  set.claim([basename(real)], { replace: true });
  const before = await readSaveBytes(real);
  const file = await PceSaveFile.parse(before, { name: basename(path), ...options });
  const result = await edit(file);
  return { result, ...(await replace(set, real, { before, after: await file.toBytes() }, options)) };
}

/**
 * Writes a whole save file. One that it replaces may hold saves too, so it gets the care of an edit. It may be one of
 * the `sources` only if nothing is lost: a backup keeps it, or the new file holds all that it did.
 */
export async function writeSaveFile(
  path: string,
  after: Uint8Array,
  sources: readonly string[],
  options: SaveWriteOptions,
): Promise<Replacement> {
  const real = fileIsThere(path) ? await realFile(path) : resolve(path);
  const isSource = fileIsThere(real) && sources.some((source) => identityOf(source) === identityOf(real));
  await using set = await takeTurn(real, options);
  set.claim([basename(real)], { losesNothing: isSource });
  if (!fileIsThere(real)) {
    await set.write(basename(real), after);
    await set.commit();
    return { changed: true, backup: undefined };
  }
  const before = await readSaveBytes(real);
  if (isSource && options.backup === false && !(await holdsAllOf(after, before))) throw fileIsInput(path);
  return await replace(set, real, { before, after }, options);
}
