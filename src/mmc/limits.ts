import { checkInteger, DiscwireError } from "../../protocol/index.js";
import type { ScsiCommand } from "./transport.js";

/** What nearly every adapter carries in one command. */
export const USUAL_TRANSFER_BYTES = 64 * 1024;
export const LARGEST_TRANSFER_BYTES = 16 * 1024 * 1024;
export const LONGEST_CDB_BYTES = 16;
/** The most that the 16-bit field of SET CD SPEED can ask for. */
export const FASTEST_FACTOR = 370;
export const DEFAULT_TIMEOUT_MS = 60_000;
const LONGEST_TIMEOUT_MS = 24 * 3600 * 1000;

/** Refuses a command that no system could carry. */
export function checkCommand({ cdb, readLength = 0, data, timeoutMs = 1 }: ScsiCommand): void {
  checkInteger("The length of a command block", cdb.length, 1, LONGEST_CDB_BYTES);
  checkInteger("The length of a transfer", data?.length || readLength, 0, LARGEST_TRANSFER_BYTES);
  checkInteger("A time-out in milliseconds", timeoutMs, 1, LONGEST_TIMEOUT_MS);
  if (data?.length && readLength > 0) {
    throw new DiscwireError("bad-argument", "A command can send data or receive it, but not both.");
  }
}
