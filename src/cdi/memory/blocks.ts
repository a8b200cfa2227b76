import { equalBytes } from "../../../protocol/index.js";
import type { MemoryRange, Stub } from "../stub/stub.js";

/** Bytes from a player. @public */
export interface MemoryRead {
  /** What was read. */
  readonly bytes: Uint8Array;
  /** Whether a CRC-32 made on the player matched, or separate readings agreed. */
  readonly verified: boolean;
}

/** Called with the count of bytes that are done. */
export type OnBytes = (done: number) => void;

const COMPARED_BYTES = 1024;
const SMALLEST_COMPARED_BYTES = 64;
const MOST_READINGS = 10;
const READ_BACK_BYTES = 256;
const MOST_WRITE_PASSES = 12;

/** Reads once, with no check beyond the frames' own. It sends its address afresh, so it shares no mistake with another read. */
export async function readBlocks(stub: Stub, { address, size }: MemoryRange, onBytes?: OnBytes): Promise<Uint8Array> {
  const bytes = new Uint8Array(size);
  stub.forgetAddress();
  for (let done = 0; done < size; ) {
    const block = await stub.readBlock(address + done, size - done);
    bytes.set(block, done);
    done += block.length;
    onBytes?.(done);
  }
  return bytes;
}

export async function writeBlocks(stub: Stub, address: number, bytes: Uint8Array, onBytes?: OnBytes): Promise<void> {
  stub.forgetAddress();
  for (let done = 0; done < bytes.length; ) {
    done += await stub.writeBlock(address + done, bytes.subarray(done));
    onBytes?.(done);
  }
}

/** Makes `bytes` right in place by reading again. After any disagreement, three equal readings are wanted. */
async function confirm(stub: Stub, address: number, bytes: Uint8Array, wanted: number): Promise<boolean> {
  const readings: Uint8Array[] = [bytes.slice()];
  while (readings.length < MOST_READINGS) {
    const reading = await readBlocks(stub, { address, size: bytes.length });
    readings.push(reading);
    bytes.set(reading);
    if (readings.filter((other) => equalBytes(other, reading)).length >= wanted) return true;
    if (equalBytes(reading, readings[0]!)) continue;
    wanted = 3;
    if (bytes.length <= SMALLEST_COMPARED_BYTES) continue;
    // On a line this poor a smaller piece has a better chance of arriving whole.
    const half = bytes.length >> 1;
    const first = await confirm(stub, address, bytes.subarray(0, half), wanted);
    return first && (await confirm(stub, address + half, bytes.subarray(half), wanted));
  }
  return false;
}

/** Reads each part again until readings agree. Memory that keeps changing comes back unverified. */
export async function readUntilAgreed(
  stub: Stub,
  range: MemoryRange,
  firstReading?: Uint8Array,
  onBytes?: OnBytes,
): Promise<MemoryRead> {
  const bytes = firstReading ?? (await readBlocks(stub, range));
  let verified = true;
  for (let done = 0; done < range.size; done += COMPARED_BYTES) {
    const part = bytes.subarray(done, done + COMPARED_BYTES);
    if (!(await confirm(stub, range.address + done, part, 2))) verified = false;
    onBytes?.(done + part.length);
  }
  return { bytes, verified };
}

async function readsBack(stub: Stub, address: number, expected: Uint8Array): Promise<boolean> {
  let last: Uint8Array | undefined;
  for (let readings = 0; readings < MOST_READINGS; readings++) {
    const reading = await readBlocks(stub, { address, size: expected.length });
    if (equalBytes(reading, expected)) return true;
    if (last && equalBytes(reading, last)) break;
    last = reading;
  }
  return false;
}

/**
 * Writes, reads back, and writes again the parts that differ; false if some never hold, as in ROM. A damaged write can
 * land on any part, so it ends only with a pass that finds nothing to write.
 */
export async function writeConfirmed(
  stub: Stub,
  address: number,
  bytes: Uint8Array,
  onBytes?: OnBytes,
): Promise<boolean> {
  await writeBlocks(stub, address, bytes, onBytes);
  for (let pass = 0; pass < MOST_WRITE_PASSES; pass++) {
    let clean = true;
    for (let at = 0; at < bytes.length; at += READ_BACK_BYTES) {
      const part = bytes.subarray(at, at + READ_BACK_BYTES);
      for (let writes = 0; !(await readsBack(stub, address + at, part)); writes++) {
        if (writes === MOST_WRITE_PASSES) return false;
        await writeBlocks(stub, address + at, part);
        clean = false;
      }
    }
    if (clean) return true;
  }
  return false;
}
