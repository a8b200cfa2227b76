import { crc32 } from "../../../protocol/index.js";
import type { RomFacts } from "../identify/emulators.js";

/** A file in an emulator's ROM folder that a job has made or relies on. @public */
export interface InstalledRomFile {
  /** The file, or the zip that holds it. */
  readonly path: string;
  /** Its name inside that zip. */
  readonly member?: string;
  /** `present` was there with the same bytes. `blank` is zeros, in place of a chip that no cable can dump. */
  readonly action: "added" | "present" | "blank";
}

/** A ROM in the processor's byte order, with each chip once. */
export interface ReadyRom extends RomFacts {
  readonly file: string;
  readonly bytes: Uint8Array;
}

/** A place in an emulator's ROM folder: a file, or a member of one of MAME's sets. */
export interface Slot {
  readonly set?: string;
  readonly name: string;
}

/** An emulator's ROM folder, to which files can only be added. */
export interface Shelf {
  readonly folder: string;
  readonly files: readonly InstalledRomFile[];
  find(slot: Slot): Promise<{ readonly size: number; readonly crc: number } | undefined>;
  /** Reports a file, and writes it unless it is `present`. */
  put(slot: Slot, bytes: Uint8Array, action: InstalledRomFile["action"]): Promise<void>;
}

/** What a recipe did. Each ROM that it found no place for is in `leftOut`. */
export class Outcome {
  readonly leftOut = new Map<ReadyRom, { readonly reason: string; readonly isFailure: boolean }>();
  /** The file that each of the others went into. */
  readonly places = new Map<ReadyRom, string>();
  readonly notes: string[] = [];
  command: string[] | undefined;
  nextStep: string | undefined;
  isReady = false;

  /** Notes that the shelf's newest file holds this ROM. */
  placed(rom: ReadyRom, { files }: Shelf): void {
    this.places.set(rom, files.at(-1)!.path);
  }

  /** An emulator that has no use for a cartridge still runs. */
  unwanted(rom: ReadyRom, reason: string): void {
    this.leftOut.set(rom, { reason, isFailure: rom.kind === "system" });
  }

  blocked(rom: ReadyRom, name: string): void {
    this.leftOut.set(rom, { reason: `A different ${name} is already there, and is never replaced.`, isFailure: true });
  }
}

/** Whether the slot is free, or has these very bytes. */
export async function hasRoomFor(shelf: Shelf, slot: Slot, bytes: Uint8Array): Promise<boolean> {
  const found = await shelf.find(slot);
  return !found || (found.size === bytes.length && found.crc === crc32(bytes));
}

/** False if another file has the slot. */
export async function offer(shelf: Shelf, slot: Slot, bytes: Uint8Array): Promise<boolean> {
  if (!(await hasRoomFor(shelf, slot, bytes))) return false;
  await shelf.put(slot, bytes, (await shelf.find(slot)) ? "present" : "added");
  return true;
}

/** Gives the name that it got: its own, or that with a number. */
export async function offerUnderAnyName(shelf: Shelf, name: string, bytes: Uint8Array): Promise<string> {
  for (let number = 1; ; number++) {
    const numbered = number === 1 ? name : name.replace(/(\.rom.*)?$/, `~${number}$1`);
    if (await offer(shelf, { name: numbered }, bytes)) return numbered;
  }
}
