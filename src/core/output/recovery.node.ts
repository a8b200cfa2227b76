// Deals with what dead runs left in a folder, and leaves live ones alone.
import { unlinkSync } from "node:fs";
import { journalPath } from "./journal.node.js";
import { attempt, type FoundWork, findWork, WorkFolder } from "./work-folder.node.js";

/** Finishes a dead run's exchange and removes its folder, unless that holds work to go on with, which is returned. */
function settle(folder: string, found: FoundWork): WorkFolder | undefined {
  const work = WorkFolder.adopt(folder, found);
  if (!work) return undefined;
  try {
    if (!work.finishExchange() && work.isWorthKeeping) return work;
  } catch (error) {
    work.release();
    throw error;
  }
  work.remove();
  return undefined;
}

/** Another job's leftovers must not stop this one, whoever they belong to. */
function settleOthers(folder: string, work: readonly FoundWork[]): void {
  for (const found of work) if (!found.isAlive) attempt(() => settle(folder, found)?.release());
}

/** For a reader that misses a file: a killed run may have been about to put it there. Says whether one was found. */
export function finishInterruptedWrites(folder: string): boolean {
  let interrupted: FoundWork[] = [];
  attempt(() => {
    const { work, journals } = findWork(folder);
    interrupted = work.filter(({ job, isAlive }) => !isAlive && journals.includes(job));
  });
  settleOthers(folder, interrupted);
  return interrupted.length > 0;
}

function clearOtherJobs(folder: string, job: string): void {
  const others = findWork(folder).work.filter((found) => found.job !== job);
  settleOthers(folder, others);
  const { work, journals } = findWork(folder);
  for (const other of journals) {
    if (other !== job && !work.some((found) => found.job === other)) unlinkSync(journalPath(folder, other));
  }
}

/** The work folder for `job`: the one that an earlier run kept, or a new one. Undefined while a live run has the job. */
export function claimWorkFolder(folder: string, job: string): WorkFolder | undefined {
  const { work, journals } = findWork(folder);
  const earlier = work.filter((found) => found.job === job);
  if (earlier.some(({ isAlive }) => isAlive)) return undefined;
  if (work.length + journals.length > 0) attempt(() => clearOtherJobs(folder, job));
  let own: WorkFolder | undefined;
  try {
    for (const found of earlier) {
      const kept = settle(folder, found);
      if (own) kept?.remove();
      else own = kept;
    }
    own ??= WorkFolder.create(folder, job);
    // Two runs that start together both make a folder. Each then sees the other's, and steps back.
    const { run } = own;
    if (!findWork(folder).work.some((found) => found.job === job && found.isAlive && found.run !== run)) return own;
  } catch (error) {
    if (own) giveUp(own);
    throw error;
  }
  giveUp(own);
  return undefined;
}

/** Ends a run that placed nothing. Its folder stays if it holds work to go on with, or if that cannot be told. */
export function giveUp(work: WorkFolder): void {
  let isWanted = true;
  attempt(() => {
    isWanted = work.isWorthKeeping;
  });
  if (isWanted) work.release();
  else work.remove();
}
