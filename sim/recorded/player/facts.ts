// What a recording shows of a player, in terms that do not depend on how any host asked for it.
import { DiscwireError, decodeLatin1, Os9Call, Os9Mode } from "../../../protocol/index.js";
import type { MemoryRange } from "../../../src/cdi/index.js";
import type { ShownCrc } from "./crcs.js";
import { type Budget, ShownBytes } from "./shown-bytes.js";

/** The registers that OS-9 calls use, in the order of a checked frame. */
export const CALL_REGISTERS = ["d0", "d1", "d2", "d3", "a0", "a1", "a2"] as const;
export type RegisterName = (typeof CALL_REGISTERS)[number];
export type Registers = Partial<Record<RegisterName, number>>;

/** How an OS-9 call ended: with an error's number, or with the registers that it set. */
export interface CallOutcome {
  readonly error?: number;
  readonly results: Registers;
}

/** An outcome, with the bytes that the call put where A0 pointed. */
export interface ShownAnswer extends CallOutcome {
  readonly output: ShownBytes;
  readonly outputSize: number;
}

/** A file or directory that could be opened. */
export interface ShownPath {
  readonly content: ShownBytes;
  /** How far it is known to reach. */
  reached: number;
  /** Where a read met its end. */
  end?: number;
  /** The error of a read, by the position at which it was tried. */
  readonly readErrors: Map<number, number>;
  /** The answers of GetStt, by its code. */
  readonly statuses: Map<number, ShownAnswer>;
}

export const LONGEST_PATH = 256;
/** The most that a host reads or sums in one request. */
export const LARGEST_RANGE = 16 << 20;
const MOST_STORED_BYTES = 40 << 20;
const MOST_EXAMINED_BYTES = 400 << 20;

/** After one of these, the player is no longer the one that the recording showed. */
export const CHANGING_CALLS: readonly number[] = [
  ...[Os9Call.Create, Os9Call.Delete],
  ...[Os9Call.Write, Os9Call.WritLn, Os9Call.SetStt],
];

export class PlayerFacts implements Budget {
  readonly memory: ShownBytes = new ShownBytes(this);
  /** The CRCs of memory, by `crcKey`. */
  memoryCrcs: ReadonlyMap<string, ShownCrc> = new Map();
  /** Ranges whose reading ended in a bus error. */
  readonly faults: MemoryRange[] = [];
  /** By `pathKey`: what was opened, or the error of opening it. */
  readonly paths = new Map<string, ShownPath | number>();
  /** By whole name: the error of making a directory current, or undefined if that worked. */
  readonly directories = new Map<string, number | undefined>();
  /** The answers of calls that concern no path, by the call's number. */
  readonly answers = new Map<number, ShownAnswer>();
  /** The rates at which the stub answered. */
  readonly baudRates = new Set<number>();
  /** Set if the stub speaks checked frames. */
  stubVersion: number | undefined;
  /** What the stub printed as it started, up to its EM. */
  banner: Uint8Array = new Uint8Array(0);
  startsFromDisc = false;
  buffer: MemoryRange | undefined;
  /** The lowest path number that an Open gave. */
  firstPath = Infinity;
  /** The place of the first event that these facts do not cover: one that changes a file, runs code or meets a new stub. */
  horizon = Infinity;
  #stored = 0;
  #examined = 0;

  store(bytes: number): void {
    this.#stored += bytes;
    if (this.#stored > MOST_STORED_BYTES) throw tooLarge(`shows more than ${MOST_STORED_BYTES} bytes of a player`);
  }

  examine(bytes: number): void {
    this.#examined += bytes;
    if (this.#examined > MOST_EXAMINED_BYTES) throw tooLarge(`covers more than ${MOST_EXAMINED_BYTES} bytes in all`);
  }

  /** The limit on work guards against a file, not against a host that uses the player for long. */
  endLearning(): void {
    this.#examined = -Infinity;
  }
}

function tooLarge(reason: string): DiscwireError {
  return new DiscwireError("file-too-large", `The recording ${reason}, which is too much to simulate.`);
}

/** The name that lies at the start of `bytes`, made whole. A player ignores case. */
export function wholeName(bytes: Uint8Array, currentDirectory: string): string {
  const [name = ""] = decodeLatin1(bytes).split("\0");
  return name.startsWith("/") ? name : `${currentDirectory}/${name}`;
}

export function pathKey(name: string, mode: number): string {
  return `${mode & (Os9Mode.directory | Os9Mode.write)} ${name.toLowerCase()}`;
}
