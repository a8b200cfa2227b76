import { bigEndian, DeviceClass, DiscwireError, encodeLatin1, Os9Mode } from "../../../protocol/index.js";
import type { Machine, Task } from "../machine.js";
import { fail, type Path, readablePath } from "./path.js";

interface StoredFile {
  readonly name: string;
  readonly permissions: number;
  bytes: Uint8Array;
  users: number;
}

/** The layout of a later OS-9's NVRAM; the CD-i's own is not established. */
const VOLUME_HEADER_BYTES = 8;
const FILE_HEADER_BYTES = 72;
const RECORD_BYTES = 32;
const LONGEST_NAME = 28;
const READ_WRITE = Os9Mode.read | Os9Mode.write;
const BYTE_MS = 0.004;

/** A simulated player's save memory. Names match without regard to case. */
export interface SimulatedNvram {
  readonly capacity: number;
  readonly free: number;
  names(): string[];
  get(name: string): Uint8Array | undefined;
  set(name: string, bytes: Uint8Array): void;
}

export class Nvram implements SimulatedNvram {
  /** A deleted file leaves an empty slot in the directory. */
  readonly #slots: (StoredFile | undefined)[] = [];

  constructor(
    readonly capacity: number,
    private readonly machine: Machine,
  ) {}

  get free(): number {
    return this.#slots.reduce(
      (free, file) => free - (file ? FILE_HEADER_BYTES + file.bytes.length : 0),
      this.capacity - VOLUME_HEADER_BYTES,
    );
  }

  names(): string[] {
    return this.#slots.flatMap((file) => (file ? [file.name] : []));
  }

  get(name: string): Uint8Array | undefined {
    return this.#find(name)?.bytes.slice();
  }

  set(name: string, bytes: Uint8Array): void {
    const old = this.#find(name);
    if (bytes.length - (old?.bytes.length ?? -FILE_HEADER_BYTES) > this.free) {
      throw new DiscwireError(
        "nvram-full",
        `${name} does not fit in the simulated NVRAM, which has ${this.free} bytes free.`,
      );
    }
    (old ?? this.#add(name, READ_WRITE)).bytes = new Uint8Array(bytes);
  }

  /** After a reset nothing is open. */
  closeAll(): void {
    for (const file of this.#slots) if (file) file.users = 0;
  }

  openDirectory(): Path {
    const records = new Uint8Array(this.#slots.length * RECORD_BYTES);
    for (const [slot, file] of this.#slots.entries()) {
      records.set(encodeLatin1(file?.name ?? "\0deleted").subarray(0, LONGEST_NAME), slot * RECORD_BYTES);
      records.set(bigEndian(0x320008 + slot * FILE_HEADER_BYTES, 4), slot * RECORD_BYTES + LONGEST_NAME);
    }
    return this.#pathOver(() => records);
  }

  open(name: string, mode: number): Path {
    return this.#openFile(this.#find(name) ?? fail("notFound"), mode);
  }

  create(name: string, mode: number, permissions: number): Path {
    if (name.length > LONGEST_NAME) fail("badPathName");
    if (this.#find(name)) fail("alreadyExists");
    if (this.free < FILE_HEADER_BYTES) fail("mediumFull");
    return this.#openFile(this.#add(name, permissions), mode);
  }

  delete(name: string): void {
    const file = this.#find(name) ?? fail("notFound");
    if (file.users > 0) fail("fileInUse");
    this.#slots[this.#slots.indexOf(file)] = undefined;
  }

  #find(name: string): StoredFile | undefined {
    return this.#slots.find((file) => file?.name.toLowerCase() === name.toLowerCase());
  }

  #add(name: string, permissions: number): StoredFile {
    const file = { name, permissions, bytes: new Uint8Array(0), users: 0 };
    const empty = this.#slots.indexOf(undefined);
    this.#slots[empty < 0 ? this.#slots.length : empty] = file;
    return file;
  }

  #pathOver(content: () => Uint8Array): Path {
    const { machine } = this;
    const path = readablePath(
      DeviceClass.nrf,
      () => content().length,
      function* (offset, count): Task<Uint8Array> {
        yield* machine.work(count * BYTE_MS);
        return content().slice(offset, offset + count);
      },
    );
    return Object.assign(path, { free: (): number => this.free });
  }

  #openFile(file: StoredFile, mode: number): Path {
    const path = this.#pathOver(() => file.bytes);
    const { machine } = this;
    file.users++;
    path.close = (): void => void file.users--;
    path.write = function* (bytes: Uint8Array): Task<number> {
      if (!(mode & Os9Mode.write)) fail("badMode");
      if (!(file.permissions & Os9Mode.write)) fail("notAccessible");
      yield* machine.work(bytes.length * BYTE_MS);
      // What fits is written before the call fails.
      const start = Math.min(path.position!, file.bytes.length);
      const fitting = bytes.subarray(0, file.bytes.length - start + path.free!());
      const grown = new Uint8Array(Math.max(file.bytes.length, start + fitting.length));
      grown.set(file.bytes);
      grown.set(fitting, start);
      file.bytes = grown;
      path.position = start + fitting.length;
      return fitting.length < bytes.length ? fail("mediumFull") : bytes.length;
    };
    return path;
  }
}
