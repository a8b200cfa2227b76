import { hex, u16le } from "../../../protocol/index.js";
import {
  CHECKSUM_AT,
  checksumHolds,
  ENTRY_HEADER_BYTES,
  entryFits,
  FIRST_ENTRY_AT,
  hasTag,
  KEY_AT,
  LIMIT_AT,
  limitIsPossible,
  NAME_AT,
  NEXT_FREE_AT,
  pointerAt,
  SMALLEST_BRAM,
  usableCapacity,
} from "./layout.js";
import { decodeSaveName } from "./names.js";

/** One save in backup RAM. @public */
export interface BramEntry {
  /** The two bytes before the name, as a little-endian word. Usually 0. */
  readonly id: number;
  /** Without its padding. A byte that is neither ASCII nor half-width katakana is written `\xNN`. */
  readonly name: string;
  /** Bytes of data. The entry takes 16 more. */
  readonly size: number;
  /** Where the entry's header starts. */
  readonly offset: number;
  /** The stored checksum. */
  readonly checksum: number;
  /** Whether the stored checksum fits the id, name and data. */
  readonly checksumOk: boolean;
}

/** Something wrong or unusual in backup RAM or in the file that holds it. @public */
export interface BramProblem {
  /** A stable name, such as `bad-checksum`. */
  readonly code: string;
  /** `structure` stops edits until it is repaired, `entry` spoils one save, and a `note` is harmless. */
  readonly kind: "structure" | "entry" | "note";
  /** What was found, as a sentence. */
  readonly message: string;
  /** The offset of the entry that it concerns. */
  readonly offset?: number;
}

export interface Chain {
  readonly entries: BramEntry[];
  /** Where the walk stopped: at the terminator, unless the chain is broken. */
  readonly end: number;
  readonly broken: boolean;
}

export const isDamage = ({ kind }: BramProblem): boolean => kind !== "note";

export const showWord = (value: number): string => `0x${hex(value, 4).toUpperCase()}`;

/** Describes a whole entry, header included. */
export function describeEntry(entry: Uint8Array, offset: number): BramEntry {
  return {
    id: u16le(entry, KEY_AT),
    name: decodeSaveName(entry.subarray(NAME_AT, ENTRY_HEADER_BYTES)),
    size: entry.length - ENTRY_HEADER_BYTES,
    offset,
    checksum: u16le(entry, CHECKSUM_AT),
    checksumOk: checksumHolds(entry),
  };
}

export function walkChain(bytes: Uint8Array): Chain {
  const entries: BramEntry[] = [];
  const capacity = usableCapacity(bytes);
  if (!hasTag(bytes)) return { entries, end: FIRST_ENTRY_AT, broken: true };
  for (let end = FIRST_ENTRY_AT; ; ) {
    const size = u16le(bytes, end);
    if (!entryFits(end, size, capacity)) return { entries, end, broken: size !== 0 };
    entries.push(describeEntry(bytes.subarray(end, end + size), end));
    end += size;
  }
}

function* structureProblems(bytes: Uint8Array, { end, broken }: Chain): Generator<BramProblem> {
  const problem = (code: string, message: string): BramProblem => ({ code, kind: "structure", message });
  const word = (offset: number): string => showWord(u16le(bytes, offset));
  if (bytes.length < SMALLEST_BRAM) {
    yield problem("cut-short", `It is cut short: ${bytes.length} bytes of at least ${SMALLEST_BRAM}.`);
  }
  if (!limitIsPossible(bytes)) {
    yield problem("bad-limit", `The header's limit is ${word(LIMIT_AT)}, not from 0x8800 to 0xA000.`);
  }
  if (broken) {
    const message = `The entry at offset ${showWord(end)} has the impossible size ${word(end)}, which hides any after it.`;
    yield { ...problem("broken-chain", message), offset: end };
  } else if (pointerAt(bytes, NEXT_FREE_AT) !== end) {
    const cause = bytes[NEXT_FREE_AT + 1] === 0xff ? ` Ootake's "memory full" option does this.` : "";
    const message = `The next-free pointer is ${word(NEXT_FREE_AT)}, but the saves end at offset ${showWord(end)}.`;
    yield problem("bad-next-free", message + cause);
  }
}

function* entryProblems(entries: readonly BramEntry[]): Generator<BramProblem> {
  const seen = new Set<string>();
  for (const { id, name, size, offset, checksumOk } of entries) {
    const save = `"${name}" at offset ${showWord(offset)}`;
    if (!checksumOk) yield { code: "bad-checksum", kind: "entry", message: `${save} fails its checksum.`, offset };
    if (size === 0) yield { code: "empty-entry", kind: "note", message: `${save} has no data.`, offset };
    if (seen.has(`${id} ${name}`)) {
      yield { code: "duplicate", kind: "note", message: `${save} is hidden by an earlier save of that name.`, offset };
    }
    seen.add(`${id} ${name}`);
  }
}

function* notes(bytes: Uint8Array, { end, broken }: Chain): Generator<BramProblem> {
  const limit = pointerAt(bytes, LIMIT_AT);
  if (limitIsPossible(bytes) && limit !== bytes.length && bytes.length >= SMALLEST_BRAM) {
    const message = `The header declares ${limit} bytes and ${bytes.length} are there; the smaller is used.`;
    yield { code: "limit-differs", kind: "note", message };
  }
  if (!broken && isErasedFill(bytes, end)) {
    const message = "The free space is filled with 0xFF, which some games fail on; a repair clears it.";
    yield { code: "erased-fill", kind: "note", message };
  }
}

/** Whether all the space after the terminator at `end` is 0xFF, as in files from old versions of ares. */
export function isErasedFill(bytes: Uint8Array, end: number): boolean {
  const free = bytes.subarray(end + 2, usableCapacity(bytes));
  return free.length >= ENTRY_HEADER_BYTES && free.every((byte) => byte === 0xff);
}

export function findProblems(bytes: Uint8Array): BramProblem[] {
  if (!hasTag(bytes)) return [{ code: "unformatted", kind: "structure", message: "It is not formatted." }];
  const chain = walkChain(bytes);
  return [...structureProblems(bytes, chain), ...entryProblems(chain.entries), ...notes(bytes, chain)];
}
