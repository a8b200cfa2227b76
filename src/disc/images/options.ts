import type { ByteSource, WorkOptions } from "../../core/index.js";

/** The files that lie beside a sheet or image. @public */
export interface DiscFolder {
  /** The names in the folder, or in the folder that `path` leads to below it; none if there is no such folder. */
  list(path: readonly string[]): Promise<readonly string[]>;
  /** Opens a file by names that `list` gave. The disc closes it. */
  open(path: readonly string[]): Promise<ByteSource>;
}

/** Options of opening an image. `onWarning` also hears of sectors that later reads repair. @public */
export interface OpenDiscOptions extends WorkOptions {
  /** Where the files that a sheet names, or the sheet of a `.bin`, are looked for. */
  readonly folder?: DiscFolder;
  /** The code page of a sheet or of names in a zip that are not Unicode, such as `windows-1251` or `shift_jis`. */
  readonly encoding?: string;
  /** The path within a zip of the disc to open. It is needed only if the zip holds several. */
  readonly member?: string;
  /** Skips the search for a sheet that uses the file, which `findDiscs` has already made. @internal */
  readonly hasNoSheet?: boolean;
  /** The byte order of audio in headerless files, whatever the sheet says. */
  readonly audioByteOrder?: "little" | "big";
  /** Adds the 2-second pregap that old dumps lost to each audio track of a cue sheet that has none. */
  readonly insertPregaps?: boolean;
  /** Makes `readData` give user data as stored, for patched images whose EDC and parity were not brought up to date. */
  readonly ignoreEdc?: boolean;
  /** `false` unpacks a CHD on the calling thread, for a program that already keeps every core busy. */
  readonly threads?: boolean;
}
