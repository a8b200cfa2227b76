import { checkInteger, DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import type { Player, ReadFileOptions } from "../player.js";
import type { Session } from "../session.js";
import { type OpenPath, withPath } from "./open-path.js";

export const NVRAM = "/nvr";
export const MOST_NVRAM_BYTES = 0x8000;
export const MOST_FILE_BYTES: number = 16 << 20;
const STREAMED_PART_BYTES = 1 << 20;

export function isInNvram(path: string): boolean {
  return /^\/nvr\//i.test(path);
}

/** The size that the player gives, if that can be true. */
export async function believableSize(path: OpenPath): Promise<number | undefined> {
  const size = await path.statedSize();
  return size !== undefined && size > MOST_NVRAM_BYTES && isInNvram(path.name) ? undefined : size;
}

function tooLarge(name: string): DiscwireError {
  return new DiscwireError(
    "file-too-large",
    `${name} has more than the ${MOST_FILE_BYTES} bytes that one call reads.`,
    {
      hint: "Read it in parts, with `offset` and `length`, or use `streamPlayerFile`.",
    },
  );
}

/**
 * An early end is never taken for the whole of a file whose size is known. A save is also read to its very end, in case
 * the size that the player gives is too small.
 */
export function readFile(session: Session, name: string, options: ReadFileOptions = {}): Promise<Uint8Array> {
  const offset = checkInteger("An offset", options.offset ?? 0, 0, 2 ** 31 - 1);
  const length =
    options.length === undefined ? MOST_FILE_BYTES + 1 : checkInteger("A length", options.length, 0, MOST_FILE_BYTES);
  return withPath(session, name, "file", async (path) => {
    const size = await believableSize(path);
    const total = size === undefined ? undefined : Math.max(0, Math.min(size - offset, length));
    if (total !== undefined && total > MOST_FILE_BYTES) throw tooLarge(name);
    const report = (done: number): void =>
      options.onProgress?.({ phase: "read", item: name, done, total: total && Math.max(total, done), unit: "bytes" });
    const bytes = await path
      .read(offset, isInNvram(name) ? length : (total ?? length), report, size)
      .catch((error: unknown) => {
        // An earlier Discwire did not read an empty file, so its recordings do not show that.
        if (size === 0 && isDiscwireError(error, "recording-lacks")) return new Uint8Array(0);
        throw error;
      });
    if (bytes.length > MOST_FILE_BYTES) throw tooLarge(name);
    if (bytes.length >= (total ?? 0)) return bytes;
    throw new DiscwireError("verify-failed", `${name} ended after ${bytes.length} of its ${total} bytes.`);
  });
}

/** A file of any size, in parts of 1 MiB that are each checked end to end. @public */
export async function* streamPlayerFile(
  player: Player,
  path: string,
  options: WorkOptions = {},
): AsyncGenerator<Uint8Array> {
  for (let offset = 0; ; offset += STREAMED_PART_BYTES) {
    const part = await player.readFile(path, {
      ...options,
      offset,
      length: STREAMED_PART_BYTES,
      onProgress({ done, total, ...rest }): void {
        const isLastPart = total !== undefined && total < STREAMED_PART_BYTES;
        options.onProgress?.({ ...rest, done: offset + done, total: isLastPart ? offset + total : undefined });
      },
    });
    yield part;
    if (part.length < STREAMED_PART_BYTES) return;
  }
}
