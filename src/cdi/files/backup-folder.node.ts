import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import { decodeMarkedText, hashOf } from "../../core/index.js";
import {
  checkReplaceable,
  ensureFolder,
  explainFileError,
  readSmallFile,
  systemCodeOf,
  type WriteOptions,
  writeOutputFile,
} from "../../core/index.node.js";
import type { NvramFile } from "./backup.js";
import { backupFolderOf, MANIFEST_FILE, parseManifest } from "./manifest.js";

/** Twice the largest NVRAM. */
const MOST_SAVE_BYTES = 65_536;
const MOST_MANIFEST_BYTES = 1 << 20;

/** Writes NVRAM files to a folder as ordinary files, and then a manifest. */
export async function saveNvramBackup(
  folder: string,
  files: readonly NvramFile[],
  options: WriteOptions = {},
): Promise<void> {
  const contents = await backupFolderOf(files);
  ensureFolder(folder);
  for (const { name } of contents) await checkReplaceable(join(folder, name), options);
  for (const { name, bytes } of contents) await writeOutputFile(join(folder, name), bytes, options);
}

/** Reads a backup folder, refusing any file that no longer matches the manifest. */
export async function loadNvramBackup(folder: string): Promise<NvramFile[]> {
  const manifest = await readSmallFile(join(folder, MANIFEST_FILE), MOST_MANIFEST_BYTES, "a manifest");
  const files: NvramFile[] = [];
  for (const { name, file, sha1 } of parseManifest(decodeMarkedText(manifest))) {
    const bytes = await readSmallFile(join(folder, file), MOST_SAVE_BYTES, "a save");
    if ((await hashOf("sha1", bytes)) !== sha1.toLowerCase()) {
      throw new DiscwireError("backup-damaged", `${join(folder, file)} has changed since the backup was made.`, {
        hint: "If you edited it on purpose, write it with `discwire cdi put`.",
      });
    }
    files.push({ name, bytes });
  }
  return files;
}

/** Keeps files that are about to be replaced in a new backup folder inside `parent`, and gives its path. */
export async function keepReplacedFiles(parent: string, files: readonly NvramFile[]): Promise<string> {
  ensureFolder(parent);
  const stamp = new Date().toISOString().slice(0, 19).replaceAll(":", "");
  for (let count = 1; ; count++) {
    const folder = join(parent, `nvram-replaced-${stamp}${count > 1 ? `-${count}` : ""}`);
    try {
      await mkdir(folder);
    } catch (error) {
      if (systemCodeOf(error) === "EEXIST") continue;
      throw explainFileError(error, "create the folder", folder);
    }
    await saveNvramBackup(folder, files);
    return folder;
  }
}
