import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";

export function corrupt(reason: string): DiscwireError {
  return new DiscwireError("filesystem-corrupt", `The file system is damaged: ${reason}.`, {
    hint: "`verifyDisc` shows whether the image itself is whole.",
  });
}

export function overLimit(what: string, limit: number | string): DiscwireError {
  return new DiscwireError("filesystem-limit", `The file system is beyond a limit of Discwire: ${what}.`, {
    hint: "The disc may well be sound. Your system's own mount, or 7-Zip, may read it.",
    details: { limit },
  });
}

export function unsupported(message: string, hint: string): DiscwireError {
  return new DiscwireError("filesystem-unsupported", message, { hint });
}

const LOCAL_FAULT = /^(sector-.*|filesystem-(corrupt|unsupported)|(image|flac)-damaged|file-short|data-truncated)$/;

/** Whether the fault lies in one place on the disc, so that the rest is still worth reading. A lost drive is not. */
export function isLocalFault(error: unknown): error is DiscwireError {
  return isDiscwireError(error) && LOCAL_FAULT.test(error.code);
}

/** For a part that the work can do without. */
export async function unlessDamaged<Result>(work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (isLocalFault(error)) return undefined;
    throw error;
  }
}

/** A replayed recording has only the sectors that its own run asked for. */
export const isUnrecorded = (error: unknown): boolean => isDiscwireError(error, "recording-lacks");

/** For a look at something that most discs do not have. Where it cannot be read, it is taken to be absent. */
export async function probe<Result>(work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await unlessDamaged(work);
  } catch (error) {
    if (isUnrecorded(error)) return undefined;
    throw error;
  }
}
