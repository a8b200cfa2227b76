import {
  concatBytes,
  DiscwireError,
  equalBytes,
  isDiscwireError,
  Os9Call,
  Os9Error,
  Os9Status,
} from "../../../protocol/index.js";
import type { OnBytes } from "../memory/blocks.js";
import { ifOffered, os9Call, repeat, succeeded, UNTOUCHED } from "../os9-calls.js";
import { type Session, StubReplaced } from "../session.js";
import { Attempts, type Os9Request, type Registers } from "../stub/stub.js";
import { closePath, type OpenAs, openPath } from "./named-calls.js";

/** Whole sectors, and small enough that a failed piece costs little. */
const MOST_PIECE_BYTES = 32_768;
const SECTOR_BYTES = 2048;
/** Files are written in multiples of this. */
export const WRITE_UNIT_BYTES = 256;
/** No host that works on a player uses I$Seek, so a place this near is reached by reading up to it. */
const NEAR_BYTES = 65_536;

/** A file or directory that is open on the player. */
export class OpenPath {
  /** Undefined after a read whose answer was lost. */
  #position: number | undefined = 0;

  constructor(
    private readonly session: Session,
    public number: number,
    readonly name: string,
    private readonly as: OpenAs,
  ) {}

  /** D0 and D2 after an I$GetStt, which was entered with the path's number and {@link UNTOUCHED} in them. */
  async status(code: number): Promise<Registers | undefined> {
    const registers = { d0: this.number, d1: code, d2: UNTOUCHED, a0: (await this.session.staging()).address };
    const results: Os9Request["results"] = code === Os9Status.Free ? ["d0", "d2"] : ["d2"];
    const outcome = await os9Call(this.session.stub, { call: Os9Call.GetStt, registers, results }, repeat);
    return outcome.error === undefined ? outcome.registers : undefined;
  }

  /** Undefined where the player or the stub does not say. */
  async statedSize(): Promise<number | undefined> {
    const size = (await this.status(Os9Status.Size))?.d2;
    return size === UNTOUCHED ? undefined : size;
  }

  /** Has the player read on to the end, or to `most` bytes, without sending them. Gives where that is. */
  async measure(most: number): Promise<number> {
    await this.#skipTo(most);
    return this.#position!;
  }

  /** Whether I$Seek really moves in this file, which must have at least two bytes. */
  async trySeek(): Promise<boolean> {
    const size = await this.statedSize();
    if (size === undefined || size < 2) return false;
    await this.#skipTo(0);
    this.#position = undefined;
    const moved = await ifOffered(this.#seek(size - 1).then(() => this.#move(Os9Call.Read, 2)));
    this.#position = undefined;
    return moved === 1;
  }

  /**
   * Up to `most` bytes from `start`. The end is error 211, or a short count that stops at `expectedEnd`. Any other error
   * is a failure, however much came before it.
   */
  async read(start: number, most: number, onBytes?: OnBytes, expectedEnd?: number): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    for (let done = 0; done < most; ) {
      const wanted = Math.min(await this.#room(), most - done);
      const count = await this.#readAt(start + done, wanted);
      if (count === 0) break;
      pieces.push(await this.#fetch(start + done, count, (fetched) => onBytes?.(done + fetched)));
      done += count;
      onBytes?.(done);
      if (count < wanted && start + done === expectedEnd) break;
    }
    return concatBytes(pieces);
  }

  /** It fails with `call-uncertain` if an answer is lost, and the file must then be written afresh. */
  async write(bytes: Uint8Array, onBytes?: OnBytes): Promise<void> {
    const room = Math.min(SECTOR_BYTES, await this.#room());
    for (let done = 0; done < bytes.length; ) {
      const piece = bytes.subarray(done, done + room);
      await this.session.stage(piece);
      const count = await this.#move(Os9Call.Write, piece.length);
      if (count === undefined) throw new DiscwireError("call-uncertain", `An answer was lost in writing ${this.name}.`);
      done += count;
      onBytes?.(done);
    }
  }

  async #room(): Promise<number> {
    const { size } = await this.session.staging();
    return Math.min(MOST_PIECE_BYTES, size - (size % (size > SECTOR_BYTES ? SECTOR_BYTES : WRITE_UNIT_BYTES)));
  }

  async #seek(position: number): Promise<void> {
    const request = { call: Os9Call.Seek, registers: { d0: this.number, d1: position } };
    succeeded(await os9Call(this.session.stub, request, repeat), `seek in ${this.name}`);
    this.#position = position;
  }

  async #goTo(position: number): Promise<void> {
    if (position === this.#position) return;
    const { seekWorks } = this.session;
    const device = /^\/[^/]*/.exec(this.name)?.[0].toLowerCase() ?? ".";
    if (position > NEAR_BYTES && !seekWorks.has(device)) seekWorks.set(device, await this.trySeek());
    await (position > NEAR_BYTES && seekWorks.get(device) ? this.#seek(position) : this.#skipTo(position));
  }

  /** Uses only calls that are proven on a player: it goes back by opening the file again. It stops at the file's end. */
  async #skipTo(position: number): Promise<void> {
    const { session } = this;
    for (const attempts = new Attempts(session.stub.wire); this.#position !== position; ) {
      if (this.#position === undefined || this.#position > position) {
        await session.stub.wire.uninterrupted(async () => {
          await closePath(session, this.number, this.name);
          this.number = await openPath(session, this.name, this.as);
        });
        this.#position = 0;
        continue;
      }
      const count = await this.#move(Os9Call.Read, Math.min(await this.#room(), position - this.#position));
      if (count === 0) return;
      if (count === undefined) attempts.failed();
    }
  }

  /** Reads into the player's buffer, and gives the count; 0 at the end of the file. */
  async #readAt(position: number, most: number): Promise<number> {
    for (const attempts = new Attempts(this.session.stub.wire); ; attempts.failed()) {
      await this.#goTo(position);
      const count = await this.#move(Os9Call.Read, most);
      if (count !== undefined) return count;
    }
  }

