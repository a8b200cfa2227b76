import { type ErrorCode, isDiscwireError } from "../../../protocol/index.js";
import { LOCAL_FAILURES, REFUSALS } from "../../mmc/index.js";

/** How drives and adapters turn a read down without blaming the disc. Some say these of a place that they cannot reach. */
export const VAGUE_FAILURES: ErrorCode[] = [...REFUSALS, "drive-failed", "transport-failed"];

/** A replayed recording holds no answer to the command. */
export const isUnrecorded = (error: unknown): boolean =>
  isDiscwireError(error) && String(error.code) === "recording-lacks";

/** The result of a command that only serves to find something out, or undefined if the drive would not carry it out. */
export async function ifPossible<Result>(job: Promise<Result>): Promise<Result | undefined> {
  try {
    return await job;
  } catch (error) {
    if (isUnrecorded(error) || isDiscwireError(error, ...LOCAL_FAILURES, ...VAGUE_FAILURES)) return undefined;
    throw error;
  }
}
