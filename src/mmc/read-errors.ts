import { type ErrorCode, isDiscwireError } from "../../protocol/index.js";

/** The failures that belong to a place on the disc. After any other, reading on is pointless. */
export const LOCAL_FAILURES: ErrorCode[] = [
  "sector-unreadable",
  "sector-wrong-kind",
  "sector-out-of-range",
  "transfer-short",
  "drive-timeout",
  "drive-fault",
];

/** The result of a read, or undefined if those sectors could not be read. */
export async function unlessUnreadable<Result>(read: Promise<Result>): Promise<Result | undefined> {
  try {
    return await read;
  } catch (error) {
    if (isDiscwireError(error, ...LOCAL_FAILURES)) return undefined;
    throw error;
  }
}
