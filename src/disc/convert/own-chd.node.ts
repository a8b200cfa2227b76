// Decides when a new CHD may take the name of its own source, and when it is there already.
import { equalBytes, isDiscwireError } from "../../../protocol/index.js";
import { fileSource } from "../../core/index.node.js";
import type { Disc } from "../disc.js";
import { openContent } from "../images/chd/chd.js";
import { readChdHeader } from "../images/chd/header.js";
import { type MetadataEntry, overallSha1, readMetadata } from "../images/chd/metadata.js";
import { type ChdPlan, planChd } from "../images/chd/write/plan.js";
import { sectorsFor } from "./chd.js";
import { isAmong } from "./own-source.node.js";
import type { ConversionOptions } from "./target.js";

/** Whether `path` is the disc's own CHD, and the plan keeps its track list. The data is compared once it is packed. */
export async function rewritesOwnChd(disc: Disc, path: string, { losses, metadata }: ChdPlan): Promise<boolean> {
  if (losses.length > 0 || !isAmong(path, disc.sourceFiles)) return false;
  await using file = await fileSource(path);
  // A zip that holds the CHD has no such header, and a parent has another SHA-1.
  const header = await readChdHeader(file).catch(() => undefined);
  if (!header || header.overallSha1 !== disc.imageSha1) return false;
  return (await overallSha1(header.dataSha1, metadata)) === header.overallSha1;
}

const isSameEntry = (one: MetadataEntry, other: MetadataEntry): boolean =>
  equalBytes(one.tag, other.tag) && equalBytes(one.content, other.content);

/** Whether the CHD at `path` has the disc's track list and its first megabyte, or with `comparesAll` every byte. */
export async function holdsDisc(
  path: string,
  disc: Disc,
  options: ConversionOptions & { readonly comparesAll: boolean },
): Promise<boolean> {
  const plan = await planChd(disc, options);
  try {
    await using file = await fileSource(path);
    const content = await openContent(file, {});
    const metadata = await readMetadata(file, content.header);
    if (content.size !== plan.logicalBytes || metadata.length !== plan.metadata.length) return false;
    if (!metadata.every((entry, at) => isSameEntry(entry, plan.metadata[at]!))) return false;
    if (options.zstd && content.header.codecs[0] !== plan.codecs[0]) return false;
    let at = 0;
    for await (const { bytes } of plan.chunks(await sectorsFor(disc, options), options)) {
      if (!equalBytes(bytes, await content.read(at, bytes.length, options.signal))) return false;
      if (!options.comparesAll) break;
      at += bytes.length;
    }
    return true;
  } catch (error) {
    // If the fault is the source's, converting meets it again.
    if (isDiscwireError(error)) return false;
    throw error;
  }
}
