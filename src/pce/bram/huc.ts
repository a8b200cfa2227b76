import { checkInteger, DiscwireError, equalBytes } from "../../../protocol/index.js";
import type { BackupRam } from "./backup-ram.js";
import {
  BRAM_BASE,
  BRAM_STEP,
  BRAM_TAG,
  buildEntry,
  CHECKSUM_AT,
  ENTRY_HEADER_BYTES,
  entryChecksum,
  FIRST_ENTRY_AT,
  hasTag,
  KEY_AT,
  KEY_BYTES,
  LARGEST_BRAM,
  LIMIT_AT,
  NEXT_FREE_AT,
  TERMINATOR_BYTES,
} from "./layout.js";
import { hucSaveName } from "./names.js";
import { BramWindow } from "./window.js";

/** `bm_errno`: success. @public */
export const BM_OK = 0;
/** `bm_errno`: no entry has that name. @public */
export const BM_NOT_FOUND = 1;
/** `bm_errno`: the entry fails its checksum. @public */
export const BM_BAD_CHECKSUM = 2;
/** `bm_errno`: an entry's size is impossible. @public */
export const BM_DIR_CORRUPTED = 3;
/** `bm_errno`: the entry has no data. @public */
export const BM_FILE_EMPTY = 4;
/** `bm_errno`: no room. @public */
export const BM_FULL = 5;
/** `bm_errno`: the `HUBM` tag is missing. The spelling is HuC's. @public */
export const BM_NOT_FORMATED = 0xff;
/** The first pointer to give `bm_getptr`. @public */
export const BRAM_STARTPTR: number = BRAM_BASE + FIRST_ENTRY_AT;

/** HuC's 12 bytes of id and padded name, or a string for a name with the id 0. @public */
export type HucName = Uint8Array | string;

const LIMIT = BRAM_BASE + LIMIT_AT;
const NEXT_FREE = BRAM_BASE + NEXT_FREE_AT;
const OVERHEAD = ENTRY_HEADER_BYTES + TERMINATOR_BYTES;
const checkWord = (what: string, value: number): number => checkInteger(what, value, 0, 0xffff);

function checkBuffer(what: string, buffer: Uint8Array, needed: number): Uint8Array {
  if (buffer.length >= needed) return buffer.subarray(0, needed);
  throw new DiscwireError("bad-argument", `${what} has ${buffer.length} bytes, but ${needed} are needed.`);
}

/** HuC's `bm_*` functions with HuC's results and error codes. They are bound, so they can be destructured. @public */
export class HucBackupRam {
  readonly #window: BramWindow;
  #errno = BM_OK;

  /** Without `ram`, it is a console that has no backup unit. */
  constructor(ram: BackupRam | undefined) {
    this.#window = new BramWindow(ram);
  }

  /** Whether the memory is shut off from the CPU. Every public call leaves it so. */
  get locked(): boolean {
    return this.#window.locked;
  }

  /** A CPU read in 0x8000-0x9FFF: 0xFF while locked. */
  readonly peek = (address: number): number => this.#window.peek(address);

  /** A CPU write in 0x8000-0x9FFF: ignored while locked. */
  readonly poke = (address: number, value: number): void => this.#window.poke(address, value);

  /** The last call's code. Reading does not clear it. */
  readonly bm_errno = (): number => this.#errno;

  /** 1 if there is backup RAM, formatted or not. */
  readonly bm_check = (): number => {
    this.bm_disable();
    return this.#window.size === 0 ? 0 : this.#finish(BM_OK, 1);
  };

  /** Writes a header unless the tag is there. Old data stays. Always 0. */
  readonly bm_format = (): number => {
    if (!this.bm_enable()) {
      this.bm_unlock();
      this.#window.write(BRAM_BASE, BRAM_TAG);
      this.#window.setWord(LIMIT, BRAM_BASE + this.#window.size - (this.#window.size % BRAM_STEP));
      this.#endChain(BRAM_STARTPTR);
    }
    return this.#finish(BM_OK, 0);
  };

