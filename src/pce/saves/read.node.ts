import { basename } from "node:path";
import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import { readSmallFile } from "../../core/index.node.js";
import { type BramProblem, isDamage } from "../bram/inspect.js";
import { LARGEST_SAVE_FILE } from "./compression.js";
import { PceSaveFile, type PceSaveFileOptions } from "./save-file.js";

/** What {@link checkPceSaveFile} found. @public */
export interface SaveVerdict {
  /** Whether the file can be read and nothing in it is damaged. Notes do not count against it. */
  readonly ok: boolean;
  /** All that is wrong or unusual. A file that cannot be read has one problem, with the error's code. */
  readonly problems: readonly BramProblem[];
  /** Why the file cannot be read, if that is so. */
  readonly error?: DiscwireError;
}

export function readSaveBytes(path: string): Promise<Uint8Array> {
  return readSmallFile(path, LARGEST_SAVE_FILE, "a PC Engine save file");
}

/** Reads a save file in any known wrapping. @public */
export async function readPceSaveFile(path: string, options: PceSaveFileOptions = {}): Promise<PceSaveFile> {
  return await PceSaveFile.parse(await readSaveBytes(path), { name: basename(path), ...options });
}

/** Judges a save file. A file that is missing or of another kind is a verdict too, so that a batch goes on. @public */
export async function checkPceSaveFile(path: string): Promise<SaveVerdict> {
  try {
    const problems = (await readPceSaveFile(path)).check();
    return { ok: !problems.some(isDamage), problems };
  } catch (error) {
    if (!isDiscwireError(error)) throw error;
    return { ok: false, problems: [{ code: error.code, kind: "structure", message: error.message }], error };
  }
}

export function warnOfDamage(path: string, problems: readonly BramProblem[], { onWarning }: WorkOptions): void {
  for (const { code, message } of problems.filter(isDamage)) onWarning?.({ code, message: `${path}: ${message}` });
}

/** Reads a file whose saves are to be carried over. Among several, an error has to say which file is at fault. */
export async function readSourceSave(path: string, options: WorkOptions): Promise<PceSaveFile> {
  const save = await readPceSaveFile(path);
  try {
    save.ram.assertEditable();
  } catch (error) {
    throw isDiscwireError(error) ? new DiscwireError(error.code, `${path}: ${error.message}`, error) : error;
  }
  warnOfDamage(path, save.check(), options);
  return save;
}
