// The hidden folder in which a job writes. Its name says which job and which process it belongs to, so making it takes
// a lock, and renaming it takes over from a run that died.
import { lstatSync, mkdirSync, readdirSync, renameSync, rmSync, unlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import { explainFileError, onFileSync, systemCodeOf } from "../file-errors.node.js";
import { Exchange } from "./exchange.node.js";
import { journalPath, readJournal } from "./journal.node.js";
import { HEARTBEAT_MS, isAlive, NOBODY, thisOwner } from "./owner.node.js";
import { lookAt } from "./places.node.js";

/** The file whose presence marks a work folder as worth keeping. */
export const RESUME_MARK = "resume";

const NAME = /^\.discwire-([\da-f]{8})-([\da-z]+)-(kept|[\da-f]{8}\.\d+\.\d+)$/;
const JOURNAL_NAME = /^\.discwire-([\da-f]{8})\.journal$/;

/** This thread's runs. They are kept on the global object, since a program may load two copies of Discwire. */
const registry = globalThis as { [key: symbol]: Set<string> | undefined };
const LIVE_RUNS = Symbol.for("discwire.liveRuns");

function liveRuns(): Set<string> {
  registry[LIVE_RUNS] ??= new Set();
  return registry[LIVE_RUNS];
}

/** For tidying up, where a failure leaves only what the next run clears. */
export function attempt(job: () => void): void {
  try {
    job();
  } catch {}
}

export interface FoundWork {
  readonly path: string;
  readonly job: string;
  readonly run: string;
  readonly isAlive: boolean;
}

/** The work folders in `folder`, and the jobs that have a journal there. */
export function findWork(folder: string): { work: FoundWork[]; journals: string[] } {
  const names = onFileSync("write in", folder, () => readdirSync(folder));
  const work = names.flatMap((name): FoundWork[] => {
    const [, job, run, owner] = NAME.exec(name) ?? [];
    const path = join(folder, name);
    const stats = owner ? lookAt(path) : undefined;
    if (!owner || !stats?.isDirectory()) return [];
    const alive = owner === thisOwner() ? liveRuns().has(run!) : isAlive(owner, stats.mtimeMs);
    return [{ path, job: job!, run: run!, isAlive: alive }];
  });
  return { work, journals: names.flatMap((name) => JOURNAL_NAME.exec(name)?.[1] ?? []) };
}

export class WorkFolder {
  readonly path: string;
  readonly #heartbeat: NodeJS.Timeout;

  private constructor(
    readonly folder: string,
    readonly job: string,
    readonly run: string,
  ) {
    this.path = this.#pathFor(thisOwner());
    liveRuns().add(run);
    this.#heartbeat = setInterval(() => attempt(() => utimesSync(this.path, new Date(), new Date())), HEARTBEAT_MS);
    this.#heartbeat.unref();
  }

  static create(folder: string, job: string): WorkFolder {
    const work = new WorkFolder(folder, job, Math.random().toString(36).slice(2, 10).padEnd(8, "0"));
    try {
      mkdirSync(work.path);
      return work;
    } catch (error) {
      work.#forget();
      throw explainFileError(error, "write in", folder);
    }
  }

  /** Takes over from a dead run. Undefined if another process was quicker. */
  static adopt(folder: string, { path, job, run }: FoundWork): WorkFolder | undefined {
    const work = new WorkFolder(folder, job, run);
    try {
      renameSync(path, work.path);
    } catch (error) {
      work.#forget();
      if (systemCodeOf(error) === "ENOENT") return undefined;
      throw explainFileError(error, "write in", folder);
    }
    attempt(() => utimesSync(work.path, new Date(), new Date()));
    return work;
  }

  get journalPath(): string {
    return journalPath(this.folder, this.job);
  }

  /** Whether it holds work that cost drive or line time. */
  get isWorthKeeping(): boolean {
    return lstatSync(join(this.path, RESUME_MARK), { throwIfNoEntry: false }) !== undefined;
  }

  /**
   * Finishes the exchange that this folder's run was killed in, if any, and says whether the new set is now in place.
   * Where a file has come in the new set's way since, the old set is put back.
   */
  finishExchange(): boolean {
    const journal = readJournal(this.folder, this.job);
    if (journal?.run !== this.run) return false;
    const exchange = new Exchange(this.folder, this.path, journal.changes);
    try {
      exchange.finish();
      return true;
    } catch (error) {
      if (!isDiscwireError(error, "file-exists")) throw error;
      this.undo(exchange);
      return false;
    }
  }

  undo(exchange: Exchange): void {
    try {
      exchange.back();
      unlinkSync(this.journalPath);
    } catch (cause) {
      const reason = cause instanceof DiscwireError ? ` ${cause.message}` : "";
      throw new DiscwireError("write-unfinished", `The files in ${this.folder} are only partly in place.${reason}`, {
        hint: `None is lost: the others are in its hidden folder .discwire-${this.job}-…. Mend the cause, then run the job again.`,
        details: { path: this.folder },
        cause,
      });
    }
  }

  /** Leaves the folder for a later run. */
  release(): void {
    attempt(() => renameSync(this.path, this.#pathFor(NOBODY)));
    this.#forget();
  }

  /** Says whether the folder is gone. */
  remove(): boolean {
    try {
      // The mark goes first, so that half of the work is never taken for all of it.
      rmSync(join(this.path, RESUME_MARK), { force: true });
      rmSync(this.path, { recursive: true, force: true });
      return true;
    } catch {
      return false;
    } finally {
      this.#forget();
    }
  }

  #forget(): void {
    clearInterval(this.#heartbeat);
    liveRuns().delete(this.run);
  }

  #pathFor(owner: string): string {
    return join(this.folder, `.discwire-${this.job}-${this.run}-${owner}`);
  }
}
