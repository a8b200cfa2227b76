// Unpacks a deflate stream piece by piece, from places that can be saved.
import type { Kernels } from "./kernels.js";

/** With the output that came before it, all that is needed to go on from a place in a stream. */
export interface InflateState {
  /** The bit of the stream that comes next. */
  readonly position: number;
  readonly hasEnded: boolean;
  /** The kernel's own record. It is absent at the start. */
  readonly record?: Uint8Array;
}

/** Output under way. It begins with what matches may refer to, and has room for a match beyond the goal. */
export interface Inflation {
  readonly output: Uint8Array;
  /** Up to 512 KiB. */
  readonly goal: number;
  readonly isDeflate64: boolean;
  filled: number;
  state: InflateState;
}

export const STREAM_START: InflateState = { position: 0, hasEnded: false };
/** No block header or symbol is longer, so a step that starts this far from the input's end stays within it. */
export const INFLATE_STEP_BYTES = 1024;
/** At least the size of the kernel's `State`. */
const RECORD_BYTES = 512;

/**
 * Goes on until the goal is reached, or the stream or `input` ends. `input` starts at the state's byte, and has at most
 * 1 MiB. Gives false if the stream is damaged.
 */
export function inflateMore(kernels: Kernels, inflation: Inflation, input: Uint8Array): boolean {
  const { calls, at, memory } = kernels;
  const { output, goal, isDeflate64, filled: before, state } = inflation;
  const record = kernels.view(at.subcode, RECORD_BYTES).fill(0);
  const positionAndEnd = new Uint32Array(memory.buffer, at.subcode, 2);
  record.set(state.record ?? []);
  positionAndEnd[0] = state.position % 8;
  memory.set(input, at.packed);
  memory.set(output.subarray(0, before), at.unpacked);
  const stop = Math.max(0, input.length - INFLATE_STEP_BYTES);
  const filled = calls.inflate(at.subcode, at.packed, stop, at.unpacked, before, goal, Number(isDeflate64));
  if (filled < 0) return false;
  output.set(kernels.view(at.unpacked + before, filled - before), before);
  const position = state.position - (state.position % 8) + positionAndEnd[0];
  Object.assign(inflation, { filled, state: { position, hasEnded: positionAndEnd[1] === 1, record: record.slice() } });
  return true;
}
