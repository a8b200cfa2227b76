import { lstat, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { type Closable, closable, systemClock } from "../../core/index.js";
import { explainFileError, systemCodeOf } from "../../core/index.node.js";

/** An edit takes a moment, so a lock of this age was left by a process that was killed. */
const STALE_MS = 10_000;
const POLL_MS = 20;

/** Makes edits of one file take turns, so that none is lost to another that read the file before it. */
export async function lockForEdit(path: string, signal?: AbortSignal): Promise<Closable> {
  const lock = join(dirname(path), `.${basename(path).slice(0, 50)}.lock`);
  for (;;) {
    try {
      await writeFile(lock, "", { flag: "wx" });
      return closable(() => rm(lock, { force: true }));
    } catch (error) {
      if (systemCodeOf(error) !== "EEXIST") throw explainFileError(error, "write beside", path);
    }
    const held = await lstat(lock).catch(() => undefined);
    if (held && Math.abs(Date.now() - held.mtimeMs) > STALE_MS) await rm(lock, { force: true });
    else await systemClock.sleep(POLL_MS, signal);
  }
}
