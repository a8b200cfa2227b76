import { constants, open } from "node:fs/promises";
import { basename } from "node:path";
import { DiscwireError } from "../../protocol/error.js";
import { type ByteSource, checkRange } from "./byte-source.js";
import { closable } from "./closable.js";
import { onFile } from "./file-errors.node.js";
import { takeBuffer } from "./spare-buffers.js";

/** A {@link ByteSource} over a file on disk. */
export async function fileSource(path: string): Promise<ByteSource> {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const handle = await onFile("open", path, () => open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0)));
  const stats = await handle.stat();
  if (!stats.isFile()) {
    await handle.close();
    const [code, kind] = stats.isDirectory()
      ? ["file-is-folder", "a folder"]
      : ["file-not-regular", "not a plain file"];
    throw new DiscwireError(code, `Cannot open ${path}: it is ${kind}.`, { details: { path } });
  }
  const name = basename(path);
  return {
    name,
    size: stats.size,
    async read(offset: number, length: number): Promise<Uint8Array> {
      checkRange(name, stats.size, offset, length);
      const bytes = takeBuffer(length);
      for (let done = 0; done < length; ) {
        const { bytesRead } = await onFile("read", path, () => handle.read(bytes, done, length - done, offset + done));
        if (bytesRead === 0) checkRange(name, offset + done, offset, length);
        done += bytesRead;
      }
      return bytes;
    },
    ...closable(() => handle.close()),
  };
}

/** A whole file that has no business being larger than `mostBytes`; `kind` names what it should be, as in "a ROM". */
export async function readSmallFile(path: string, mostBytes: number, kind: string): Promise<Uint8Array> {
  await using source = await fileSource(path);
  if (source.size > mostBytes) {
    throw new DiscwireError("file-too-large", `${path} has ${source.size} bytes; ${kind} has at most ${mostBytes}.`);
  }
  return await source.read(0, source.size);
}
