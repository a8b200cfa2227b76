import { inflateRawSync } from "node:zlib";

/** Node's zlib, stopped as soon as a stream gives more than `size` bytes. */
export function inflateAtMost(input: Uint8Array, size: number): Uint8Array {
  // One byte of spare room lets zlib finish in a single buffer.
  return inflateRawSync(input, { maxOutputLength: size, chunkSize: size + 1 });
}
