/** One sample of CD audio: a left and a right word. */
export const SAMPLE_BYTES = 4;

/** CD audio as one 32-bit value a sample, left in the low half. It may share memory with `bytes`. */
export function samplesOf(bytes: Uint8Array): Uint32Array {
  const aligned = bytes.byteOffset % SAMPLE_BYTES === 0 ? bytes : new Uint8Array(bytes);
  return new Uint32Array(aligned.buffer, aligned.byteOffset, Math.floor(aligned.length / SAMPLE_BYTES));
}
