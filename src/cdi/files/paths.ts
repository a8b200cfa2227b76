import {
  checkInteger,
  concatBytes,
  DiscwireError,
  encodeLatin1,
  equalBytes,
  isDiscwireError,
  Os9Call,
  Os9Error,
  Os9Mode,
  Os9Status,
} from "../../../protocol/index.js";
import type { OnBytes } from "../memory/blocks.js";
import { os9Call, os9Failure, repeat, succeeded } from "../os9-calls.js";
import type { ReadFileOptions } from "../player.js";
import type { Session } from "../session.js";
import { Attempts, type Os9Outcome, type Os9Request, type RegisterName, type Registers } from "../stub/stub.js";

export const MOST_FILE_BYTES = 16 << 20;
const LONGEST_PATH = 255;
const UPDATE = Os9Mode.read | Os9Mode.write;
/** Without these a new file cannot be written. */
const OWNER_READ_WRITE = 3;
/** Whole sectors, and small enough that a failed piece costs little. */
const MOST_PIECE_BYTES = 32_768;
const SECTOR_BYTES = 2048;

/** Makes a call that takes a name. Such a call moves A0 past the name, which shows whether an unanswered one was made. */
async function callWithName(session: Session, call: number, name: string, d0: number, d1 = 0): Promise<Os9Outcome> {
  if (name.length === 0 || name.length > LONGEST_PATH || /[^\x21-\x7e\xa1-\xff]/.test(name)) {
    throw new DiscwireError("bad-path", `"${name}" is not a path on a player.`, {
      hint: `A path is like /nvr/HISCORE or /cd/data, with no spaces and at most ${LONGEST_PATH} characters.`,
    });
  }
  const a0 = await session.stage(encodeLatin1(`${name}\0`));
  const request: Os9Request = { call, registers: { d0, d1, a0 }, results: ["d0"] };
  return await os9Call(session.stub, request, (after) => {
    const error = after.d1! & 0xffff;
    if (error !== d1) return { error, registers: {} };
    return after.a0 === a0 ? undefined : { error: undefined, registers: after };
  });
}

/** A file or directory that is open on the player. */
export class OpenPath {
  #position = 0;

  constructor(
    private readonly session: Session,
    private readonly number: number,
    readonly name: string,
  ) {}

