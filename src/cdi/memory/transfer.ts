import { crc32 } from "../../../protocol/index.js";
import type { Assistant } from "../stub/assistant.js";
import type { MemoryRange, Stub } from "../stub/stub.js";
import { type MemoryRead, type OnBytes, readBlocks, readUntilAgreed, writeBlocks, writeConfirmed } from "./blocks.js";
import { fetchInto } from "./fetch.js";
import { mend } from "./mend.js";

export interface TransferOptions {
  /** Where no CRC can be had from the player, skip the second reading. */
  readonly singleRead?: boolean;
  /** The range is ROM, so a part that has changed since its CRC was taken is a fault, and not newer data. */
  readonly isRom?: boolean;
  /** The first bytes of the range, from an earlier attempt. They are checked with the rest. */
  readonly known?: Uint8Array;
  /** Called with the bytes that have come so far, which are not yet checked. */
  readonly onFetched?: (bytes: Uint8Array) => void;
  readonly onVerified?: OnBytes;
}

/** Below this size a half is not worth a CRC of its own. */
const SMALLEST_MIRROR = 32_768;
/** One CRC should not keep the line silent for more than a few seconds. */
const MOST_CRC_BYTES = 1 << 19;
const WRITE_PART_BYTES = 8192;
const MOST_CRC_WRITES = 3;

interface Part {
  readonly offset: number;
  readonly size: number;
  readonly crc: number;
}

/** The CRCs that the check needs anyway are taken by halves, which shows a mirrored chip for nothing. */
async function survey(
  assistant: Assistant,
  { address, size }: MemoryRange,
): Promise<{ period: number; parts: Part[] }> {
  const partsOf = async (length: number, most: number): Promise<Part[]> => {
    const parts: Part[] = [];
    for (let offset = 0; offset < length; offset += most) {
      const part = { address: address + offset, size: Math.min(most, length - offset) };
      parts.push({ offset, size: part.size, crc: await assistant.crc32(part) });
    }
    return parts;
  };
  const halves = (length: number): boolean =>
    length >= 2 * SMALLEST_MIRROR && length <= 2 * MOST_CRC_BYTES && Number.isInteger(Math.log2(length));
  if (!halves(size)) return { period: size, parts: await partsOf(size, MOST_CRC_BYTES) };
  const parts = await partsOf(size, size / 2);
  if (parts[0]!.crc !== parts[1]!.crc) return { period: size, parts };
  return { period: (await survey(assistant, { address, size: size / 2 })).period, parts };
}

/** Reads a range as fast as the stub allows, and checks it end to end. */
export async function readRange(
  stub: Stub,
  assistant: Assistant | undefined,
  range: MemoryRange,
  options: TransferOptions = {},
): Promise<MemoryRead> {
  const { known = new Uint8Array(0), onFetched, onVerified } = options;
  const { period, parts } = assistant ? await survey(assistant, range) : { period: range.size, parts: [] };
  const bytes = new Uint8Array(range.size);
  const start = Math.min(known.length, period);
  bytes.set(known.subarray(0, start));
  const onBytes = (done: number): void => onFetched?.(bytes.subarray(0, done));
  await fetchInto(stub, assistant, range.address, bytes.subarray(0, period), start, onBytes);
  for (let offset = period; offset < range.size; offset += period) bytes.copyWithin(offset, 0, period);
  onBytes(range.size);
  if (!assistant)
    return options.singleRead ? { bytes, verified: false } : readUntilAgreed(stub, range, bytes, onVerified);
  let verified = true;
  for (const { offset, size, crc } of parts) {
    const part = bytes.subarray(offset, offset + size);
    const mended = await mend(stub, assistant, range.address + offset, part, crc);
    // Under a classic stub, noise can itself write to memory, so there too only the CRC from before the reading counts.
    if (!(stub.checksFrames && !options.isRom ? mended : crc32(part) === crc)) verified = false;
  }
  return { bytes, verified };
}

/** For a few bytes, where a CRC would cost more than it saves. */
export async function readShortRange(stub: Stub, range: MemoryRange): Promise<MemoryRead> {
  return stub.checksFrames ? { bytes: await readBlocks(stub, range), verified: true } : readUntilAgreed(stub, range);
}

/** Writes a range and checks that the player's memory holds it. */
export async function writeRange(
  stub: Stub,
  assistant: Assistant | undefined,
  address: number,
  bytes: Uint8Array,
  onBytes?: OnBytes,
): Promise<boolean> {
  if (!assistant) return await writeConfirmed(stub, address, bytes, onBytes);
  for (let done = 0; done < bytes.length; done += WRITE_PART_BYTES) {
    const part = bytes.subarray(done, done + WRITE_PART_BYTES);
    const range = { address: address + done, size: part.length };
    let good = false;
    for (let writes = 0; !good && writes < MOST_CRC_WRITES; writes++) {
      await writeBlocks(stub, range.address, part, (count) => onBytes?.(done + count));
      good = (await assistant.crc32(range)) === crc32(part);
    }
    if (!good && !(await writeConfirmed(stub, range.address, part))) return false;
  }
  return true;
}
