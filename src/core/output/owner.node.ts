// Which run a work folder belongs to, and whether that run is still alive.
import { readFileSync } from "node:fs";
import { hostname, uptime } from "node:os";
import { threadId } from "node:worker_threads";
import { crc32 } from "../../../protocol/index.js";

/** The owner of work that a run left on purpose, for the next one to go on with. */
export const NOBODY = "kept";
export const HEARTBEAT_MS = 20_000;
/** Another computer's processes cannot be asked, so its runs count as alive until they miss this many heartbeats. */
const MISSED_BEATS = 15;

/** Eight hexadecimal digits that stand for `text` in a file's name. */
export function shortHash(text: string): string {
  return crc32(new TextEncoder().encode(text)).toString(16).padStart(8, "0");
}

export function thisOwner(): string {
  return `${shortHash(hostname())}.${process.pid}.${threadId}`;
}

/** A killed process keeps its number until its parent asks after it. Only Linux tells. */
function isZombie(pid: number): boolean {
  try {
    return /\) Z /.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch {
    return false;
  }
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    // Another user's process may not be signalled, but it is there.
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
  return !isZombie(pid);
}

/** Whether another thread, process or computer is still at work in a folder that it last touched at `touchedMs`. */
export function isAlive(owner: string, touchedMs: number): boolean {
  if (owner === NOBODY) return false;
  const [host, pid] = owner.split(".");
  const silentMs = Date.now() - touchedMs;
  const isBeating = silentMs < HEARTBEAT_MS * MISSED_BEATS;
  if (host !== shortHash(hostname())) return isBeating;
  // After a restart, the number belongs to some other program.
  return (isBeating || silentMs < uptime() * 1000) && isRunning(Number(pid));
}