  async size(): Promise<number> {
    return (await this.#status(Os9Status.Size, "d2", `find the size of ${this.name}`)).d2!;
  }

  async freeBytes(): Promise<number> {
    return (await this.#status(Os9Status.Free, "d0", `find the free space of ${this.name}`)).d0!;
  }

  async deviceClass(): Promise<number> {
    const { address } = await this.session.staging();
    await this.#status(Os9Status.Opt, undefined, `read the options of ${this.name}`);
    return (await this.session.readExactly(address, 1))[0]!;
  }

  async seek(position: number): Promise<void> {
    const request = { call: Os9Call.Seek, registers: { d0: this.number, d1: position } };
    succeeded(await os9Call(this.session.stub, request, repeat), `seek in ${this.name}`);
    this.#position = position;
  }

  /** Up to `most` bytes. Only error 211 means the end; any other is a failure, however much came before it. */
  async read(most: number, onBytes?: OnBytes): Promise<Uint8Array> {
    const staging = await this.session.staging();
    const room = Math.min(
      MOST_PIECE_BYTES,
      staging.size - (staging.size > SECTOR_BYTES ? staging.size % SECTOR_BYTES : 0),
    );
    const pieces: Uint8Array[] = [];
    for (let done = 0; done < most; ) {
      const count = await this.#move(Os9Call.Read, Math.min(room, most - done), staging.address);
      if (count === undefined) break;
      pieces.push(await this.#fetch(staging.address, count, (fetched) => onBytes?.(done + fetched)));
      done += count;
      onBytes?.(done);
    }
    return concatBytes(pieces);
  }

  async write(bytes: Uint8Array, onBytes?: OnBytes): Promise<void> {
    const room = Math.min(SECTOR_BYTES, (await this.session.staging()).size);
    for (let done = 0; done < bytes.length; ) {
      const piece = bytes.subarray(done, done + room);
      done += (await this.#move(Os9Call.Write, piece.length, await this.session.stage(piece)))!;
      onBytes?.(done);
    }
  }

  /** Closing twice gives an error and no more, so a close that is unanswered or that fails is made again. */
  async close(): Promise<void> {
    const close = (): Promise<Os9Outcome> =>
      os9Call(this.session.stub, { call: Os9Call.Close, registers: { d0: this.number } }, repeat);
    const first = await close();
    if (first.error === undefined || first.error === Os9Error.badPathNumber) return;
    await close();
    throw os9Failure(`close ${this.name}`, first.error);
  }

  /**
   * Brings over what a read has just put in the buffer. Under a classic stub, noise can pass for a WRITE and change
   * that buffer, so the player reads the piece into it again, and the two must agree.
   */
  async #fetch(address: number, size: number, onBytes: OnBytes): Promise<Uint8Array> {
    const { session } = this;
    const start = this.#position - size;
    let last = await session.read({ address, size }, { singleRead: true, onFetched: ({ length }) => onBytes(length) });
    if (session.stub.checksFrames && last.verified) return last.bytes;
    for (const attempts = new Attempts(session.stub.wire); ; attempts.failed()) {
      await this.seek(start);
      if ((await this.#move(Os9Call.Read, size, address)) !== size) continue;
      const again = await session.reread(address, last.bytes);
      if (again.verified && equalBytes(again.bytes, last.bytes)) return last.bytes;
      last = again;
    }
  }

  /** One read or write; undefined at the end of the file. An unanswered one is made again from the same position. */
  async #move(call: number, count: number, a0: number): Promise<number | undefined> {
    const action = `${call === Os9Call.Read ? "read" : "write"} ${this.name}`;
    const request: Os9Request = { call, registers: { d0: this.number, d1: count, a0 }, results: ["d1"] };
    const outcome = await os9Call(this.session.stub, request, async () => void (await this.seek(this.#position)));
    if (call === Os9Call.Read && outcome.error === Os9Error.endOfFile) return undefined;
    // Only the low word is known to count, and no piece is larger.
    const moved = succeeded(outcome, action).d1! & 0xffff;
    if (moved === 0 || moved > count) {
      throw new DiscwireError(
        "verify-failed",
        `Cannot ${action}: the player moved ${moved} bytes when asked for ${count}.`,
      );
    }
    this.#position += moved;
    return moved;
  }

  async #status(code: number, result: RegisterName | undefined, action: string): Promise<Registers> {
    const registers = { d0: this.number, d1: code, a0: (await this.session.staging()).address };
    const request = { call: Os9Call.GetStt, registers, results: result ? [result] : [] };
    return succeeded(await os9Call(this.session.stub, request, repeat), action);
  }
}

export type OpenAs = "file" | "directory" | "new file";

/** Opens a path for `job`, and closes it whatever happens, cancelling included. */
export async function withPath<Result>(
  session: Session,
  name: string,
  as: OpenAs,
  job: (path: OpenPath) => Promise<Result>,
): Promise<Result> {
  const { wire } = session.stub;
  wire.signal?.throwIfAborted();
  const mode = as === "directory" ? Os9Mode.directory | Os9Mode.read : Os9Mode.read;
  const { error, registers } = await wire.uninterrupted(() =>
    as === "new file"
      ? callWithName(session, Os9Call.Create, name, UPDATE, OWNER_READ_WRITE)
      : callWithName(session, Os9Call.Open, name, mode),
  );
  if (error !== undefined) {
    const hint = error === Os9Error.notReady ? "Check that a CD-i disc is in the player." : undefined;
    throw os9Failure(`${as === "new file" ? "create" : "open"} ${name}`, error, hint);
  }
  const path = new OpenPath(session, registers.d0! & 0xffff, name);
  let result: Result;
  try {
    result = await job(path);
  } catch (failure) {
    if (!isLineLost(failure)) await wire.uninterrupted(() => path.close()).catch(() => {});
    throw failure;
  }
  await wire.uninterrupted(() => path.close());
  return result;
}

function isLineLost(error: unknown): boolean {
  return isDiscwireError(error, "link-closed", "stub-silent");
}

/** What is read is held against the file's size, so an early end is never taken for the whole file. */
export function readFile(session: Session, name: string, options: ReadFileOptions = {}): Promise<Uint8Array> {
  const offset = checkInteger("An offset", options.offset ?? 0, 0, 2 ** 31 - 1);
  const length = options.length === undefined ? Infinity : checkInteger("A length", options.length, 0, MOST_FILE_BYTES);
  return withPath(session, name, "file", async (path) => {
    const total = Math.max(0, Math.min((await path.size()) - offset, length));
    if (total > MOST_FILE_BYTES) {
      throw new DiscwireError(
        "file-too-large",
        `${name} has ${total} bytes to read, and one call reads at most ${MOST_FILE_BYTES}.`,
        {
          hint: "Read it in parts, with `offset` and `length`.",
        },
      );
    }
    if (offset > 0 && total > 0) await path.seek(offset);
    const bytes = await path.read(total, (done) =>
      options.onProgress?.({ phase: "read", item: name, done, total, unit: "bytes" }),
    );
    if (bytes.length === total) return bytes;
    throw new DiscwireError("verify-failed", `${name} ended after ${bytes.length} of its ${total} bytes.`);
  });
}

export async function removeFile(session: Session, name: string): Promise<void> {
  succeeded(await callWithName(session, Os9Call.Delete, name, UPDATE), `delete ${name}`);
}

export async function changeDirectory(session: Session, name: string): Promise<void> {
  const { error } = await callWithName(session, Os9Call.ChgDir, name, Os9Mode.read);
  if (error === undefined) return;
  throw os9Failure(
    `change to ${name}`,
    error,
    /^\/nvr/i.test(name) ? "/nvr cannot be made current; use whole paths such as /nvr/csd." : undefined,
  );
}
