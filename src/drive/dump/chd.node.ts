import { closable, type WorkOptions } from "../../core/index.js";
import type { StagedFile } from "../../core/index.node.js";
import {
  type ChdOptions,
  type Disc,
  fileExtent,
  ImageDisc,
  RAW_SECTOR_BYTES,
  trackFileRange,
  writeChd,
} from "../../disc/index.js";
import type { DumpedBytes } from "./same-disc.js";

/** Packs the sectors that a dump has gathered in `bin` into `chd`, and gives the CHD's SHA-1. */
export async function packDump(
  disc: Disc,
  bin: DumpedBytes,
  chd: StagedFile,
  { signal, onProgress, onWarning, zstd }: WorkOptions & Pick<ChdOptions, "zstd">,
): Promise<string> {
  const { name, toc } = disc;
  const extents = toc.tracks.map((track) => {
    const range = trackFileRange(toc, track);
    return fileExtent({ ...bin, ...closable() }, range.start * RAW_SECTOR_BYTES, range, { layout: "raw" });
  });
  const dumped = new ImageDisc({ name, format: "dump", toc, extents, text: await disc.readText({ signal }) });
  return (await writeChd(dumped, chd, { signal, onProgress, onWarning, zstd })).sha1;
}
