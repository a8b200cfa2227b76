// Sets of one file.
import { basename, dirname, resolve } from "node:path";
import { type Closable, closable } from "../closable.js";
import { FileSet, type FileSetOptions } from "./file-set.node.js";
import type { Claim } from "./permission.node.js";
import type { FileContent, StagedFile } from "./staged-file.node.js";

export interface OutputFileOptions extends FileSetOptions, Claim {
  /** How many bytes are coming, if that is known, so that a lack of room is found before the work. */
  readonly size?: number;
}

/** A file that gets its name only on `commit`. Closing it before that leaves nothing. */
export interface OutputFile extends Closable, Pick<StagedFile, "write" | "append"> {
  commit(): Promise<void>;
}

/** Makes every check of the place at once, so call it before the long work. */
export async function createOutputFile(path: string, options: OutputFileOptions = {}): Promise<OutputFile> {
  const { replace, losesNothing, size = 0 } = options;
  const name = basename(resolve(path));
  const set = await FileSet.open(dirname(resolve(path)), name, options);
  try {
    set.claim([name], { replace, losesNothing });
    set.checkRoom(size);
    const file = set.create(name);
    return {
      write: (bytes, position) => file.write(bytes, position),
      append: (content) => file.append(content),
      commit: () => set.commit(),
      ...closable(() => set.close()),
    };
  } catch (error) {
    await set.close();
    throw error;
  }
}

/** Writes a whole file, or nothing. Content that is streamed is not asked for until the place has been checked. */
export async function writeOutputFile(
  path: string,
  content: FileContent,
  options: OutputFileOptions = {},
): Promise<void> {
  await using file = await createOutputFile(path, options);
  await file.append(content);
  await file.commit();
}
