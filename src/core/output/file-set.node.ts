import { rmSync, symlinkSync, unlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import { systemClock } from "../clock.js";
import { Resource } from "../closable.js";
import { onFileSync } from "../file-errors.node.js";
import type { AbortOptions } from "../work.js";
import { flushFile, flushFolder, putText } from "./durable.node.js";
import { Exchange, move, NEW_FILES, Subfolders } from "./exchange.node.js";
import { type Change, formatJournal, isInnerName, readJournal } from "./journal.node.js";
import { clearWork, readNote, writeNote } from "./kept-work.node.js";
import { shortHash } from "./owner.node.js";
import { type Claim, Permission, type WriteOptions } from "./permission.node.js";
import { checkRoom, ensureFolder, lookAt, stampOf } from "./places.node.js";
import { claimWorkFolder, giveUp } from "./recovery.node.js";
import { type FileContent, StagedFile, type StagedFileOptions } from "./staged-file.node.js";
import { attempt, type WorkFolder } from "./work-folder.node.js";

export interface FileSetOptions extends WriteOptions, AbortOptions {
  /** Wait while another run has the same job, as edits of one file do, in place of refusing. */
  readonly waitForTurn?: boolean;
  /** `false` skips the wait for the disk unless a file is replaced, for output that is easily made again. */
  readonly durable?: boolean;
}

interface Member extends Claim {
  /** The stamp of the file that had the name when it was claimed. */
  readonly claimed: string | undefined;
  /** A name that is only claimed is left as it is. */
  fate: "claimed" | "file" | "link" | "removed";
  file?: StagedFile;
}

const TRIES_FOR_A_TURN = 5;
const LONGEST_PAUSE_MS = 40;
const SCRATCH_FILES = "scratch";

async function takeTurn(folder: string, job: string, options: FileSetOptions): Promise<WorkFolder> {
  for (let tries = 1; ; tries++) {
    // Names that differ only in case are one file on Windows and macOS.
    const work = claimWorkFolder(folder, shortHash(job.normalize().toLowerCase()));
    if (work) return work;
    if (tries >= TRIES_FOR_A_TURN && !options.waitForTurn) {
      throw new DiscwireError("output-busy", `Another run of Discwire is writing ${job} in ${folder}.`, {
        hint: "Wait for it to end, or choose another name or folder.",
        details: { path: folder },
      });
    }
    await systemClock.sleep(Math.random() * LONGEST_PAUSE_MS, options.signal);
  }
}

/**
 * The one way to write: the files of a job, which replace the old ones all together or not at all. They are written in
 * a hidden folder beside their place. Closing the set before `commit` drops them, unless `saveNote` was called.
 */
export class FileSet extends Resource {
  readonly #members = new Map<string, Member>();
  readonly #folders: string[] = [];
  readonly #scratch: StagedFile[] = [];
  #visible: Subfolders;
  #hidden: Subfolders;
  #identity: string | undefined;
  /** Until the job resumes or writes, the folder may hold an earlier run's work. */
  #state: "inherited" | "writing" | "ended" = "inherited";

  private constructor(
    readonly folder: string,
    private readonly job: string,
    private readonly work: WorkFolder,
    private readonly permission: Permission,
    private readonly options: FileSetOptions,
  ) {
    super();
    this.#visible = new Subfolders(folder);
    this.#hidden = new Subfolders(work.path);
  }

  /**
   * Creates `folder`, proves that it can be written, and clears what dead runs left there. `job` is the file that names
   * the others (a sheet, a manifest), which is there only while all of them are, or else a word for the job.
   */
  static async open(folder: string, job: string, options: FileSetOptions = {}): Promise<FileSet> {
    ensureFolder(folder);
    const work = await takeTurn(folder, job, options);
    try {
      const permission = new Permission(folder, options, readJournal(folder, work.job)?.changes ?? []);
      return new FileSet(folder, job, work, permission, options);
    } catch (error) {
      giveUp(work);
      throw error;
    }
  }

  /** Adds files that the job reads, once they are known. */
  protect(inputs: readonly string[] = []): void {
    this.permission.protect(inputs);
  }

  /** Rejects unless all these names may be written; a name may hold `/`. Call it before long work. */
  claim(names: readonly string[], claim: Claim = {}): void {
    const found = names.map((name) => ({ name, existing: this.#lookAt(name) }));
    // An input is named first, since `force` would not help with it.
    const inputs = found.filter(({ name, existing }) => existing && this.permission.isInput(name));
    for (const { name, existing } of [...inputs, ...found]) if (existing) this.permission.check(name, existing, claim);
    for (const { name, existing } of found) {
      this.#members.set(name, { fate: "claimed", ...this.#members.get(name), ...claim, claimed: stampOf(existing) });
    }
  }

  /** Rejects unless the disk has room for this many more bytes. */
  checkRoom(bytes: number): void {
    checkRoom(this.folder, bytes);
  }

  /**
   * Gives the last note of an earlier run that had the same `identity`, whose files can then be opened with `keep`.
   * With no such run it gives undefined and starts afresh. The identity covers the source and every option that matters.
   */
  resume(identity: string): unknown {
    const note = readNote(this.work, identity);
    if (note === undefined) this.#startAfresh();
    this.#identity = identity;
    this.#state = "writing";
    return note;
  }

  /** Saves how far the work has come, as JSON, after all that was written so far. From then on it outlasts any end. */
  async saveNote(note: NonNullable<unknown>): Promise<void> {
    if (this.#identity === undefined) throw new DiscwireError("internal", "A note was saved before `resume`.");
    for (const file of this.#files()) await file.flush();
    await writeNote(this.work, this.#identity, note);
  }

  /** Starts a file of the set, claiming its name if that is not yet done. Call its `finish` to free it early. */
  create(name: string, options: StagedFileOptions = {}): StagedFile {
    const member = this.#member(name);
    member.file?.abandon();
    member.file = new StagedFile(this.#visible.pathOf(name), this.#stage(NEW_FILES, name), {
      mode: this.options.mode,
      ...options,
    });
    member.fate = "file";
    return member.file;
  }

  /** A whole file of the set. If it cannot be written, the set is left without it. */
  async write(name: string, content: FileContent, options: StagedFileOptions = {}): Promise<void> {
    const file = this.create(name, options);
    try {
      await file.append(content);
      file.finish();
    } catch (error) {
      attempt(() => this.discard(name));
      throw error;
    }
  }

  /** A file for the job's own use. It is kept with unfinished work, and never gets a place. */
  scratch(name: string, options: StagedFileOptions = {}): StagedFile {
    const file = new StagedFile(join(this.folder, this.job), this.#stage(SCRATCH_FILES, name), options);
    this.#scratch.push(file);
    return file;
  }

  /** A symbolic link. The caller has checked where it leads. */
  link(name: string, target: string): void {
    const member = this.#member(name);
    const staged = this.#stage(NEW_FILES, name);
    onFileSync("write", this.#visible.pathOf(name), () => {
      rmSync(staged, { force: true });
      symlinkSync(target, staged);
    });
    member.fate = "link";
  }

  /** A folder that is made even if no file goes into it. */
  addFolder(name: string): void {
    this.#visible.has(checkedName(name));
    this.#folders.push(name);
  }

  /** Gives a file of the set another name, as when its verdict is known only at the end. */
  rename(name: string, to: string): void {
    const member = this.#member(to);
    this.#member(name).file?.finish();
    move(this.#stage(NEW_FILES, name), this.#stage(NEW_FILES, to), join(this.folder, to));
    member.fate = "file";
    this.discard(name);
  }

  /** Takes a file out of the set again. What has that name in the folder stays. */
  discard(name: string): void {
    const member = this.#member(name);
    member.file?.abandon();
    member.file = undefined;
    member.fate = "claimed";
    onFileSync("write", this.#visible.pathOf(name), () => rmSync(this.#stage(NEW_FILES, name), { force: true }));
  }

  /** Has the commit remove a file of the old set that the new one lacks. The rules of replacing apply to it. */
  remove(name: string): void {
    this.discard(name);
    this.#member(name).fate = "removed";
  }

  /** Puts every file in its place. After a failure, the old ones are all as they were. */
  async commit(): Promise<void> {
    const members = [...this.#members].filter(([, { fate }]) => fate !== "claimed");
    const ordered = [
      ...members.filter(([name]) => name !== this.job),
      ...members.filter(([name]) => name === this.job),
    ];
    const isDurable = this.options.durable !== false || members.some(([, { claimed }]) => claimed !== undefined);
    for (const [name, { fate, file }] of members) {
      file?.finish();
      if (isDurable && fate === "file") await flushFile(this.#stage(NEW_FILES, name), this.#visible.pathOf(name));
    }
    for (const file of this.#scratch) file.abandon();
    this.options.signal?.throwIfAborted();
    // Folders may have come or gone since the names were claimed.
    this.#visible = new Subfolders(this.folder);
    const changes = ordered.map(([name, member]) => this.#changeOf(name, member));
    for (const name of this.#folders) this.#visible.make(name);
    const places = {
      draft: this.#stage(SCRATCH_FILES, ".journal"),
      path: this.work.journalPath,
      shown: join(this.folder, this.job),
    };
    await putText(places, formatJournal({ run: this.work.run, changes }), isDurable);
    if (isDurable) await flushFolder(this.folder);
    // Windows can move a file that this very job has open, but cannot rename another over it.
    this.#exchange(changes, process.platform !== "win32" || !members.some(([, { losesNothing }]) => losesNothing));
    this.#state = "ended";
    if (isDurable) await flushFolder(this.folder);
    if (this.work.remove()) attempt(() => unlinkSync(this.work.journalPath));
  }

  async close(): Promise<void> {
    if (this.#state === "ended") return;
    this.#state = "ended";
    for (const file of this.#files()) file.abandon();
    giveUp(this.work);
  }

  #exchange(changes: readonly Change[], inOneStep: boolean): void {
    const exchange = new Exchange(this.folder, this.work.path, changes);
    try {
      exchange.start(inOneStep);
    } catch (error) {
      try {
        this.work.undo(exchange);
      } catch (stuck) {
        // The work folder now holds old files, and must outlast this run.
        this.#state = "ended";
        this.work.release();
        throw stuck;
      }
      throw error;
    }
  }

  #changeOf(name: string, member: Member): Change {
    const existing = this.#lookAt(name);
    if (existing) this.permission.checkAgain(name, existing, member, member.claimed);
    const before = stampOf(existing);
    if (member.fate === "removed") return { name, before };
    const after = stampOf(lookAt(this.#stage(NEW_FILES, name)));
    if (after !== undefined) return { name, before, after };
    throw new DiscwireError("file-missing", `Something removed the unfinished copy of ${this.#visible.pathOf(name)}.`);
  }

  #lookAt(name: string): ReturnType<typeof lookAt> {
    return this.#visible.has(dirname(checkedName(name))) ? lookAt(this.#visible.pathOf(name)) : undefined;
  }

  #member(name: string): Member {
    if (!this.#members.has(name)) this.claim([name]);
    return this.#members.get(name)!;
  }

  #files(): StagedFile[] {
    return [...[...this.#members.values()].flatMap(({ file }) => file ?? []), ...this.#scratch];
  }

  #stage(side: string, name: string): string {
    if (this.#state === "ended") throw new DiscwireError("closed", `The writing in ${this.folder} has ended.`);
    if (this.#state === "inherited") this.#startAfresh();
    this.#hidden.make(dirname(`${side}/${checkedName(name)}`));
    return this.#hidden.pathOf(`${side}/${name}`);
  }

  #startAfresh(): void {
    clearWork(this.work);
    this.#hidden = new Subfolders(this.work.path);
    this.#state = "writing";
  }
}

function checkedName(name: string): string {
  if (isInnerName(name)) return name;
  throw new DiscwireError("bad-argument", `"${name}" is not the name of a file inside the output folder.`);
}
