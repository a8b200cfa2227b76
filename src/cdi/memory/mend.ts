import { crc32 } from "../../../protocol/index.js";
import type { Assistant } from "../stub/assistant.js";
import type { Stub } from "../stub/stub.js";
import { readBlocks } from "./blocks.js";

const SMALLEST_PART = 256;
const MOST_READINGS = 8;

/**
 * Makes `bytes` match the player's memory, finding the wrong parts by halving. True once every part has matched a CRC
 * made on the player; false for memory that keeps changing.
 */
export async function mend(
  stub: Stub,
  assistant: Assistant,
  address: number,
  bytes: Uint8Array,
  playerCrc?: number,
): Promise<boolean> {
  const range = { address, size: bytes.length };
  const expected = playerCrc ?? (await assistant.crc32(range));
  if (crc32(bytes) === expected) return true;
  if (bytes.length > SMALLEST_PART) {
    const half = bytes.length >> 1;
    const first = await mend(stub, assistant, address, bytes.subarray(0, half));
    if (first && crc32(bytes) === expected) return true;
    return (await mend(stub, assistant, address + half, bytes.subarray(half))) && first;
  }
  for (let reading = 0; reading < MOST_READINGS; reading++) {
    bytes.set(await readBlocks(stub, range));
    if (stub.checksFrames || crc32(bytes) === expected) return true;
  }
  return false;
}
