import { isDiscwireError } from "../../../protocol/index.js";
import { Unpacker } from "../../../protocol/stub/index.js";
import type { Assistant } from "../stub/assistant.js";
import type { Stub } from "../stub/stub.js";
import type { OnBytes } from "./blocks.js";

/** What packing costs to set up and to run. A serial packer must first be downloaded, so it waits for more evidence. */
const POLICIES = {
  overlapped: { leastBytes: 2048, firstBytes: 512, worstRatio: 0.98 },
  serial: { leastBytes: 16_384, firstBytes: 4096, worstRatio: 0.85 },
} as const;
const SAMPLE_BYTES = 512;
/** Code has about 6 bits of entropy a byte by this measure, and 512 random bytes have 7.6. */
const PACKABLE_BITS = 7.2;
/** Packed bytes over which the gain is judged. */
const JUDGED_BYTES = 8000;

function looksPackable(sample: Uint8Array): boolean {
  const counts = new Uint32Array(256);
  for (const byte of sample) counts[byte]!++;
  const bits = counts.reduce((sum, count) => (count === 0 ? sum : sum - count * Math.log2(count / sample.length)), 0);
  return bits / sample.length < PACKABLE_BITS;
}

/** With less than this left, a new stream would not win back the cost of starting it. */
const LEAST_NEW_STREAM_BYTES = 16_384;

/** Fills `bytes` from `start` on with one packed stream, for as long as that pays. Gives where it got to. */
async function fetchPacked(
  assistant: Assistant,
  bytes: Uint8Array,
  start: number,
  worstRatio: number,
  onBytes: OnBytes,
): Promise<{ done: number; beginAgain: boolean }> {
  const unpacker = new Unpacker(bytes.length - start);
  let copied = 0;
  let judged = { packed: 0, from: 0 };
  // Each piece takes in some of the source, so a stream that yields nothing for this long is broken.
  for (let idle = 0, last = false; !last && idle < bytes.length / 1024 + 16; ) {
    const piece = await assistant.nextPacked();
    last = piece.last;
    try {
      unpacker.push(piece.bytes);
      if (last) unpacker.finish();
    } catch (error) {
      if (isDiscwireError(error, "packed-data-corrupt")) break;
      throw error;
    }
    idle = unpacker.produced > copied ? 0 : idle + 1;
    bytes.set(unpacker.output.subarray(copied, unpacker.produced), start + copied);
    copied = unpacker.produced;
    onBytes(start + copied);
    if (piece.beginAgain && copied > 0 && bytes.length - start - copied >= LEAST_NEW_STREAM_BYTES)
      return { done: start + copied, beginAgain: true };
    judged.packed += piece.bytes.length;
    if (judged.packed < JUDGED_BYTES) continue;
    if (judged.packed > (copied - judged.from) * worstRatio) break;
    judged = { packed: 0, from: copied };
  }
  return { done: start + copied, beginAgain: false };
}

/**
 * Fills `bytes` from `start` on, packed where that is faster and plain where it is not. The result is unchecked.
 * Plain data shows when packing is worth another try, so data that does not shrink costs nothing extra.
 */
export async function fetchInto(
  stub: Stub,
  assistant: Assistant | undefined,
  address: number,
  bytes: Uint8Array,
  start: number,
  onBytes: OnBytes,
): Promise<void> {
  const policy = assistant?.overlapsPacking ? POLICIES.overlapped : POLICIES.serial;
  let packer = assistant;
  let sampledFrom = start;
  let plainBytes: number = policy.firstBytes;
  stub.forgetAddress();
  for (let done = start; done < bytes.length; ) {
    const worthwhile = packer && bytes.length - done >= policy.leastBytes;
    const first = worthwhile && sampledFrom === start && done < start + policy.firstBytes;
    const block = await stub.readBlock(address + done, first ? policy.firstBytes : bytes.length - done);
    bytes.set(block, done);
    done += block.length;
    onBytes(done);
    if (!packer || !worthwhile || done - sampledFrom < plainBytes || done === bytes.length) continue;
    if (looksPackable(bytes.subarray(done - SAMPLE_BYTES, done))) {
      for (let beginAgain = true; packer && beginAgain; ) {
        if (await packer.beginPacking({ address: address + done, size: bytes.length - done }))
          ({ done, beginAgain } = await fetchPacked(packer, bytes, done, policy.worstRatio, onBytes));
        else packer = undefined;
      }
      // Data that looks packable and is not must not be tried again and again.
      plainBytes *= 4;
    }
    sampledFrom = done;
  }
}
