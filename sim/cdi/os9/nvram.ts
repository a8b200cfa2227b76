import { bigEndian, DeviceClass, DiscwireError, encodeLatin1, equalBytes, Os9Mode } from "../../../protocol/index.js";
import type { Machine, Task } from "../machine.js";
import type { NvramChip } from "../nvram-chip.js";
import type { PlayerReadings } from "../readings.js";
import { type ChipFile, filesOnChip, layOutFiles, NAME_BYTES, VOLUME_HEADER_BYTES } from "./nvram-layout.js";
import { fail, type Path, readablePath } from "./path.js";

interface StoredFile extends ChipFile {
  users: number;
}

const RECORD_BYTES = 32;
const READ_WRITE = Os9Mode.read | Os9Mode.write;
const BYTE_MS = 0.004;
const SHORT_TRANSFER_BYTES = 256;

/** A simulated player's save memory. Names match without regard to case. @public */
export interface SimulatedNvram {
  /** The bytes that the file system has, its own records included. */
  readonly capacity: number;
  /** The bytes that no file or record takes. */
  readonly free: number;
  /** The names of the files, in the directory's order. */
  names(): string[];
  /** A copy of a file's bytes; undefined if there is no such file. */
  get(name: string): Uint8Array | undefined;
  /** Creates or replaces a file. */
  set(name: string, bytes: Uint8Array): void;
}

/** Like a real file manager may, it looks at the chip again only when the player starts. */
export class Nvram implements SimulatedNvram {
  /** A deleted file leaves an empty slot in the directory. */
  #slots: (StoredFile | undefined)[] = [];
  readonly #headerBytes: number;
  readonly #mostTransferBytes: number;

  constructor(
    readonly capacity: number,
    private readonly machine: Machine,
    private readonly chip: NvramChip,
    private readonly readings: PlayerReadings,
  ) {
    this.#headerBytes = Number(readings.fileHeader);
    this.#mostTransferBytes = readings.transfers === "short" ? SHORT_TRANSFER_BYTES : Infinity;
  }

  get free(): number {
    return this.#files().reduce(
      (free, file) => free - this.#headerBytes - file.bytes.length,
      this.capacity - VOLUME_HEADER_BYTES,
    );
  }

  names(): string[] {
    return this.#files().map(({ name }) => name);
  }

  get(name: string): Uint8Array | undefined {
    return this.#find(name)?.bytes.slice();
  }

  set(name: string, bytes: Uint8Array): void {
    const old = this.#find(name);
    if (bytes.length - (old?.bytes.length ?? -this.#headerBytes) > this.free) {
      throw new DiscwireError(
        "nvram-full",
        `${name} does not fit in the simulated NVRAM, which has ${this.free} bytes free.`,
      );
    }
    (old ?? this.#add(name, READ_WRITE)).bytes = new Uint8Array(bytes);
    this.#store();
  }

  /** After a reset nothing is open, and the device list is written anew. A chip of another layout is left as it is. */
  restart(deviceList: Uint8Array): void {
    if (this.chip.isChanged) {
      const files = filesOnChip(this.chip.bytes.subarray(0, this.capacity), this.#headerBytes);
      this.#slots = files.map((file) => ({ ...file, users: 0 }));
    }
    for (const file of this.#files()) file.users = 0;
    if (this.chip.isChanged && this.#slots.length === 0) return;
    this.chip.isChanged = false;
    const old = this.get("csd");
    if (!(old && equalBytes(old, deviceList)) && this.free > 2 * deviceList.length + this.#headerBytes)
      this.set("csd", deviceList);
  }

  openDirectory(): Path {
    const records = new Uint8Array(this.#slots.length * RECORD_BYTES);
    for (const [slot, file] of this.#slots.entries()) {
      const name = encodeLatin1(file?.name ?? "\0deleted").subarray(0, NAME_BYTES);
      const at = slot * RECORD_BYTES;
      if (file && this.readings.nameEnd === "top-bit") {
        name[name.length - 1]! |= 0x80;
        records.fill("?".charCodeAt(0), at, at + NAME_BYTES);
      }
      records.set(name, at);
      records.set(bigEndian(this.chip.address + slot * this.#headerBytes, 4), at + NAME_BYTES);
    }
    return this.#pathOver(() => records);
  }

  open(name: string, mode: number): Path {
    const file = this.#find(name) ?? fail("notFound");
    if (file.users > 0 && this.readings.openFiles === "exclusive") fail("fileInUse");
    return this.#openFile(file, mode);
  }

  create(name: string, mode: number, permissions: number): Path {
    if (name.length > Number(this.readings.longestName)) fail("badPathName");
    if (this.#find(name)) fail("alreadyExists");
    if (this.free < this.#headerBytes) fail("mediumFull");
    const path = this.#openFile(this.#add(name, permissions), mode);
    this.#store();
    return path;
  }

  delete(name: string): void {
    const file = this.#find(name) ?? fail("notFound");
    if (file.users > 0) fail("fileInUse");
    this.#slots[this.#slots.indexOf(file)] = undefined;
    this.#store();
  }

  #files(): StoredFile[] {
    return this.#slots.filter((file) => file !== undefined);
  }

  #store(): void {
    this.chip.bytes.set(layOutFiles(this.#files(), this.#headerBytes));
    this.chip.isChanged = false;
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
    const { machine, readings } = this;
    const most = this.#mostTransferBytes;
    const path = readablePath(
      "nvr",
      DeviceClass.nrf,
      () => content().length,
      function* (offset, count): Task<Uint8Array> {
        yield* machine.work(count * BYTE_MS);
        return content().slice(offset, offset + Math.min(count, most));
      },
    );
    if (readings.fileSize !== "given") path.size = readings.fileSize === "zero" ? (): number => 0 : undefined;
    return Object.assign(path, { free: (): number => this.free });
  }

  #openFile(file: StoredFile, mode: number): Path {
    const path = this.#pathOver(() => file.bytes);
    file.users++;
    path.close = (): void => void file.users--;
    path.write = (bytes): Task<number> =>
      mode & Os9Mode.write ? this.#write(file, path, bytes.subarray(0, this.#mostTransferBytes)) : fail("badMode");
    return path;
  }

  *#write(file: StoredFile, path: Path, bytes: Uint8Array): Task<number> {
    if (!(file.permissions & Os9Mode.write)) fail("notAccessible");
    yield* this.machine.work(bytes.length * BYTE_MS);
    // What fits is written before the call fails.
    const start = Math.min(path.position!, file.bytes.length);
    const fitting = bytes.subarray(0, file.bytes.length - start + this.free);
    const grown = new Uint8Array(Math.max(file.bytes.length, start + fitting.length));
    grown.set(file.bytes);
    grown.set(fitting, start);
    file.bytes = grown;
    path.position = start + fitting.length;
    this.#store();
    return fitting.length < bytes.length ? fail("mediumFull") : bytes.length;
  }
}
