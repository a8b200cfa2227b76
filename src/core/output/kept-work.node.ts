// The part of a work folder that lets a later run go on: which work it is, and a note of how far it came.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { explainFileError, onFileSync, systemCodeOf } from "../file-errors.node.js";
import { putText } from "./durable.node.js";
import { RESUME_MARK, type WorkFolder } from "./work-folder.node.js";

const FORMAT = "discwire-work";
const VERSION = 1;

/** The note that an earlier run of the same work saved last. Work that cannot be understood costs only time. */
export function readNote(work: WorkFolder, identity: string): unknown {
  try {
    const saved = JSON.parse(readFileSync(join(work.path, RESUME_MARK), "utf8"));
    return saved?.format === FORMAT && saved.version === VERSION && saved.identity === identity
      ? saved.note
      : undefined;
  } catch (error) {
    if (error instanceof SyntaxError || systemCodeOf(error) === "ENOENT") return undefined;
    throw explainFileError(error, "read the unfinished work in", work.folder);
  }
}

export function writeNote(work: WorkFolder, identity: string, note: unknown): Promise<void> {
  const path = join(work.path, RESUME_MARK);
  const text = JSON.stringify({ format: FORMAT, version: VERSION, identity, note });
  return putText({ draft: `${path}.part`, path, shown: work.folder }, text, true);
}

export function clearWork(work: WorkFolder): void {
  onFileSync("write in", work.folder, () => {
    // The mark goes first, so that it never vouches for files that are gone.
    const names = readdirSync(work.path).sort((left, right) =>
      left === RESUME_MARK ? -1 : right === RESUME_MARK ? 1 : 0,
    );
    for (const name of names) rmSync(join(work.path, name), { recursive: true, force: true });
  });
}
