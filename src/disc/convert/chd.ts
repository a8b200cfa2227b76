import type { Lba } from "../address.js";
import type { Disc } from "../disc.js";
import { hiddenDataOf } from "../hidden-data.js";
import type { SectorSource } from "../images/chd/write/frames.js";
import { type ChdPlan, planChd } from "../images/chd/write/plan.js";
import { type ChdSink, type WrittenChd, writePlannedChd } from "../images/chd/write/write.js";
import { chooseMending, Mender } from "./mend.js";
import type { ConversionOptions } from "./target.js";

/** The disc's sectors, mended if the options ask for that. */
export async function sectorsFor(disc: Disc, options: ConversionOptions): Promise<SectorSource> {
  const mending = chooseMending(disc, options);
  if (!mending) return disc;
  const mender = new Mender(disc, await hiddenDataOf(disc, options), mending, options);
  return {
    careful: disc.careful,
    readRaw: async (start: Lba, count: number) =>
      mender.mend(await disc.readRaw(start, count, options), { start, count }),
    readData: disc.readData.bind(disc),
    readSubcode: disc.readSubcode?.bind(disc),
  };
}

export function warnOfPlan({ losses, warnings }: ChdPlan, name: string, { onWarning }: ConversionOptions): void {
  for (const loss of losses) onWarning?.({ code: "convert-loss", message: `${name} cannot hold ${loss}.` });
  for (const warning of warnings) onWarning?.(warning);
}

/**
 * Writes a disc as a CHD of version 5, for a caller that stores the file itself. It has the SHA-1s that chdman would give
 * it. If this rejects, what was written is of no use.
 * @public
 */
export async function writeChd(disc: Disc, sink: ChdSink, options: ConversionOptions = {}): Promise<WrittenChd> {
  const plan = await planChd(disc, options);
  const written = await writePlannedChd(plan, plan.chunks(await sectorsFor(disc, options), options), sink, options);
  await disc.confirmReads?.(options);
  warnOfPlan(plan, "A CHD", options);
  return written;
}

/** The same as a blob, which a browser may keep on disk. */
export async function chdBlob(disc: Disc, options: ConversionOptions): Promise<WrittenChd & { readonly blob: Blob }> {
  const parts: Blob[] = [];
  const write = async (bytes: Uint8Array<ArrayBuffer>, position: number): Promise<void> => {
    parts[position === 0 ? 0 : parts.length] = new Blob([bytes]);
  };
  return { ...(await writeChd(disc, { write }, options)), blob: new Blob(parts) };
}
