import { equalBytes } from "../../../protocol/bytes.js";
import type { MemoryRange, Stub } from "../stub/stub.js";

/** Bytes from a player. */
export interface MemoryRead {
  readonly bytes: Uint8Array;
  /** Whether a CRC-32 made on the player matched, or separate readings agreed. */
  readonly verified: boolean;
}

/** Called with the count of bytes that are done. */
export type OnBytes = (done: number) => void;

const COMPARED_BYTES = 1024;
const SMALLEST_COMPARED_BYTES = 64;
const MOST_READINGS = 10;
const MOST_WRITES = 6;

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

/** Writes each part until it reads back as it was sent. False if one never does, as in ROM. */
export async function writeConfirmed(
  stub: Stub,
  address: number,
  bytes: Uint8Array,
  onBytes?: OnBytes,
): Promise<boolean> {
  for (let done = 0; done < bytes.length; done += COMPARED_BYTES) {
    const part = bytes.subarray(done, done + COMPARED_BYTES);
    let writes = 0;
    do {
      if (++writes > MOST_WRITES) return false;
      await writeBlocks(stub, address + done, part);
    } while (!equalBytes(await readBlocks(stub, { address: address + done, size: part.length }), part));
    onBytes?.(done + part.length);
  }
  return true;
}
