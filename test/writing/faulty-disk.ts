// Stops a job at one of its file-system calls. A kill is played by failing that call and every later one, so that, as
// for a dead process, no tidying up reaches the disk.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { resolve } from "node:path";

export type Fault = "kill" | "ENOSPC" | "EIO";

export interface Stop {
  fault: Fault;
  /** Counted from 0 among the calls that this fault can strike. */
  at: number;
}

const BY_PATH =
  "open mkdir rename unlink rm rmdir link symlink writeFile appendFile copyFile truncate chmod chown utimes readFile readdir lstat stat realpath access statfs".split(
    " ",
  );
const BY_DESCRIPTOR = "write read fsync fdatasync ftruncate futimes fstat close".split(" ");
const HANDLE_METHODS = "read write writeFile sync truncate stat".split(" ");
/** A kill just before one of these leaves the disk as a kill at the next call does, and a full disk still allows them. */
const READS = /^(read|readFile|readdir|[lf]?stat|statfs|realpath|access)$/;

const isReadOnly = (name: string, [, flags]: unknown[]) =>
  READS.test(name) ||
  (name === "open" &&
    (flags === undefined || flags === "r" || ((Number(flags) & 3) === 0 && typeof flags === "number")));

/** Runs `job` with the fault in every path under `root`. With no `stop`, it only counts. */
export async function withFaultyDisk<Result>(root: string, stop: Stop | undefined, job: () => Promise<Result>) {
  const counts = { kill: 0, ENOSPC: 0, EIO: 0 };
  const descriptors = new Set<unknown>();
  const restorers: (() => void)[] = [];
  let struck: string | undefined;
  let depth = 0;

  /** The error that this call meets, if any. `isFirst` marks the call that was chosen. */
  function strike(name: string, args: unknown[]) {
    const reads = isReadOnly(name, args);
    const fault = stop?.fault;
    const isFirst = !struck && fault !== undefined && (fault === "EIO" || !reads) && counts[fault] === stop?.at;
    for (const kind of reads ? (["EIO"] as const) : (["kill", "ENOSPC", "EIO"] as const)) counts[kind]++;
    if (isFirst) struck = `${name} ${String(args[0])}`;
    // A full disk stays full for whatever needs room.
    const lasts = fault === "kill" || (fault === "ENOSPC" && /^(write|mkdir|append|copy|symlink)/.test(name));
    if (!isFirst && !(struck && lasts)) return undefined;
    const code = fault === "kill" ? "EKILLED" : fault;
    return { isFirst, error: Object.assign(new Error(`${code}: ${name}`), { code, syscall: name }) };
  }

  function patch(holder, key: string, name: string, style: "sync" | "callback" | "promise", isHandle = false) {
    const real = holder[key];
    if (!real) return;
    function wrapped(...args) {
      const subject = isHandle ? this.fd : args[0];
      const isOurs = typeof subject === "number" ? descriptors.has(subject) : resolve(String(subject)).startsWith(root);
      // Node's own helpers, such as a recursive `rm`, are made of these same calls.
      if (!isOurs || (depth > 0 && !/^(unlink|rmdir)$/.test(name))) return real.apply(this, args);
      const hit = strike(name, args);
      if (name === "close") descriptors.delete(subject);
      if (hit) {
        if (name === "close") realClose(subject);
        // A write that is cut off has often done some of its work.
        if (hit.isFirst && name === "write" && !isHandle && typeof args[3] === "number")
          realWrite(subject, args[1], args[2], args[3] >> 1, typeof args[4] === "number" ? args[4] : null);
        if (style === "sync") throw hit.error;
        return style === "promise" ? Promise.reject(hit.error) : process.nextTick(args.at(-1), hit.error);
      }
      depth++;
      try {
        const result = real.apply(this, args);
        if (name === "open" && style === "sync") descriptors.add(result);
        if (name === "open" && style === "promise") return result.then(watch);
        return result;
      } finally {
        depth--;
      }
    }
    holder[key] = Object.assign(wrapped, real);
    restorers.push(() => {
      holder[key] = real;
    });
  }

  function watch(handle) {
    const { fd } = handle;
    descriptors.add(fd);
    handle.once("close", () => descriptors.delete(fd));
    for (const name of HANDLE_METHODS) patch(handle, name, name, "promise", true);
    return handle;
  }

  const { closeSync: realClose, writeSync: realWrite } = fs;
  for (const name of [...BY_PATH, ...BY_DESCRIPTOR]) {
    patch(fs, `${name}Sync`, name, "sync");
    if (BY_DESCRIPTOR.includes(name)) patch(fs, name, name, "callback");
    else patch(fs.promises, name, name, "promise");
  }
  syncBuiltinESMExports();
  try {
    const outcome = await job().then(
      (result) => ({ result, error: undefined }),
      (error) => ({ result: undefined, error }),
    );
    return { ...outcome, struck, counts };
  } finally {
    for (const restore of restorers) restore();
    // Helpers of Node's that were loaded meanwhile have kept the wrapped calls.
    root = "\0";
    descriptors.clear();
    syncBuiltinESMExports();
  }
}
