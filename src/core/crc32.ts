import { crc32 } from "../../protocol/index.js";
import { nodeBuiltin } from "./builtin.js";

/** The CRC-32 of zip, for whole files: Node's own is many times quicker. Pass an earlier result to go on from it. */
export function quickCrc32(bytes: Uint8Array, previous = 0): number {
  // Given an empty array, zlib would start again.
  if (bytes.length === 0) return previous;
  return (nodeBuiltin<{ crc32?: typeof crc32 }>("zlib")?.crc32 ?? crc32)(bytes, previous);
}