  /** The capacity that the header declares, or -1. */
  readonly bm_size = (): number => {
    if (!this.bm_enable()) return -1;
    const size = (this.#window.word(LIMIT) - BRAM_BASE) & 0xffff;
    return size < LARGEST_BRAM + BRAM_STEP ? this.#finish(BM_OK, size) : this.#finish(BM_NOT_FORMATED, -1);
  };

  /** The data bytes that a new entry could hold, by the header, or -1. */
  readonly bm_free = (): number => {
    if (!this.bm_enable()) return -1;
    return this.#finish(BM_OK, Math.max(0, this.#window.word(LIMIT) - this.#window.word(NEXT_FREE) - OVERHEAD));
  };

  /** 1 if the entry is there and has data. The checksum is ignored. */
  readonly bm_exist = (name: HucName): number => (this.bm_open(name) ? this.#finish(BM_OK, 1) : 0);

  /** The entry's data bytes, or 0. */
  readonly bm_sizeof = (name: HucName): number => {
    const entry = this.bm_open(name);
    return entry && this.#finish(BM_OK, this.#window.word(entry) - ENTRY_HEADER_BYTES);
  };

  /** Appends an entry of zeros, even if the name is taken. Gives a `BM_*` code. */
  readonly bm_create = (name: HucName, size: number): number => {
    const key = this.#keyOf(name);
    checkWord("The size", size);
    if (!this.bm_enable()) return BM_NOT_FORMATED;
    const address = this.#window.word(NEXT_FREE);
    // HuC trusts the limit alone, and loses what it writes beyond the memory that is there.
    const limit = Math.min(this.#window.word(LIMIT), BRAM_BASE + this.#window.size);
    if (address < BRAM_STARTPTR || address + OVERHEAD + size > limit) return this.#finish(BM_FULL, BM_FULL);
    this.#window.write(address, buildEntry(key, new Uint8Array(size)));
    this.#endChain(address + ENTRY_HEADER_BYTES + size);
    return this.#finish(BM_OK, BM_OK);
  };

  /** Verifies the entry, copies from `offset` in its data to the start of `buffer`, and gives the bytes read. */
  readonly bm_read = (buffer: Uint8Array | null, name: HucName, offset: number, count: number): number =>
    this.#withEntry(name, (entry) => {
      if (this.bm_checksum(entry) !== this.#window.word(entry + CHECKSUM_AT)) return this.#finish(BM_BAD_CHECKSUM, 0);
      const { address, length } = this.bm_setup_ptr(entry, buffer, offset, count);
      buffer?.set(this.#window.read(address, length));
      return this.#finish(BM_OK, length);
    });

  /** Copies into the entry's data at `offset` and gives the bytes written. It renews the checksum without verifying. */
  readonly bm_write = (buffer: Uint8Array | null, name: HucName, offset: number, count: number): number =>
    this.#withEntry(name, (entry) => {
      const { address, length } = this.bm_setup_ptr(entry, buffer, offset, count);
      if (buffer && length > 0) {
        this.#window.write(address, buffer.subarray(0, length));
        this.#window.setWord(entry + CHECKSUM_AT, this.bm_checksum(entry));
      }
      return this.#finish(BM_OK, length);
    });

  /** Removes the entry. The outcome is in `bm_errno`. */
  readonly bm_delete = (name: HucName): void => {
    this.#withEntry(name, (entry) => {
      const next = entry + this.#window.word(entry);
      const end = this.#window.word(NEXT_FREE);
      if (end < next || end + TERMINATOR_BYTES > BRAM_BASE + this.#window.size)
        return this.#finish(BM_DIR_CORRUPTED, 0);
      this.#window.write(entry, this.#window.read(next, end - next));
      this.#endChain(entry + end - next);
      return this.#finish(BM_OK, 0);
    });
  };

