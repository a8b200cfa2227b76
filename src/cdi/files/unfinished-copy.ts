import { equalBytes } from "../../../protocol/index.js";
import { WRITE_UNIT_BYTES } from "./open-path.js";

/** Whether `found` is what a write of `whole` leaves when it is cut off. Such a file is no save, and holds nothing more. */
export function isUnfinishedCopy(found: Uint8Array, whole: Uint8Array): boolean {
  return (
    found.length < whole.length &&
    found.length % WRITE_UNIT_BYTES === 0 &&
    equalBytes(found, whole.subarray(0, found.length))
  );
}
