import { DiscwireError, type ErrorCode } from "../../protocol/index.js";

type Explanation = readonly [code: ErrorCode, reason: string, hint?: string];

const FULL: Explanation = ["disk-full", "the disk is full", "Free some space or choose another folder."];
const DENIED: Explanation = ["file-denied", "permission denied", "Check the rights on the file and its folder."];
const IN_USE: Explanation = ["file-in-use", "another program has it open", "Close that program, then try again."];
const EXPLANATIONS: Readonly<Record<string, Explanation>> = {
  ENOENT: ["file-missing", "no such file or folder"],
  ENOTDIR: ["file-missing", "part of the path is not a folder"],
  EISDIR: ["file-is-folder", "it is a folder"],
  EEXIST: ["file-exists", "something of that name is in the way"],
  ENAMETOOLONG: ["file-name-too-long", "the name is too long"],
  EFBIG: ["file-too-large", "the file would be larger than this disk or account allows"],
  EROFS: ["file-denied", "the disk is read-only", "Choose another folder."],
  EACCES: DENIED,
  EPERM: DENIED,
  EBUSY: IN_USE,
  ENOSPC: FULL,
  EDQUOT: FULL,
};

function refusal([code, reason, hint]: Explanation, action: string, path: string, cause: unknown): DiscwireError {
  return new DiscwireError(code, `Cannot ${action} ${path}: ${reason}.`, { hint, details: { path }, cause });
}

export function systemCodeOf(error: unknown): string | undefined {
  return error instanceof Error && "syscall" in error && "code" in error ? String(error.code) : undefined;
}

/** Turns a system's refusal into a sentence. Any other error comes back as it is. */
export function explainFileError(error: unknown, action: string, path: string): unknown {
  const systemCode = systemCodeOf(error);
  if (systemCode === undefined) return error;
  return refusal(EXPLANATIONS[systemCode] ?? ["file-failed", `the system reported ${systemCode}`], action, path, error);
}

export function fileInUse(action: string, path: string, cause: unknown): DiscwireError {
  return refusal(IN_USE, action, path, cause);
}

export function onFileSync<Result>(action: string, path: string, job: () => Result): Result {
  try {
    return job();
  } catch (error) {
    throw explainFileError(error, action, path);
  }
}

/** Runs `job`, wording a system's refusal as "Cannot `action` `path`: …". */
export async function onFile<Result>(action: string, path: string, job: () => Promise<Result>): Promise<Result> {
  try {
    return await job();
  } catch (error) {
    throw explainFileError(error, action, path);
  }
}
