import { DiscwireError } from "../../protocol/index.js";
import { type Closable, closable } from "./closable.js";

/** A file, blob or buffer that is read by ranges. @public */
export interface ByteSource extends Closable {
  /** The file's name without its folder. */
  readonly name: string;
  /** Its length in bytes. */
  readonly size: number;
  /** Exactly `length` bytes, which the caller may keep and change; `file-short` if they are not all there. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

export function checkRange(name: string, size: number, offset: number, length: number): void {
  const whole = Number.isSafeInteger(offset) && Number.isSafeInteger(length);
  if (whole && offset >= 0 && length >= 0 && offset + length <= size) return;
  throw new DiscwireError("file-short", `${name} has ${size} bytes, but ${length} are needed from byte ${offset}.`, {
    hint: "The file is cut short or damaged; copy it again.",
    details: { size, offset, length },
  });
}

/** A {@link ByteSource} over bytes in memory. @public */
export function bufferSource(bytes: Uint8Array, name = "buffer"): ByteSource {
  return {
    name,
    size: bytes.length,
    async read(offset: number, length: number): Promise<Uint8Array> {
      checkRange(name, bytes.length, offset, length);
      // Not `slice`: on a Node Buffer that would share the memory.
      return new Uint8Array(bytes.subarray(offset, offset + length));
    },
    ...closable(),
  };
}

/** A {@link ByteSource} over a `Blob`, or a `File` that a page was given. @public */
export function blobSource(blob: Blob & { readonly name?: string }, name: string = blob.name ?? "blob"): ByteSource {
  return {
    name,
    size: blob.size,
    async read(offset: number, length: number): Promise<Uint8Array> {
      checkRange(name, blob.size, offset, length);
      return new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());
    },
    ...closable(),
  };
}
