// The record of a set of files that is taking its place. Once it is on disk the new set is complete, so whoever finds
// the record after a kill can finish the move. It is the last thing that a job removes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import { explainFileError, systemCodeOf } from "../file-errors.node.js";

const FORMAT = "discwire-journal";
const VERSION = 1;
/** A part of a path that is empty, `.` or `..`. */
const STRAY_PART = /(^|\/)\.{0,2}(\/|$)/;

/** One name of the set, with the stamps of the file that it had and of the one that it gets. */
export interface Change {
  /** Below the output folder, with `/` between its parts. */
  readonly name: string;
  readonly before?: string;
  /** Absent if the name is only being removed. */
  readonly after?: string;
}

export interface Journal {
  /** Names the work folder that holds the files. */
  readonly run: string;
  /** The file that names the others comes last. */
  readonly changes: readonly Change[];
}

export function journalPath(folder: string, job: string): string {
  return join(folder, `.discwire-${job}.journal`);
}

/** Whether `name` stays below the folder that it is joined to. */
export function isInnerName(name: unknown): name is string {
  if (typeof name !== "string") return false;
  return !STRAY_PART.test(process.platform === "win32" ? name.replace(/[\\:]/g, "/") : name);
}

export function formatJournal(journal: Journal): string {
  return JSON.stringify({ format: FORMAT, version: VERSION, ...journal });
}

/** Undefined for anything that is not a journal, since a disc or an archive can bring a file of this name along. */
export function parseJournal(text: string, path: string): Journal | undefined {
  let saved: { format?: unknown; version?: unknown; run?: unknown; changes?: unknown } | null;
  try {
    saved = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (saved?.format !== FORMAT) return undefined;
  if (saved.version !== VERSION) {
    throw new DiscwireError(
      "format-too-new",
      `${path} is the record of a write that a newer Discwire did not finish.`,
      {
        hint: "Run the job again with that version.",
        details: { path },
      },
    );
  }
  const { run, changes } = saved;
  const isWhole = typeof run === "string" && Array.isArray(changes) && changes.every((each) => isInnerName(each?.name));
  return isWhole ? { run, changes } : undefined;
}

export function readJournal(folder: string, job: string): Journal | undefined {
  const path = journalPath(folder, job);
  try {
    return parseJournal(readFileSync(path, "utf8"), path);
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    throw explainFileError(error, "read", path);
  }
}
