import { concatBytes, DeviceClass, isDiscwireError } from "../../../protocol/index.js";
import { MOST_PROGRAM_BYTES } from "../../../src/cdi/index.js";
import { type DiscFile, type DiscFileSystem, openFileSystem, ownSectors } from "../../../src/disc/filesystems/index.js";
import { DATA_SECTOR_BYTES, type Disc, sectorUserData } from "../../../src/disc/index.js";
import type { Machine, Task } from "../machine.js";
import { CallFailure, fail, type Path, readablePath } from "./path.js";

const BRIDGE_SYSTEM = "CD-RTOS CD-BRIDGE";
const SEEK_MS = 150;
const SECTOR_MS = 1000 / 75;
/** At a serial line's speed nobody reads further than this, and it is held in memory. */
const MOST_HELD_BYTES = 64 << 20;

/** A file as the player reads it: 2048 bytes of each of its own sectors. */
async function* blocksOfFile(files: DiscFileSystem, file: DiscFile): AsyncGenerator<Uint8Array> {
  if (file.type === "directory") yield await files.directories.records(file, {});
  for (const extent of file.type === "directory" ? [] : file.extents) {
    for await (const { raw } of ownSectors(files.blocks, file, extent, true, {}))
      yield sectorUserData(raw).slice(0, DATA_SECTOR_BYTES);
  }
}

/** The player's `/cd`, over a disc's file system. */
export class DiscDrive {
  #files: Promise<DiscFileSystem> | undefined;
  #current = "";

  constructor(
    private readonly machine: Machine,
    private readonly disc: Disc | undefined,
  ) {}

  /** A path with no device is relative to the current directory, which is on the disc. */
  owns(name: string): boolean {
    return /^\/cd(\/|$)/i.test(name) || !name.startsWith("/");
  }

  /** The file that the disc's label names as its program: null if that is missing, and undefined if it names none. */
  *application(): Task<Uint8Array | null | undefined> {
    let name: string | undefined;
    try {
      name = (yield* this.#mount()).volumes[0]?.application;
      if (!name) return undefined;
      const path = yield* this.open(`/cd/${name}`, false);
      return yield* path.read(MOST_PROGRAM_BYTES, false);
    } catch (error) {
      if (error instanceof CallFailure) return name ? null : undefined;
      throw error;
    }
  }

  *changeDirectory(name: string): Task {
    if (!this.owns(name)) fail("unknownService");
    const { file } = yield* this.#find(name, true);
    this.#current = file.path;
  }

  *open(name: string, asDirectory: boolean): Task<Path> {
    const { files, file } = yield* this.#find(name, asDirectory);
    const blocks = blocksOfFile(files, file);
    const held: Uint8Array[] = [];
    const size = file.extents.reduce((total, extent) => total + extent.size, 0);
    const fetch = async (offset: number, count: number): Promise<Uint8Array> => {
      if (offset + count > MOST_HELD_BYTES) fail("readError");
      while (held.length * DATA_SECTOR_BYTES < offset + count) {
        const bytes: Uint8Array = (await blocks.next()).value ?? fail("readError");
        for (let at = 0; at < bytes.length; at += DATA_SECTOR_BYTES)
          held.push(bytes.subarray(at, at + DATA_SECTOR_BYTES));
      }
      const sectors = held.slice(
        Math.floor(offset / DATA_SECTOR_BYTES),
        Math.ceil((offset + count) / DATA_SECTOR_BYTES),
      );
      return concatBytes(sectors)
        .subarray(offset % DATA_SECTOR_BYTES)
        .subarray(0, count);
    };
    return readablePath(
      "cd",
      DeviceClass.cdfm,
      () => size,
      (offset, count) => this.#fromDisc(fetch(offset, count), (count / DATA_SECTOR_BYTES) * SECTOR_MS),
    );
  }

  /** A player reads its own discs, and those ISO 9660 discs that are marked as CD-i Bridge. */
  *#mount(): Task<DiscFileSystem> {
    if (!this.disc) fail("notReady");
    this.#files ??= openFileSystem(this.disc);
    const files = yield* this.#fromDisc(this.#files, 0);
    return files.names === "cd-i" || files.volumes[0]?.systemId === BRIDGE_SYSTEM ? files : fail("notReady");
  }

  *#find(name: string, asDirectory: boolean): Task<{ files: DiscFileSystem; file: DiscFile }> {
    const files = yield* this.#mount();
    const path = name.startsWith("/") ? name.slice("/cd".length) : `${this.#current}/${name}`;
    const file = yield* this.#fromDisc(files.stat(path), SEEK_MS);
    return (file.type === "directory") === asDirectory ? { files, file } : fail("notAccessible");
  }

  *#fromDisc<Result>(work: Promise<Result>, ms: number): Task<Result> {
    try {
      const result = yield* this.machine.settle(work);
      yield* this.machine.work(ms);
      return result;
    } catch (error) {
      if (!isDiscwireError(error)) throw error;
      if (error.code === "file-missing") return fail("notFound");
      return fail(error.code === "filesystem-missing" ? "notReady" : "readError");
    }
  }
}