  /** Copies the 12 name bytes at `pointer` and gives the next pointer, or 0 at the end. */
  readonly bm_getptr = (pointer: number, name: Uint8Array): number => {
    checkBuffer("The name buffer", name, KEY_BYTES);
    if (!this.bm_enable()) return 0;
    const size = pointer === 0 ? 0 : this.#window.word(pointer);
    if (size === 0) return this.#finish(BM_OK, 0);
    name.set(this.#window.read(pointer + KEY_AT, KEY_BYTES));
    return this.#finish(BM_OK, (pointer + size) & 0xffff);
  };

  /** The byte at `address` AND 0x1FFF. It needs the tag. */
  readonly bm_rawread = (address: number): number => (this.bm_enable() ? this.#finish(BM_OK, this.peek(address)) : 0);

  /** Sets the byte at `address` AND 0x1FFF, with no checksum upkeep. It needs the tag. */
  readonly bm_rawwrite = (address: number, value: number): void => {
    if (!this.bm_enable()) return;
    this.poke(address, value);
    this.#finish(BM_OK, 0);
  };

  /** Internal in HuC: opens the memory to `peek` and `poke`. */
  readonly bm_unlock = (): void => {
    this.#window.locked = false;
  };

  /** Internal in HuC: locks the memory. */
  readonly bm_disable = (): void => {
    this.#window.locked = true;
  };

  /** Internal in HuC: unlocks and gives 1 if the tag is there; otherwise relocks, sets `bm_errno` and gives 0. */
  readonly bm_enable = (): number => {
    this.bm_unlock();
    return hasTag(this.#window.read(BRAM_BASE, BRAM_TAG.length)) ? 1 : this.#finish(BM_NOT_FORMATED, 0);
  };

  /** Internal in HuC: gives the entry's address and leaves the memory unlocked; or relocks, sets `bm_errno` and gives 0. */
  readonly bm_open = (name: HucName): number => {
    const key = this.#keyOf(name);
    if (!this.bm_enable()) return 0;
    for (let entry = BRAM_STARTPTR; ; ) {
      const size = this.#window.word(entry);
      if (size === 0) return this.#finish(BM_NOT_FOUND, 0);
      if (size < ENTRY_HEADER_BYTES || entry + size > this.#window.word(LIMIT))
        return this.#finish(BM_DIR_CORRUPTED, 0);
      if (equalBytes(this.#window.read(entry + KEY_AT, KEY_BYTES), key)) {
        if (size === ENTRY_HEADER_BYTES) return this.#finish(BM_FILE_EMPTY, 0);
        this.#errno = BM_OK;
        return entry;
      }
      entry += size;
    }
  };

  /** Internal in HuC: the checksum that the open entry at this address ought to carry. */
  readonly bm_checksum = (entry: number): number => entryChecksum(this.#window.read(entry, this.#window.word(entry)));

  /** Internal in HuC: where a transfer starts in the open entry, and its length once clipped to the entry's end. */
  readonly bm_setup_ptr = (
    entry: number,
    buffer: Uint8Array | null,
    offset: number,
    count: number,
  ): { address: number; length: number } => {
    const left = this.#window.word(entry) - ENTRY_HEADER_BYTES - checkWord("The offset", offset);
    const length = buffer ? Math.max(0, Math.min(left, checkWord("The byte count", count))) : 0;
    if (buffer) checkBuffer("The buffer", buffer, length);
    return { address: entry + ENTRY_HEADER_BYTES + offset, length };
  };

  #keyOf(name: HucName): Uint8Array {
    return typeof name === "string" ? hucSaveName(name) : checkBuffer("The name", name, KEY_BYTES);
  }

  /** Relocks even when `job` refuses an argument. */
  #withEntry(name: HucName, job: (entry: number) => number): number {
    try {
      const entry = this.bm_open(name);
      return entry && job(entry);
    } finally {
      this.bm_disable();
    }
  }

  #endChain(address: number): void {
    this.#window.setWord(address, 0);
    this.#window.setWord(NEXT_FREE, address);
  }

  #finish(code: number, result: number): number {
    this.#errno = code;
    this.bm_disable();
    return result;
  }
}
