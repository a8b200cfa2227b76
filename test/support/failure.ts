import { DiscwireError } from "../../protocol/error.js";

/** The typed error that `job` throws or rejects with. Success, or any other error, fails the test. */
export async function failureOf(job: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof job === "function" ? job() : job);
  } catch (error) {
    if (error instanceof DiscwireError) return error;
    throw error;
  }
  throw new Error("It was expected to fail, but it succeeded.");
}
