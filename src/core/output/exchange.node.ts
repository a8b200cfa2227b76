// Moves a complete set from its work folder to its place. All the old files leave before any new one arrives, so the
// two never mix. Each step looks before it acts, so that either direction can be run again after a kill.
import { mkdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import { explainFileError, fileInUse, onFileSync, systemCodeOf } from "../file-errors.node.js";
import type { Change } from "./journal.node.js";
import { fileExists, lookAt, stampOf } from "./places.node.js";

export const NEW_FILES = "new";
const OLD_FILES = "old";

/** Virus scanners and indexers hold a fresh file for a moment. */
const HELD_PAUSES_MS = [10, 50, 150, 400];

function isHeld(error: unknown): boolean {
  return process.platform === "win32" && ["EPERM", "EACCES", "EBUSY"].includes(systemCodeOf(error) ?? "");
}

/** `shown` is the path that the user knows. */
export function move(from: string, to: string, shown: string): void {
  for (let attempt = 0; ; attempt++) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      if (!isHeld(error)) throw explainFileError(error, "write", shown);
      if (attempt === HELD_PAUSES_MS.length) throw fileInUse("replace", shown, error);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, HELD_PAUSES_MS[attempt]);
    }
  }
}

/** The folders below one root, none of which may be a link: a name could leave the root through it. */
export class Subfolders {
  readonly #seen = new Set<string>(["."]);

  constructor(private readonly root: string) {}

  /** Whether the folder `name` is there. It rejects whatever else is in its way. */
  has(name: string): boolean {
    if (this.#seen.has(name)) return true;
    const path = join(this.root, name);
    const existing = this.has(dirname(name)) ? lookAt(path) : undefined;
    if (!existing) return false;
    if (!existing.isDirectory()) {
      const message = `${path} is in the way of a folder, and nothing is written through a link.`;
      throw new DiscwireError("file-exists", message, {
        hint: "Move it, or choose another folder.",
        details: { path },
      });
    }
    this.#seen.add(name);
    return true;
  }

  make(name: string): void {
    if (this.has(name)) return;
    const path = join(this.root, name);
    onFileSync("create the folder", path, () => mkdirSync(path, { recursive: true }));
    this.#seen.add(name);
  }

  /** The stamp of the file `name`, if there is one. */
  stamp(name: string): string | undefined {
    return this.has(dirname(name)) ? stampOf(lookAt(join(this.root, name))) : undefined;
  }
}

export class Exchange {
  readonly #visible: Subfolders;
  readonly #hidden: Subfolders;

  constructor(
    private readonly folder: string,
    private readonly workFolder: string,
    private readonly changes: readonly Change[],
  ) {
    this.#visible = new Subfolders(folder);
    this.#hidden = new Subfolders(workFolder);
  }

  /** With `inOneStep`, a set of one file is renamed over the old one, so that its name is never empty. */
  forward(inOneStep = false): void {
    const waiting = this.changes.filter(({ name, after }) => after === undefined || this.#holds(NEW_FILES, name));
    const leaving = waiting.filter(({ name, before }) => before !== undefined && this.#visible.stamp(name) === before);
    if (inOneStep && this.changes.length === 1 && leaving[0]?.after !== undefined) {
      const { name } = leaving[0];
      move(join(this.workFolder, NEW_FILES, name), join(this.folder, name), join(this.folder, name));
      return;
    }
    for (const { name } of leaving.toReversed()) this.#hide(name, OLD_FILES);
    for (const { name, after } of waiting) if (after !== undefined) this.#show(name, NEW_FILES);
  }

  back(): void {
    for (const { name, after } of this.changes.toReversed()) {
      const hasArrived = after !== undefined && !this.#holds(NEW_FILES, name);
      if (hasArrived && this.#visible.stamp(name) === after) this.#hide(name, NEW_FILES);
    }
    for (const { name } of this.changes) if (this.#holds(OLD_FILES, name)) this.#show(name, OLD_FILES);
  }

  #holds(side: string, name: string): boolean {
    return this.#hidden.stamp(`${side}/${name}`) !== undefined;
  }

  #hide(name: string, side: string): void {
    const path = join(this.folder, name);
    this.#hidden.make(dirname(`${side}/${name}`));
    move(path, join(this.workFolder, side, name), path);
  }

  #show(name: string, side: string): void {
    const path = join(this.folder, name);
    this.#visible.make(dirname(name));
    if (lookAt(path)) throw fileExists(path);
    move(join(this.workFolder, side, name), path, path);
  }
}
