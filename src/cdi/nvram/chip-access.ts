// Moves bytes between the host and the NVRAM chip, touching even addresses only.
import { NVRAM_CODE } from "../../../firmware-stubs/index.js";
import {
  bigEndian,
  concatBytes,
  crc32,
  DiscwireError,
  isDiscwireError,
  u16be,
  u32be,
} from "../../../protocol/index.js";
import { type OnBytes, readBlocks } from "../memory/blocks.js";
import type { Session } from "../session.js";
import { Attempts, awaitReturn } from "../stub/stub.js";
import { ANSWER_MS } from "../stub/wire.js";
import type { NvramChip } from "./chip.js";

// The job of firmware-stubs/nvram.c, which follows its code: a flag and a CRC, three fields, the bytes, a table.
const HEAD_BYTES = 8;
const FIELD_BYTES = 12;
const TABLE_BYTES = 1026;
const MOST_JOB_BYTES = 8192;
/** Three system calls for each byte, with room to spare. */
const BYTE_MS = 3;
const MOST_SILENT_RUNS = 2;

function unreachable(reason: string, cause?: unknown): DiscwireError {
  return new DiscwireError("nvram-unreachable", `The NVRAM chip cannot be reached directly: ${reason}.`, {
    hint: "Its files can still be copied one by one.",
    cause,
  });
}

/** Runs one job, which is safe to repeat. With `data` it writes, and without it gives what it read. */
async function runJob(session: Session, address: number, size: number, data?: Uint8Array): Promise<Uint8Array> {
  const { stub } = session;
  const job = concatBytes([...[data ? 1 : 0, address, size].map((field) => bigEndian(field, 4)), data ?? []]);
  const program = concatBytes([NVRAM_CODE, bigEndian(0, 4), bigEndian(crc32(job), 4), job]);
  let silentRuns = 0;
  for (const attempts = new Attempts(stub.wire); ; attempts.failed()) {
    const start = await session.stage(program);
    await stub.execute(start).catch((error: unknown) => {
      if (!isDiscwireError(error, "call-uncertain")) throw error;
    });
    const returned = await stub.wire.uninterrupted(() => awaitReturn(stub.wire, ANSWER_MS + size * BYTE_MS));
    const range = { address: start + NVRAM_CODE.length, size: HEAD_BYTES + FIELD_BYTES + (data ? 0 : size) };
    const { bytes } = await session.read(range).catch((cause: unknown) => {
      if (returned || !isDiscwireError(cause, "stub-silent", "line-noisy")) throw cause;
      throw unreachable("the stub ended when it tried, and the player must be restarted", cause);
    });
    const isDone = u16be(bytes, 0) !== 0;
    if (isDone && (data || crc32(bytes.subarray(HEAD_BYTES)) === u32be(bytes, 4)))
      return bytes.subarray(HEAD_BYTES + FIELD_BYTES);
    if (!isDone && !returned && ++silentRuns === MOST_SILENT_RUNS)
      throw unreachable("the player answers with a bus error");
  }
}

async function jobBytes(session: Session): Promise<number> {
  const room = (await session.staging()).size - NVRAM_CODE.length - HEAD_BYTES - FIELD_BYTES - TABLE_BYTES;
  return (await session.assistant()) ? Math.min(room, MOST_JOB_BYTES) : 0;
}

/** One pass over the chip. Where the stub runs no code of ours, each byte takes a READ of its own. */
export async function readChip(session: Session, { address, size }: NvramChip, onBytes: OnBytes): Promise<Uint8Array> {
  const most = await jobBytes(session);
  const bytes = new Uint8Array(size);
  for (let done = 0; done < size; onBytes(done)) {
    const at = address + 2 * done;
    const part = most > 0 ? await runJob(session, at, Math.min(most, size - done)) : await readLoneByte(session, at);
    bytes.set(part, done);
    done += part.length;
  }
  return bytes;
}

function readLoneByte(session: Session, address: number): Promise<Uint8Array> {
  return readBlocks(session.stub, { address, size: 1 }).catch((cause: unknown) => {
    if (!isDiscwireError(cause, "stub-silent", "line-noisy", "memory-fault")) throw cause;
    throw unreachable("the stub stopped answering when it tried, and the player must be restarted", cause);
  });
}

/** A classic WRITE is not used, since damage that its XOR misses could send it to the clock. */
export async function checkCanWriteChip(session: Session): Promise<void> {
  if ((await jobBytes(session)) <= 0) throw unreachable("this stub does not run the routine that writes it safely");
}

export async function writeChip(
  session: Session,
  { address }: NvramChip,
  bytes: Uint8Array,
  onBytes: OnBytes,
): Promise<void> {
  const most = await jobBytes(session);
  for (let done = 0; done < bytes.length; onBytes(done)) {
    const part = bytes.subarray(done, done + most);
    await runJob(session, address + 2 * done, part.length, part);
    done += part.length;
  }
}
