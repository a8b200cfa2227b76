// Moves a complete set from its work folder to its place. All the old files leave before any new one arrives, so the
// two never mix. Each step looks before it acts, so that either direction can be run again after a kill.
import { mkdirSync, renameSync } from "node:fs";
import { dirname, join, sep } from "node:path";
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
  /** Whether each folder that was asked about is there. It is not looked at again, so keep this for one task. */
  readonly #known = new Map<string, boolean>([[".", true]]);

  readonly #prefix: string;

  constructor(root: string) {
    this.#prefix = join(root, sep);
  }

  /** Whether the folder `name` is there. It rejects whatever else is in its way. */
  has(name: string): boolean {
    const isThere = this.#known.get(name) ?? (this.has(dirname(name)) && this.#look(name));
    this.#known.set(name, isThere);
    return isThere;
  }

  make(name: string): void {
    if (this.has(name)) return;
    this.make(dirname(name));
    const path = this.pathOf(name);
    onFileSync("create the folder", path, () => mkdirSync(path, { recursive: true }));
    this.#known.set(name, true);
  }

  /** As `join` would give it, which is slow for a hundred thousand names. */
  pathOf(name: string): string {
    return this.#prefix + (sep === "/" ? name : name.replaceAll("/", sep));
  }

  /** The stamp of the file `name`, if there is one. */
  stamp(name: string): string | undefined {
    return this.has(dirname(name)) ? stampOf(lookAt(this.pathOf(name))) : undefined;
  }

  #look(name: string): boolean {
    const path = this.pathOf(name);
    const existing = lookAt(path);
    if (!existing || existing.isDirectory()) return existing !== undefined;
    const message = `${path} is in the way of a folder, and nothing is written through a link.`;
    throw new DiscwireError("file-exists", message, { hint: "Move it, or choose another folder.", details: { path } });
  }
}

export class Exchange {
  readonly #visible: Subfolders;
  readonly #hidden: Subfolders;

  constructor(
    folder: string,
    workFolder: string,
    private readonly changes: readonly Change[],
  ) {
    this.#visible = new Subfolders(folder);
    this.#hidden = new Subfolders(workFolder);
  }

  /** With `inOneStep`, a set of one file is renamed over the old one, so that its name is never empty. */
  start(inOneStep: boolean): void {
    const [only, ...others] = this.changes;
    if (inOneStep && only?.after !== undefined && others.length === 0 && this.#isStillOld(only)) {
      const path = this.#visible.pathOf(only.name);
      move(this.#hidden.pathOf(`${NEW_FILES}/${only.name}`), path, path);
    } else this.#forward(this.changes);
  }

  /** Goes on after a kill. */
  finish(): void {
    this.#forward(this.changes.filter(({ name, after }) => after === undefined || this.#holds(NEW_FILES, name)));
  }

  back(): void {
    for (const { name, after } of this.changes.toReversed()) {
      const hasArrived = after !== undefined && !this.#holds(NEW_FILES, name);
      if (hasArrived && this.#visible.stamp(name) === after) this.#hide(name, NEW_FILES);
    }
    for (const { name } of this.changes) if (this.#holds(OLD_FILES, name)) this.#show(name, OLD_FILES);
  }

  #forward(waiting: readonly Change[]): void {
    for (const change of waiting.toReversed()) if (this.#isStillOld(change)) this.#hide(change.name, OLD_FILES);
    for (const { name, after } of waiting) if (after !== undefined) this.#show(name, NEW_FILES);
  }

  #isStillOld({ name, before }: Change): boolean {
    return before !== undefined && this.#visible.stamp(name) === before;
  }

  #holds(side: string, name: string): boolean {
    return this.#hidden.stamp(`${side}/${name}`) !== undefined;
  }

  #hide(name: string, side: string): void {
    const path = this.#visible.pathOf(name);
    this.#hidden.make(dirname(`${side}/${name}`));
    move(path, this.#hidden.pathOf(`${side}/${name}`), path);
  }

  #show(name: string, side: string): void {
    const path = this.#visible.pathOf(name);
    this.#visible.make(dirname(name));
    if (lookAt(path)) throw fileExists(path);
    move(this.#hidden.pathOf(`${side}/${name}`), path, path);
  }
}
