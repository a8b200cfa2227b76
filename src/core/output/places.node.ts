// What is at a path on disk, and whether a job may put a file there.
import { closeSync, lstatSync, mkdirSync, openSync, realpathSync, type Stats, statfsSync, statSync } from "node:fs";
import { DiscwireError } from "../../../protocol/index.js";
import { explainFileError, onFileSync, systemCodeOf } from "../file-errors.node.js";

/** What is at `path` itself, if anything. A disk that cannot tell is an error, and never counts as "nothing there". */
export function lookAt(path: string): Stats | undefined {
  return onFileSync("write", path, () => lstatSync(path, { throwIfNoEntry: false }));
}

/** Tells one state of a file from another, and outlasts a rename and a new mount, which an inode's number may not. */
export function stampOf(stats: Stats | undefined): string | undefined {
  return stats && `${stats.size}:${stats.mtimeMs}`;
}

/** The same for every name of one file: another case, a hard link or a symbolic one. Undefined if there is no file. */
export function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    // Some network shares number every file 0.
    return ino === 0n ? realpathSync.native(path) : `${dev}:${ino}`;
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP"].includes(systemCodeOf(error) ?? "")) return undefined;
    throw explainFileError(error, "open", path);
  }
}

export function checkIsFile(path: string, existing: Stats): void {
  if (existing.isFile() || existing.isSymbolicLink()) return;
  const details = { path };
  if (existing.isDirectory())
    throw new DiscwireError("file-is-folder", `Cannot write ${path}: it is a folder.`, { details });
  throw new DiscwireError("file-not-regular", `Cannot write ${path}: it is not a plain file.`, { details });
}

export function fileExists(path: string): DiscwireError {
  return new DiscwireError("file-exists", `${path} already exists.`, {
    hint: "Set `force` to replace it, or choose another name.",
    details: { path, forceHelps: true },
  });
}

export function fileIsInput(path: string): DiscwireError {
  return new DiscwireError("file-is-input", `${path} is one of the files that this job reads, so it is not replaced.`, {
    hint: "Choose another name or folder.",
    details: { path },
  });
}

/** Windows will not replace a file that another program holds, and it is kinder to learn that before the work. */
export function checkNotHeld(path: string): void {
  if (process.platform !== "win32") return;
  try {
    closeSync(openSync(path, "r+"));
  } catch (error) {
    if (systemCodeOf(error) === "EBUSY") throw explainFileError(error, "replace", path);
  }
}

/** Creates a folder and those above it, if they are missing. */
export function ensureFolder(path: string): void {
  onFileSync("create the folder", path, () => {
    // Windows refuses to create the root of a drive, even though it is there.
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) mkdirSync(path, { recursive: true });
  });
}

function freeBytes(folder: string): number {
  try {
    const { blocks, bavail, bsize } = statfsSync(folder);
    return blocks > 0 ? bavail * bsize : Infinity;
  } catch {
    // Not every file system can say. A write that does not fit still fails cleanly.
    return Infinity;
  }
}

export function checkRoom(folder: string, needed: number): void {
  const free = freeBytes(folder);
  if (needed <= free) return;
  throw new DiscwireError(
    "disk-full",
    `Cannot write in ${folder}: the disk is full (${needed} bytes needed, ${free} free).`,
    {
      hint: "Free some space or choose another folder. Old files keep their room until the new ones are complete.",
      details: { path: folder, needed, free },
    },
  );
}
