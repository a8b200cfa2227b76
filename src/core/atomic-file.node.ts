import { type FileHandle, lstat, mkdir, open, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { DiscwireError } from "../../protocol/error.js";
import { Resource } from "./closable.js";
import { onFile } from "./file-errors.node.js";

/** Options of any call that writes files. */
export interface WriteOptions {
  /** Replace a file that is already there. */
  readonly force?: boolean;
  /** Permission bits for the new file, where it must not be more open than one that it replaces. */
  readonly mode?: number;
}

/** Fails if `path` is taken. Call it before long work, so that the refusal comes at once. */
export async function checkReplaceable(path: string, { force = false }: WriteOptions = {}): Promise<void> {
  const existing = await lstat(path).catch(() => undefined);
  if (existing === undefined || (force && existing.isFile()) || (force && existing.isSymbolicLink())) return;
  if (existing.isFile() || existing.isSymbolicLink()) {
    throw new DiscwireError("file-exists", `${path} already exists.`, {
      hint: "Add --force to replace it, or choose another name.",
      details: { path },
    });
  }
  const [code, kind] = existing.isDirectory()
    ? ["file-is-folder", "a folder"]
    : ["file-not-regular", "not a plain file"];
  throw new DiscwireError(code, `Cannot write ${path}: it is ${kind}.`, { details: { path } });
}

export async function ensureFolder(path: string): Promise<void> {
  await onFile("create the folder", path, () => mkdir(path, { recursive: true }));
}

/** A file that is written beside its place and gets its name only on `commit`. Closing it before that removes it. */
export class AtomicFile extends Resource {
  #size = 0;

  private constructor(
    readonly path: string,
    private readonly temporaryPath: string,
    private readonly handle: FileHandle,
    private readonly options: WriteOptions,
  ) {
    super();
  }

  static async create(path: string, options: WriteOptions = {}): Promise<AtomicFile> {
    await checkReplaceable(path, options);
    const unique = Math.random().toString(36).slice(2, 10);
    const temporaryPath = join(dirname(path), `.${basename(path).slice(0, 50)}.${unique}.part`);
    return new AtomicFile(
      path,
      temporaryPath,
      await onFile("write", path, () => open(temporaryPath, "wx", options.mode)),
      options,
    );
  }

  /** Appends, or writes at `position`. */
  async write(bytes: Uint8Array, position: number = this.#size): Promise<void> {
    this.#size = Math.max(this.#size, position + bytes.length);
    await onFile("write", this.path, async () => {
      for (let done = 0; done < bytes.length; ) {
        done += (await this.handle.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
      }
    });
  }

  /** `sync: false` skips the wait for the disk, for output that is easily made again. */
  async commit({ sync = true }: { readonly sync?: boolean } = {}): Promise<void> {
    await onFile("write", this.path, async () => {
      if (sync) await this.handle.sync();
      await this.handle.close();
      await checkReplaceable(this.path, this.options);
      await rename(this.temporaryPath, this.path);
    });
  }

  async close(): Promise<void> {
    await this.handle.close().catch(() => {});
    await rm(this.temporaryPath, { force: true });
  }
}

export async function writeFileAtomically(
  path: string,
  content: Uint8Array | string | AsyncIterable<Uint8Array>,
  options: WriteOptions = {},
): Promise<void> {
  await using file = await AtomicFile.create(path, options);
  if (typeof content === "string") await file.write(new TextEncoder().encode(content));
  else if (content instanceof Uint8Array) await file.write(content);
  else for await (const chunk of content) await file.write(chunk);
  await file.commit();
}
