// Fresh memory costs a page fault for every 4 KiB, which is more than copying it. So a reader that is done with a
// large buffer may hand it in, and the next read of that size gets it.

const MOST_SPARES = 4;
const spares: Uint8Array[] = [];

/** `length` bytes whose content is undefined, for a caller that fills all of them. */
export function takeBuffer(length: number): Uint8Array {
  const index = spares.findIndex((spare) => spare.length === length);
  return index < 0 ? new Uint8Array(length) : spares.splice(index, 1)[0]!;
}

/** The caller must own the bytes, and use neither them nor any view of them again. */
export function handInBuffer(bytes: Uint8Array): void {
  if (spares.push(bytes) > MOST_SPARES) spares.shift();
}
