import { DiscwireError } from "../../../../protocol/index.js";

/** One file of a game in a DAT. Hashes are lower-case hexadecimal. @public */
export interface DatFile {
  /** Its name, such as `Game (Track 1).bin`. */
  readonly name: string;
  /** In bytes; NaN where the DAT gives none. */
  readonly size: number;
  /** Its CRC-32, if the DAT gives it. */
  readonly crc32?: string;
  /** Its MD5, if the DAT gives it. */
  readonly md5?: string;
  /** Its SHA-1, if the DAT gives it. */
  readonly sha1?: string;
  /** The DAT lists it as a dump that is known to be faulty. */
  readonly badDump?: boolean;
}

/** A CHD in a DAT, which lists it by the SHA-1 in its header. @public */
export type DatDisk = Pick<DatFile, "name" | "sha1" | "badDump">;

/** One game in a DAT. @public */
export interface DatGame {
  /** Its name, which is also the name that its image should have. */
  readonly name: string;
  /** The sheet and tracks of its disc. */
  readonly files: readonly DatFile[];
  /** Its CHDs, each of which is a whole disc. */
  readonly disks?: readonly DatDisk[];
}

/** A list of known good dumps, as Redump, TOSEC, MAME and libretro publish them. @public */
export interface Dat {
  /** In the DAT's order. `readDat` keeps them packed until this is first used, which takes far more memory. */
  readonly games: readonly DatGame[];
}

/** Takes a DAT's text piece by piece, and hands on each game as it ends. */
export interface DatParser {
  write(text: string): void;
  /** Rejects if the text stopped within something. */
  end(): void;
}

/** The attributes of a `rom` or `disk`, by their lower-case names. */
export type Attributes = Readonly<Record<string, string | undefined>>;

export const DEEPEST_NESTING = 32;

/** Both forms of DAT have the same parts under the same names. */
export const isGameElement = (name: string): boolean => ["game", "machine", "software", "resource"].includes(name);

/** Collects one game's parts. */
export class GameDraft {
  readonly #files: DatFile[] = [];
  readonly #disks: DatDisk[] = [];

  add(element: string, { name = "", size, crc, md5, sha1, status, flags }: Attributes): void {
    const hash = (text: string | undefined): string | undefined =>
      text
        ?.trim()
        .toLowerCase()
        .replace(/^0x|^-$/, "") || undefined;
    const marks = (status ?? flags) === "baddump" ? { badDump: true } : {};
    if (element === "disk") this.#disks.push({ name, sha1: hash(sha1), ...marks });
    if (element !== "rom") return;
    const crc32 = hash(crc)?.padStart(8, "0");
    this.#files.push({ name, size: Number(size || undefined), crc32, md5: hash(md5), sha1: hash(sha1), ...marks });
  }

  finish(name = ""): DatGame {
    return { name, files: this.#files, ...(this.#disks.length > 0 && { disks: this.#disks }) };
  }
}

export function invalidDat(name: string, cause: string): DiscwireError {
  return new DiscwireError("dat-invalid", `${name} cannot be used as a DAT: ${cause}.`, {
    hint: "Give a DAT in Logiqx XML or clrmamepro's text form, or a zip of such files.",
  });
}

export function datOverLimit(name: string, cause: string): DiscwireError {
  return new DiscwireError("dat-limit", `${name} is beyond a limit of Discwire: ${cause}.`, {
    hint: "Give a DAT of one system only.",
  });
}
