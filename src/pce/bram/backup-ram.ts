import { checkInteger, concatBytes, DiscwireError, equalBytes, u16le } from "../../../protocol/index.js";
import { type BramEntry, type BramProblem, describeEntry, findProblems, showWord, walkChain } from "./inspect.js";
import {
  BRAM_BASE,
  BRAM_STEP,
  BRAM_TAG,
  buildEntry,
  ENTRY_HEADER_BYTES,
  endChain,
  FIRST_ENTRY_AT,
  hasTag,
  LARGEST_BRAM,
  LIMIT_AT,
  SMALLEST_BRAM,
  setWord,
  TERMINATOR_BYTES,
  usableCapacity,
} from "./layout.js";
import { decodeSaveName, encodeSaveName, hucSaveName } from "./names.js";
import { type BramRepairOptions, repairImage } from "./repair.js";

/** Picks a save: by name, with an id where two share the name, or with an offset, as a listed entry has. @public */
export type BramSelector = string | { readonly name: string; readonly id?: number; readonly offset?: number };

/** Options for taking a save out of backup RAM, or putting a whole entry in. @public */
export interface BramReadOptions {
  /** Accept a save that fails its checksum. The checksum stays wrong. */
  readonly allowDamaged?: boolean;
}

const SMALLEST_IMAGE = FIRST_ENTRY_AT + TERMINATOR_BYTES;

export function notEnoughRoom(what: string, missing: number): DiscwireError {
  const amount = missing === 1 ? "1 byte is" : `${missing} bytes are`;
  return new DiscwireError("bram-full", `There is no room for ${what}: ${amount} missing.`, {
    hint: "Nothing was changed. Delete a save to make room; each takes its size plus 16 bytes.",
    details: { missing },
  });
}

function checkSound({ name, checksumOk, offset }: BramEntry, { allowDamaged }: BramReadOptions): void {
  if (checksumOk || allowDamaged) return;
  throw new DiscwireError("bram-bad-checksum", `The save "${name}" fails its checksum.`, {
    hint: "Use an older copy, or set `allowDamaged` to take it as it is.",
    details: { name, offset },
  });
}

/** Whether `bytes` have the form of one entry: a header that states their length, then the data. */
export function isEntryFile(bytes: Uint8Array): boolean {
  return bytes.length >= ENTRY_HEADER_BYTES && u16le(bytes, 0) === bytes.length;
}

/** A PC Engine's backup RAM, in its real byte layout. A call that fails changes nothing. @public */
export class BackupRam {
  #bytes: Uint8Array;

  /** Over a copy of a plain image of up to 8 KB, sound or not. For a file in any wrapping, use `PceSaveFile`. */
  constructor(image: Uint8Array) {
    checkInteger("The length of backup RAM", image.length, SMALLEST_IMAGE, LARGEST_BRAM);
    this.#bytes = new Uint8Array(image);
  }

  /** Formatted and empty. The capacity is 2048 to 8192 bytes, in steps of 256. */
  static create(capacity: number = SMALLEST_BRAM): BackupRam {
    if (checkInteger("The capacity", capacity, SMALLEST_BRAM, LARGEST_BRAM) % BRAM_STEP !== 0) {
      throw new DiscwireError("bad-argument", `The capacity must be a multiple of ${BRAM_STEP}, not ${capacity}.`);
    }
    const ram = new BackupRam(new Uint8Array(capacity));
    ram.format();
    return ram;
  }

  /** The memory itself, not a copy. */
  get bytes(): Uint8Array {
    return this.#bytes;
  }

