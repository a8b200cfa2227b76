import { DiscwireError, decodeLatin1 } from "../../../protocol/index.js";
import { type ByteSource, closable } from "../../core/index.js";
import type { Disc } from "../disc.js";
import { readBareImage } from "./bare.js";
import { ImageDisc, type ImageParts } from "./image-disc.js";
import { findNrgChunks, readNrg } from "./nrg.js";
import type { DiscFolder, OpenDiscOptions } from "./options.js";
import { extensionOf } from "./sheet/files.js";
import { asSheet, findSheetOf, readSheet, SHEET_EXTENSIONS } from "./sheet/sheet.js";
import { decodeWith } from "./sheet/text.js";

/** A platform's way to open a CHD. */
export type ChdReader = (source: ByteSource, options: OpenDiscOptions) => Promise<ImageParts>;

const CHD_MAGIC = "MComprHD";
const FORMATS_HINT = "Discwire reads BIN/CUE, CHD, ISO, NRG, CloneCD and cdrdao TOC.";
const OTHER_FORMATS: readonly [magic: string, what: string, hint: string][] = [
  ["PK\x03\x04", "a zip archive", "Unpack it first."],
  ["7z\xbc\xaf", "a 7-Zip archive", "Unpack it first."],
  ["Rar!", "a RAR archive", "Unpack it first."],
  ["\x1f\x8b\x08", "compressed with gzip", "Unpack it first."],
  ["ECM\0", "an ECM file", "Restore the .bin with unecm first."],
  ["MEDIA DESCRIPTOR", "an Alcohol 120% descriptor", FORMATS_HINT],
];

function unknownImage({ name, size }: ByteSource): DiscwireError {
  if (size === 0) return new DiscwireError("image-unknown", `${name} is empty.`, { hint: "Copy or dump it again." });
  const hints: Record<string, string> = {
    ".bin": "If it holds audio tracks, put its .cue or .toc sheet beside it.",
    ".nrg": "A Nero image ends with its track list, so this one may be cut short.",
  };
  const hint = hints[extensionOf(name)] ?? FORMATS_HINT;
  return new DiscwireError("image-unknown", `${name} is not a disc image of a known kind.`, { hint });
}

async function readParts(source: ByteSource, magic: string, options: OpenDiscOptions): Promise<ImageParts> {
  const chunksAt = await findNrgChunks(source);
  if (chunksAt !== undefined) return readNrg(source, chunksAt, options);
  // An archive that only stores an image would pass the search for one, so these are refused first.
  const [, what, hint] = OTHER_FORMATS.find(([start]) => magic.startsWith(start)) ?? [];
  const sheet = (await asSheet(source)) ?? (await findSheetOf(source.name, options));
  if (sheet) return readSheet(sheet, options);
  if (what) throw new DiscwireError("image-unsupported", `${source.name} is ${what}.`, { hint });
  const parts = await readBareImage(source, options);
  if (!parts) throw unknownImage(source);
  return parts;
}

async function readImage(source: ByteSource, options: OpenDiscOptions, readChd: ChdReader): Promise<ImageParts> {
  options.signal?.throwIfAborted();
  // A misspelt encoding is refused even where it turns out not to be needed.
  if (options.encoding !== undefined) decodeWith(options.encoding, new Uint8Array(0));
  const magic = decodeLatin1(await source.read(0, Math.min(16, source.size)));
  return magic.startsWith(CHD_MAGIC) ? readChd(source, options) : readParts(source, magic, options);
}

/** Of several files, the one that describes the disc. */
function chooseMain(sources: readonly ByteSource[]): ByteSource {
  for (const extension of [...SHEET_EXTENSIONS, ".chd", ".nrg", undefined]) {
    const matches = sources.filter(({ name }) => extension === undefined || extensionOf(name) === extension);
    if (matches.length === 1) return matches[0]!;
    if (matches.length === 0) continue;
    const names = matches.map(({ name }) => name).join(", ");
    throw new DiscwireError("image-ambiguous", `It is not clear which of these is the disc: ${names}.`, {
      hint: "Give one sheet with the files that it names, or one image.",
    });
  }
  throw new DiscwireError("bad-argument", "No file was given to open as a disc.");
}

function folderOf(sources: readonly ByteSource[]): DiscFolder {
  return {
    list: async (path: readonly string[]) => (path.length === 0 ? sources.map(({ name }) => name) : []),
    async open(path: readonly string[]): Promise<ByteSource> {
      const source = sources.find(({ name }) => name === path[0])!;
      // A file may be opened more than once, so only the disc's own closing reaches it.
      return {
        name: source.name,
        size: source.size,
        read: (offset, length) => source.read(offset, length),
        ...closable(),
      };
    },
  };
}

export async function openSources(
  sources: readonly ByteSource[],
  options: OpenDiscOptions,
  readChd: ChdReader,
): Promise<Disc> {
  let parts: ImageParts | undefined;
  const release = async (): Promise<void> => {
    await Promise.all([parts?.release?.(), ...sources.map((source) => source.close())]);
  };
  try {
    parts = await readImage(chooseMain(sources), { ...options, folder: options.folder ?? folderOf(sources) }, readChd);
    return new ImageDisc({ ...parts, release }, options);
  } catch (error) {
    await release();
    throw error;
  }
}

/**
 * Opens an image, which is recognised by its content. Give one file, or a sheet together with its files in any order.
 * The sources are closed with the disc, or at once if it cannot be opened.
 */
export function openDisc(input: ByteSource | readonly ByteSource[], options: OpenDiscOptions = {}): Promise<Disc> {
  return openSources([input].flat(), options, async (source) =>
    (await import("./chd/chd.js")).readChd(source, options),
  );
}
