import type { Stats } from "node:fs";
import { chmod, chown, readdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { equalBytes, isDiscwireError } from "../../../protocol/index.js";
import { FileSet, lookAt, onFile } from "../../core/index.node.js";
import { readSaveBytes } from "./read.node.js";
import { nextRollingBackup } from "./rolling-backups.js";

/** The file that is to hold the old content, and the older backups that give way to it. */
interface BackupPlan {
  readonly name: string;
  readonly dropped: readonly string[];
}

/**
 * Gives back what the umask took. Memory cards have neither owners nor modes, and only root may give a file away, so
 * a refusal is no failure.
 */
export async function copyRights(path: string, { uid, gid, mode }: Stats): Promise<void> {
  await chown(path, uid, gid).catch(() => {});
  await chmod(path, mode).catch(() => {});
}

async function holds(path: string, bytes: Uint8Array): Promise<boolean> {
  const existing = lookAt(path);
  if (!existing?.isFile() || existing.size !== bytes.length) return false;
  try {
    return equalBytes(await readSaveBytes(path), bytes);
  } catch (error) {
    if (isDiscwireError(error, "file-denied")) return false;
    throw error;
  }
}

async function canServe(path: string, bytes: Uint8Array): Promise<boolean> {
  return !lookAt(path) || (await holds(path, bytes));
}

/** The first name that is free or already holds these bytes, so that no backup is ever replaced. */
async function planLasting(path: string, bytes: Uint8Array): Promise<BackupPlan> {
  for (let number = 1; ; number++) {
    const backup = number === 1 ? `${path}.bak` : `${path}.${number}.bak`;
    if (await canServe(backup, bytes)) return { name: basename(backup), dropped: [] };
  }
}

async function planRolling(path: string, bytes: Uint8Array, recent: number): Promise<BackupPlan> {
  const [folder, save] = [dirname(path), basename(path)];
  if (await canServe(`${path}.bak`, bytes)) return { name: `${save}.bak`, dropped: [] };
  const names = await onFile("read", folder, () => readdir(folder));
  const { newest, ...plan } = nextRollingBackup(save, names, recent);
  return newest && (await holds(join(folder, newest), bytes)) ? { name: newest, dropped: [] } : plan;
}

/** Puts `bytes`, the content of the save at `path`, on the disk under another name, and gives that file's path. */
export async function keepBackup(path: string, bytes: Uint8Array, rights: Stats, recent?: number): Promise<string> {
  const { name, dropped } = await (recent === undefined ? planLasting(path, bytes) : planRolling(path, bytes, recent));
  const backup = join(dirname(path), name);
  if (lookAt(backup)) return backup;
  await using set = await FileSet.open(dirname(path), name, { mode: rights.mode, waitForTurn: true });
  await set.write(name, bytes);
  set.claim(dropped, { replace: true });
  for (const old of dropped) set.remove(old);
  await set.commit();
  await copyRights(backup, rights);
  return backup;
}