  /** Whether it begins with the HUBM tag, as the console requires. */
  get formatted(): boolean {
    return hasTag(this.#bytes);
  }

  /** The smaller of the header's limit and the memory that is there. */
  get capacity(): number {
    return usableCapacity(this.#bytes);
  }

  /** The data bytes that one more save could hold; 0 while the structure is damaged. */
  get free(): number {
    if (this.check().some(({ kind }) => kind === "structure")) return 0;
    return Math.max(0, this.capacity - this.used - ENTRY_HEADER_BYTES);
  }

  /** Bytes taken by the header, the entries and the terminator. */
  get used(): number {
    return walkChain(this.#bytes).end + TERMINATOR_BYTES;
  }

  /** Every entry that can be reached, in stored order. */
  list(): BramEntry[] {
    return walkChain(this.#bytes).entries;
  }

  /** All that is wrong or unusual. */
  check(): BramProblem[] {
    return findProblems(this.#bytes);
  }

  /** Of true duplicates it gives the first, as the console does. A name that two ids share is `bram-ambiguous`. */
  find(save: BramSelector): BramEntry | undefined {
    const { name, id, offset } = typeof save === "string" ? { name: save, id: undefined, offset: undefined } : save;
    const wanted = decodeSaveName(encodeSaveName(name));
    const matches = this.list().filter(
      (entry) => entry.name === wanted && entry.id === (id ?? entry.id) && entry.offset === (offset ?? entry.offset),
    );
    const ids = [...new Set(matches.map((entry) => showWord(entry.id)))];
    if (ids.length < 2) return matches[0];
    throw new DiscwireError("bram-ambiguous", `Saves with the ids ${ids.join(" and ")} are named "${wanted}".`, {
      hint: "Choose one by its `id`.",
    });
  }

  /** Like `find`, but a missing save is `bram-not-found`. */
  entry(save: BramSelector): BramEntry {
    const entry = this.find(save);
    if (entry) return entry;
    const { name, id } = typeof save === "string" ? { name: save, id: undefined } : save;
    const names = this.list().map((other) => `"${other.name}"`);
    const withId = id === undefined ? "" : ` with the id ${showWord(id)}`;
    throw new DiscwireError("bram-not-found", `There is no save named "${name}"${withId}.`, {
      hint: names.length > 0 ? `The saves are ${names.join(", ")}.` : "No saves are listed.",
    });
  }

  /** A copy of a save's data, once its checksum has passed. */
  read(save: BramSelector, options: BramReadOptions = {}): Uint8Array {
    return this.exportEntry(save, options).slice(ENTRY_HEADER_BYTES);
  }

  /** A save with its 16-byte header, so that its id, name and checksum travel with it. */
  exportEntry(save: BramSelector, options: BramReadOptions = {}): Uint8Array {
    const entry = this.entry(save);
    checkSound(entry, options);
    return this.#bytes.slice(entry.offset, entry.offset + ENTRY_HEADER_BYTES + entry.size);
  }

  /** Creates a save, or replaces all of its data. Without an id, a new save gets 0 and an old one keeps its own. */
  write(save: BramSelector, data: Uint8Array): BramEntry {
    const { name, id } = typeof save === "string" ? { name: save, id: undefined } : save;
    if (data.length === 0) {
      throw new DiscwireError("bram-empty-save", "A save needs data: games can neither open nor delete an empty one.");
    }
    const old = this.find(save);
    return this.#store(buildEntry(hucSaveName(name, id ?? old?.id), data), old);
  }

  /** Puts in what `exportEntry` gave, checksum untouched. Another save of that id and name gives way only to `force`. */
  importEntry(bytes: Uint8Array, options: BramReadOptions & { readonly force?: boolean } = {}): BramEntry {
    if (!isEntryFile(bytes)) {
      throw new DiscwireError(
        "bram-not-an-entry",
        "This is not a single save: it does not begin with its own length.",
        {
          hint: "For bare data, use `write`.",
        },
      );
    }
    const entry = describeEntry(bytes, 0);
    checkSound(entry, options);
    const old = this.find({ name: entry.name, id: entry.id });
    if (old && !options.force && !equalBytes(this.exportEntry(old, { allowDamaged: true }), bytes)) {
      throw new DiscwireError("bram-save-exists", `A different save named "${entry.name}" is already there.`, {
        hint: "Set `force` to replace it.",
      });
    }
    return this.#store(bytes, old);
  }

  /** Later saves slide down; as on the console, the bytes that they leave behind stay. */
  delete(save: BramSelector): BramEntry {
    this.assertEditable();
    const entry = this.entry(save);
    this.#splice(new Uint8Array(0), entry);
    return entry;
  }

  /** Erases every save and zeroes the capacity. */
  format(): void {
    if (this.#bytes.length < SMALLEST_BRAM) this.#bytes = new Uint8Array(SMALLEST_BRAM);
    const { capacity } = this;
    this.#bytes.fill(0, 0, capacity).set(BRAM_TAG);
    setWord(this.#bytes, LIMIT_AT, BRAM_BASE + capacity);
    endChain(this.#bytes, FIRST_ENTRY_AT);
  }

  /** Mends pointers, sizes and the terminator, and gives a sentence for each change. */
  repair(options: BramRepairOptions = {}): string[] {
    if (!this.formatted) this.assertEditable();
    const { bytes, changes } = repairImage(this.#bytes, options);
    if (bytes.length === this.#bytes.length) this.#bytes.set(bytes);
    else this.#bytes = bytes;
    return changes;
  }

  /** A copy with another capacity. The bytes that both hold stay as they are, apart from the limit. */
  resized(capacity: number): BackupRam {
    this.assertEditable();
    const copy = BackupRam.create(capacity);
    if (this.used > capacity) throw notEnoughRoom(`these saves in ${capacity} bytes`, this.used - capacity);
    copy.bytes.set(this.#bytes.subarray(0, Math.min(capacity, this.capacity)));
    setWord(copy.bytes, LIMIT_AT, BRAM_BASE + capacity);
    return copy;
  }

  /** Throws `bram-unformatted` or `bram-damaged` if an edit could destroy saves that are out of reach. */
  assertEditable(): void {
    if (!this.formatted) {
      throw new DiscwireError("bram-unformatted", "The backup RAM is not formatted, so it holds no saves.", {
        hint: "Format it first.",
      });
    }
    const problem = this.check().find(({ kind }) => kind === "structure");
    if (!problem) return;
    throw new DiscwireError("bram-damaged", `The backup RAM is damaged. ${problem.message}`, {
      hint: "Repair it first.",
      details: { problem: problem.code },
    });
  }

  #store(entry: Uint8Array, old: BramEntry | undefined): BramEntry {
    this.assertEditable();
    const stored = describeEntry(entry, old?.offset ?? this.used - TERMINATOR_BYTES);
    const missing = this.used + entry.length - (old ? ENTRY_HEADER_BYTES + old.size : 0) - this.capacity;
    if (missing > 0) throw notEnoughRoom(`"${stored.name}"`, missing);
    this.#splice(entry, old);
    return stored;
  }

  /** Puts `entry` in the place of `old`, or at the end. */
  #splice(entry: Uint8Array, old: BramEntry | undefined): void {
    const end = this.used - TERMINATOR_BYTES;
    const offset = old?.offset ?? end;
    const rest = concatBytes([entry, this.#bytes.subarray(old ? offset + ENTRY_HEADER_BYTES + old.size : end, end)]);
    this.#bytes.set(rest, offset);
    endChain(this.#bytes, offset + rest.length);
  }
}
