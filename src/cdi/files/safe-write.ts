import { DiscwireError, equalBytes, isDiscwireError, messageOf } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import type { DeleteFileOptions, WriteFileOptions } from "../player.js";
import type { Session } from "../session.js";
import { FILE_OVERHEAD_BYTES, fullnessWarning, isInNvram, NVRAM, readNvramSpace, spaceIfKnown } from "./nvram-space.js";
import { readFile, removeFile, withPath } from "./paths.js";

/** OS-9 ends a name at any other character, so "a-b" would reach the file "a". */
const NVRAM_NAME = /^[A-Za-z0-9_.$]{1,28}$/;
const UNDO_ATTEMPTS = 3;

export function checkNvramName(name: string): void {
  if (NVRAM_NAME.test(name)) return;
  throw new DiscwireError("bad-path", `"${name}" cannot be the name of an NVRAM file.`, {
    hint: "Use up to 28 letters, digits, _, . and $.",
  });
}

export function notEnoughSpace(what: string, needed: number, free: number): DiscwireError {
  return new DiscwireError(
    "nvram-full",
    `${what} needs ${needed} bytes of NVRAM, and ${free} are free. Nothing was changed.`,
    {
      hint: "Take a backup with `discwire cdi backup`, then delete a save with `discwire cdi rm`.",
      details: { needed, free },
    },
  );
}

async function ifPresent<Result>(job: Promise<Result>): Promise<Result | undefined> {
  try {
    return await job;
  } catch (error) {
    if (isDiscwireError(error, "os9-not-found")) return undefined;
    throw error;
  }
}

async function createAndCheck(
  session: Session,
  path: string,
  bytes: Uint8Array,
  { onProgress }: WorkOptions,
): Promise<void> {
  const report = (done: number): void =>
    onProgress?.({ phase: "write", item: path, done, total: bytes.length, unit: "bytes" });
  await withPath(session, path, "new file", (file) => file.write(bytes, report));
  const stored = await readFile(session, path, {
    onProgress: (progress) => onProgress?.({ ...progress, phase: "verify" }),
  });
  if (!equalBytes(stored, bytes)) {
    throw new DiscwireError("verify-failed", `${path} does not read back as it was written.`, {
      hint: "The NVRAM's battery may be flat.",
    });
  }
}

/** Brings the file back to `old`, or to not existing, from whatever state a failure left it in. */
async function undo(session: Session, path: string, old: Uint8Array | undefined): Promise<boolean> {
  for (let attempt = 0; attempt < UNDO_ATTEMPTS; attempt++) {
    try {
      const present = old && (await ifPresent(readFile(session, path)));
      if (present && equalBytes(present, old)) return true;
      await ifPresent(removeFile(session, path));
      if (old) await createAndCheck(session, path, old, {});
      return true;
    } catch (error) {
      if (!isDiscwireError(error)) throw error;
      if (!error.code.startsWith("os9-") && error.code !== "verify-failed") break;
    }
  }
  return false;
}

async function checkSpace(session: Session, path: string, growth: number, { onWarning }: WorkOptions): Promise<void> {
  const space = growth > 0 ? await spaceIfKnown(readNvramSpace(session)) : undefined;
  if (!space) return;
  if (growth > space.free) throw notEnoughSpace(path, growth, space.free);
  const warning = fullnessWarning(space, growth);
  if (warning) onWarning?.(warning);
}

/** NVRAM has no rename and little room, so the old file has to go first; it is held here until the new one reads back. */
export async function writeFileSafely(
  session: Session,
  path: string,
  bytes: Uint8Array,
  options: WriteFileOptions,
): Promise<void> {
  if (isInNvram(path)) checkNvramName(path.slice(NVRAM.length + 1));
  const old = await ifPresent(
    readFile(session, path, options.force ? { onProgress: options.onProgress } : { length: 0 }),
  );
  if (old && !options.force) {
    throw new DiscwireError("file-exists", `${path} is already on the player.`, { hint: "Add --force to replace it." });
  }
  if (old && equalBytes(old, bytes)) return;
  if (isInNvram(path)) await checkSpace(session, path, bytes.length - (old?.length ?? -FILE_OVERHEAD_BYTES), options);
  if (old) await options.keepOld?.(old);
  session.stub.wire.signal?.throwIfAborted();
  try {
    if (old) await removeFile(session, path);
    await createAndCheck(session, path, bytes, options);
  } catch (cause) {
    if (isDiscwireError(cause, "os9-write-protected") && !old && !isInNvram(path)) throw cause;
    if (await session.stub.wire.uninterrupted(() => undo(session, path, old))) throw cause;
    const state = old ? "The old file could not be put back" : "Part of the file may be left on the player";
    throw new DiscwireError("undo-failed", `Writing ${path} failed: ${messageOf(cause)} ${state}.`, {
      hint: old
        ? "Once the player answers again, write the kept copy back with --force."
        : "Write it again with --force.",
      cause,
    });
  }
}

export async function deleteFileSafely(session: Session, path: string, { force }: DeleteFileOptions): Promise<void> {
  if (isInNvram(path)) checkNvramName(path.slice(NVRAM.length + 1));
  if (!force && path.toLowerCase() === `${NVRAM}/csd`) {
    throw new DiscwireError("file-protected", `${path} is the player's list of its own devices.`, {
      hint: "Add --force to delete it all the same; the player writes it again when it starts.",
    });
  }
  await removeFile(session, path);
}
