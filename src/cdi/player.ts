import type { AbortOptions, Closable, WorkOptions } from "../core/index.js";
import type { DumpRomsOptions, ReadMemoryOptions, RomDump } from "./dump.js";
import type { PlayerFile } from "./files/directory.js";
import type { PlayerInfo } from "./inspect.js";
import type { MemoryRead } from "./memory/blocks.js";
import type { RamUsage } from "./system.js";

/** Options of {@link Player.readFile}. */
export interface ReadFileOptions extends WorkOptions {
  /** Where in the file to begin. */
  readonly offset?: number;
  /** The most bytes to read. One call reads at most 16 MiB. */
  readonly length?: number;
}

/** Options of {@link Player.writeFile}. */
export interface WriteFileOptions extends WorkOptions {
  /** Replace a file of that name. If the write fails, the old one is put back. */
  readonly force?: boolean;
  /** Is given the old file before the player's copy is touched. If it rejects, nothing is changed. */
  readonly keepOld?: (bytes: Uint8Array) => Promise<void>;
}

/** Options of {@link Player.deleteFile}. */
export interface DeleteFileOptions extends AbortOptions {
  /** Needed for `/nvr/csd`, the player's list of its own devices. */
  readonly force?: boolean;
}

/** A player's save memory, in bytes. */
export interface NvramSpace {
  readonly free: number;
  /** Absent if the player does not say. */
  readonly capacity?: number;
}

/** A CD-i player, at the end of a cable or behind a bridge. Calls are queued and run one at a time. */
export interface Player extends Closable {
  /** Its model, modules, memory list and ROMs. It is read once and remembered. */
  inspect(options?: WorkOptions): Promise<PlayerInfo>;
  dumpRoms(options?: DumpRomsOptions): Promise<RomDump[]>;
  /** Reads up to 16 MiB from any address. Unmapped memory is `memory-fault` under our stub, and ends a classic one. */
  readMemory(address: number, size: number, options?: ReadMemoryOptions): Promise<MemoryRead>;
  /** Writes, and checks that the memory holds it. `verified` is false only under the download subset, which cannot read. */
  writeMemory(address: number, bytes: Uint8Array, options?: WorkOptions): Promise<{ readonly verified: boolean }>;
  ramUsage(options?: AbortOptions): Promise<RamUsage>;
  /** The entries of a directory such as `/nvr` or `/cd`, hidden ones included. */
  listFiles(path: string, options?: WorkOptions): Promise<PlayerFile[]>;
  /** A file's bytes, checked end to end. */
  readFile(path: string, options?: ReadFileOptions): Promise<Uint8Array>;
  /** Checks the space, writes the file and reads it back. A failure leaves no stray file. */
  writeFile(path: string, bytes: Uint8Array, options?: WriteFileOptions): Promise<void>;
  deleteFile(path: string, options?: DeleteFileOptions): Promise<void>;
  nvramSpace(options?: AbortOptions): Promise<NvramSpace>;
}
