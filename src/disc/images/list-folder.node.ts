import { readdir } from "node:fs/promises";
import { explainFileError, systemCodeOf } from "../../core/index.node.js";

const NOTHING_TO_LIST = ["ENOENT", "ENOTDIR", "EACCES", "EPERM", "ELOOP", "ENAMETOOLONG"];

/** A failing disk must not pass for an empty folder, in which a track would be opened without its sheet. */
export function listFolder(path: string): Promise<string[]> {
  return readdir(path).catch((error: unknown) => {
    if (NOTHING_TO_LIST.includes(systemCodeOf(error) ?? "")) return [];
    throw explainFileError(error, "list", path);
  });
}
