// The job and result blocks of firmware-stubs/routine.c. A host writes the job last, and the result lies just before it.
import { bigEndian, concatBytes, u16be, u32be } from "../../../protocol/index.js";
import { isSealed, sealed } from "../../../protocol/stub/index.js";
import type { ShownBytes } from "./shown-bytes.js";

const JOB_BYTES = 24;
export const RESULT_BYTES = 16;
const KINDS = [undefined, "crc32", "modules", "packBegin", "packMore"] as const;

export interface RoutineJob {
  readonly sequence: number;
  readonly kind: (typeof KINDS)[number];
  /** Its four 32-bit fields. */
  readonly body: Uint8Array;
  readonly resultAddress: number;
}

export interface RoutineResult {
  readonly finished: boolean;
  readonly value: number;
  readonly dataCrc: number;
}

/** The job that ends at `end`, if that is what the host wrote there. */
export function jobEndingAt(memory: ShownBytes, end: number): RoutineJob | undefined {
  const bytes = end >= JOB_BYTES + RESULT_BYTES ? memory.proven(end - JOB_BYTES, JOB_BYTES) : undefined;
  if (bytes?.length !== JOB_BYTES || !isSealed(bytes)) return undefined;
  const resultAddress = end - JOB_BYTES - RESULT_BYTES;
  return { sequence: u16be(bytes, 0), kind: KINDS[u16be(bytes, 2)], body: bytes.subarray(4, -4), resultAddress };
}

export function decodeResult(job: RoutineJob, bytes: Uint8Array): RoutineResult | undefined {
  if (bytes.length !== RESULT_BYTES || !isSealed(bytes) || u16be(bytes, 0) !== job.sequence) return undefined;
  return { finished: u16be(bytes, 2) !== 0, value: u32be(bytes, 4), dataCrc: u32be(bytes, 8) };
}

export function encodeResult(job: RoutineJob, { finished, value, dataCrc }: RoutineResult): Uint8Array {
  const head = [bigEndian(job.sequence, 2), bigEndian(Number(finished), 2)];
  return sealed(concatBytes([...head, bigEndian(value, 4), bigEndian(dataCrc, 4)]));
}
