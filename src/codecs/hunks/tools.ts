import { type Kernels, loadKernels } from "../kernels.js";
import { loadZstandardUnpack, type Unpack } from "../libraries.js";

/** A sector and its subcode. */
export const FRAME_BYTES = 2448;
export const SUBCODE_BYTES = 96;
export const CHD_CODECS: readonly string[] = ["cdlz", "cdzl", "cdfl", "cdzs", "lzma", "zlib", "zstd", "huff", "flac"];

/** What unpacking hunks needs. */
export interface HunkTools {
  readonly kernels: Kernels;
  /** Only if a codec that was named needs it. */
  readonly unpackZstandard: Unpack | undefined;
}

export const usesZstandard = (codec: string): boolean => codec === "cdzs" || codec === "zstd";
export const usesLzma = (codec: string): boolean => codec === "cdlz" || codec === "lzma";

export async function loadHunkTools(codecs: readonly string[]): Promise<HunkTools> {
  const unpackZstandard = codecs.some(usesZstandard) ? await loadZstandardUnpack() : undefined;
  return { kernels: await loadKernels(), unpackZstandard };
}