  /**
   * Brings over what a read has just put in the buffer. Under a classic stub, noise can pass for a WRITE and change
   * that buffer, so the player reads the piece into it again, and the two must agree.
   */
  async #fetch(position: number, size: number, onBytes: OnBytes): Promise<Uint8Array> {
    const { session } = this;
    const { address } = await session.staging();
    let last = await session.read({ address, size }, { singleRead: true, onFetched: ({ length }) => onBytes(length) });
    if (session.stub.checksFrames && last.verified) return last.bytes;
    for (const attempts = new Attempts(session.stub.wire); ; attempts.failed()) {
      if ((await this.#readAt(position, size)) !== size) continue;
      const again = await session.reread(address, last.bytes);
      if (again.verified && equalBytes(again.bytes, last.bytes)) return last.bytes;
      last = again;
    }
  }

  /** One read or write of the buffer. It gives 0 at the end of the file, and undefined if the answer was lost. */
  async #move(call: number, count: number): Promise<number | undefined> {
    const action = `${call === Os9Call.Read ? "read" : "write"} ${this.name}`;
    const registers = { d0: this.number, d1: count, a0: (await this.session.staging()).address };
    const position = this.#position;
    this.#position = undefined;
    const outcome = await this.session.stub.call({ call, registers, results: ["d1"] }).catch((error: unknown) => {
      if (!isDiscwireError(error, "call-uncertain")) throw error;
    });
    if (!outcome) return undefined;
    const isAtEnd = call === Os9Call.Read && outcome.error === Os9Error.endOfFile;
    // Only the low word is known to count, and no piece is larger.
    const moved = isAtEnd ? 0 : succeeded(outcome, action).d1! & 0xffff;
    if ((moved === 0 && call === Os9Call.Write) || moved > count)
      throw new DiscwireError(
        "verify-failed",
        `Cannot ${action}: the player moved ${moved} bytes when asked for ${count}.`,
      );
    this.#position = position! + moved;
    return moved;
  }
}

/** Opens a path for `job`, and closes it whatever happens, cancelling included. */
export async function withPath<Result>(
  session: Session,
  name: string,
  as: OpenAs,
  job: (path: OpenPath) => Promise<Result>,
): Promise<Result> {
  const { wire } = session.stub;
  wire.signal?.throwIfAborted();
  const path = new OpenPath(session, await wire.uninterrupted(() => openPath(session, name, as)), name, as);
  const close = (): Promise<void> => wire.uninterrupted(() => closePath(session, path.number, name));
  let result: Result;
  try {
    result = await job(path);
  } catch (failure) {
    const isStubGone = failure instanceof StubReplaced || isDiscwireError(failure, "link-closed", "stub-silent");
    if (!isStubGone) await close().catch(() => {});
    throw failure;
  }
  await close();
  return result;
}
