import { isDiscwireError } from "../../../../protocol/index.js";
import { type ByteSource, foldName } from "../../../core/index.js";
import type { ImageParts } from "../image-disc.js";
import type { OpenDiscOptions } from "../options.js";
import { extensionOf, SheetFiles, stemOf } from "./files.js";
import { decodeSheet, LARGEST_SHEET_BYTES, previewText } from "./text.js";

interface SheetReader {
  read(text: string, files: SheetFiles): Promise<ImageParts>;
  fileNames(text: string, sheet: string): string[];
}

interface SheetFormat {
  readonly extension: string;
  readonly mark: RegExp;
  load(): Promise<SheetReader>;
}

/** A text file that describes a disc. */
export interface Sheet {
  readonly name: string;
  readonly format: SheetFormat;
  readonly bytes: Uint8Array;
}

const FORMATS: readonly SheetFormat[] = [
  { extension: ".cue", mark: /^[^\S\r\n]*TRACK[^\S\r\n]+\d/im, load: () => import("../cue/cue.js") },
  { extension: ".ccd", mark: /^[^\S\r\n]*\[CloneCD\]/im, load: () => import("../clonecd/clonecd.js") },
  { extension: ".toc", mark: /^[^\S\r\n]*TRACK[^\S\r\n]+(AUDIO|MODE)/im, load: () => import("../cdrdao/cdrdao.js") },
];
export const SHEET_EXTENSIONS: readonly string[] = FORMATS.map((format) => format.extension);
const MOST_SHEETS_TRIED = 500;

/** The file as a sheet, if it is one. Its name counts only where the content is too faulty to tell. */
export async function asSheet(source: ByteSource): Promise<Sheet | undefined> {
  if (source.size > LARGEST_SHEET_BYTES) return undefined;
  const bytes = await source.read(0, source.size);
  const text = previewText(bytes);
  // A small image may hold a sheet among its files.
  if (/\0[^\0]/.test(text)) return undefined;
  const format =
    FORMATS.find(({ mark }) => mark.test(text)) ??
    FORMATS.find(({ extension }) => extension === extensionOf(source.name));
  return format && { name: source.name, format, bytes };
}

export async function readSheet({ name, format, bytes }: Sheet, options: OpenDiscOptions): Promise<ImageParts> {
  const files = new SheetFiles(name, options);
  try {
    const { read } = await format.load();
    return { ...(await read(await decodeSheet(name, bytes, options), files)), release: () => files.close() };
  } catch (error) {
    await files.close();
    throw error;
  }
}

async function usesFile({ name, format, bytes }: Sheet, file: string, options: OpenDiscOptions): Promise<boolean> {
  const { fileNames } = await format.load();
  const names = fileNames(await decodeSheet(name, bytes, { ...options, onWarning: undefined }), name);
  const files = new SheetFiles(name, options);
  for (const named of names) if ((await files.locate(named, names.length === 1))?.path.join("/") === file) return true;
  return false;
}

/** The sheet beside `file` that uses it; one of the same name is tried first. */
export async function findSheetOf(file: string, options: OpenDiscOptions): Promise<Sheet | undefined> {
  const neighbours = (await options.folder?.list([])) ?? [];
  const sheets = SHEET_EXTENSIONS.flatMap((wanted) => neighbours.filter((name) => extensionOf(name) === wanted).sort());
  const isNamesake = (name: string): boolean => foldName(stemOf(name)) === foldName(stemOf(file));
  // In a large folder, "Game (Track 2).bin" should still reach "Game.cue".
  const isPrefix = (name: string): boolean => foldName(file).startsWith(foldName(stemOf(name)));
  const ordered = new Set([...sheets.filter(isNamesake), ...sheets.filter(isPrefix), ...sheets]);
  for (const name of [...ordered].slice(0, MOST_SHEETS_TRIED)) {
    options.signal?.throwIfAborted();
    let sheet: Sheet | undefined;
    try {
      await using source = await options.folder!.open([name]);
      sheet = await asSheet(source);
      if (sheet && (await usesFile(sheet, file, options))) return sheet;
    } catch (error) {
      if (!isDiscwireError(error)) throw error;
      // Without its own sheet a .bin would lose its tracks, so that sheet's fault is worth hearing of.
      if (sheet && isNamesake(name) && [".bin", ".img"].includes(extensionOf(file))) return sheet;
    }
  }
  return undefined;
}
