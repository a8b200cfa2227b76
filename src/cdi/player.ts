import type { AbortOptions, Closable, WorkOptions } from "../core/index.js";
import type { DumpRomsOptions, ReadMemoryOptions, RomDump } from "./dump.js";
import type { PlayerFile } from "./files/directory.js";
import type { PlayerInfo } from "./inspect.js";
import type { MemoryRead } from "./memory/blocks.js";
import type { WriteNvramImageOptions } from "./nvram/image.js";
import type { RamUsage } from "./system.js";

/** Options of {@link Player.readFile}. @public */
export interface ReadFileOptions extends WorkOptions {
  /** Where in the file to begin. */
  readonly offset?: number;
  /** The most bytes to read. One call reads at most 16 MiB. */
  readonly length?: number;
}

/** Options of {@link Player.writeFile}. @public */
export interface WriteFileOptions extends WorkOptions {
  /**
   * Replace a file of that name. If the write fails, the old one is put back. It is not needed to finish a write of the
   * same bytes that was cut off.
   */
  readonly force?: boolean;
  /** Is given the old file before the player's copy is touched. If it rejects, nothing is changed. */
  readonly keepOld?: (bytes: Uint8Array) => Promise<void>;
}

/** Options of {@link Player.deleteFile}. @public */
export interface DeleteFileOptions extends AbortOptions {
  /** Needed for `/nvr/csd`, the player's list of its own devices. */
  readonly force?: boolean;
}

/** A player's save memory, in bytes. @public */
export interface NvramSpace {
  /** What no file takes. */
  readonly free: number;
  /** Absent if the player does not say. */
  readonly capacity?: number;
  /** The player does not report its free space, so that was worked out from the files. */
  readonly estimated?: boolean;
}

/** A CD-i player, at the end of a cable or behind a bridge. Calls are queued and run one at a time. @public */
export interface Player extends Closable {
  /** Its model, modules, memory list and ROMs. It is read once and remembered. */
  inspect(options?: WorkOptions): Promise<PlayerInfo>;
  /** Reads each ROM and checks it end to end. One that was detected but not read gives the warning `rom-not-dumped`. */
  dumpRoms(options?: DumpRomsOptions): Promise<RomDump[]>;
  /** Reads up to 16 MiB from any address. Unmapped memory is `memory-fault` under our stub, and ends a classic one. */
  readMemory(address: number, size: number, options?: ReadMemoryOptions): Promise<MemoryRead>;
  /** Writes, and checks that the memory holds it. `verified` is false only under the download subset, which cannot read. */
  writeMemory(address: number, bytes: Uint8Array, options?: WorkOptions): Promise<{ readonly verified: boolean }>;
  /** How much RAM there is, and how much of it is free. */
  ramUsage(options?: AbortOptions): Promise<RamUsage>;
  /** The entries of a directory such as `/nvr` or `/cd`, hidden ones included. */
  listFiles(path: string, options?: WorkOptions): Promise<PlayerFile[]>;
  /** A file's bytes, checked end to end. */
  readFile(path: string, options?: ReadFileOptions): Promise<Uint8Array>;
  /** Checks the space, writes the file and reads it back. A failure leaves no stray file. */
  writeFile(path: string, bytes: Uint8Array, options?: WriteFileOptions): Promise<void>;
  /** Deletes a file. */
  deleteFile(path: string, options?: DeleteFileOptions): Promise<void>;
  /** The size and free space of `/nvr`. */
  nvramSpace(options?: AbortOptions): Promise<NvramSpace>;
  /** The whole NVRAM chip, 8,192 or 32,768 bytes, with a fixed date in place of its clock. A bridge does not offer it. */
  readNvramImage?(options?: WorkOptions): Promise<Uint8Array>;
  /** Replaces the whole chip but for its clock, reads every byte back, and ends the stub so that the player restarts. */
  writeNvramImage?(image: Uint8Array, options?: WriteNvramImageOptions): Promise<void>;
}

/**
 * A player, or a way to reach one that a job uses only once it has checked its own files. The caller closes the player.
 * @public
 */
export type PlayerSource = Player | (() => Promise<Player>);

export async function reach(source: PlayerSource): Promise<Player> {
  return typeof source === "function" ? await source() : source;
}
