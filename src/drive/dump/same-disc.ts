import { DiscwireError, equalBytes } from "../../../protocol/index.js";
import type { ByteSource } from "../../core/index.js";
import { isZeroFrom, lba, RAW_SECTOR_BYTES, sectorUserData, trackAt, trackBegin, trackEnd } from "../../disc/index.js";
import type { DriveDisc } from "../drive-disc.js";
import type { SalvageOptions } from "../salvage.js";
import { type BadList, layoutOf, START_OVER } from "./bad-list.js";

export type DumpedBytes = Pick<ByteSource, "name" | "size" | "read">;

const SPREAD_SAMPLES = 64;
const SAMPLES_OF_A_KIND = 4;
/** A volume descriptor, with its dates, tells revisions of a title apart. */
const VOLUME_DESCRIPTOR = 16;
/** Near a track's edge, two drives with different offsets rightly differ. */
const EDGE_SECTORS = 5;

/** Good sectors of the dump that are not blank, spread over it: a few of audio and a few of data. */
async function chooseSamples({ toc }: DriveDisc, bin: DumpedBytes, { bad }: BadList): Promise<Map<number, Uint8Array>> {
  const goodEnd = bad.at(-1) && bad.at(-1)!.start + bad.at(-1)!.count === toc.leadOut ? bad.at(-1)!.start : toc.leadOut;
  // Stepping by the golden ratio spreads any number of the first picks evenly.
  const spread = Array.from({ length: SPREAD_SAMPLES }, (_, index) =>
    Math.floor((((index + 1) * 0.618034) % 1) * goodEnd),
  );
  const descriptors = toc.tracks.filter(({ type }) => type !== "audio").map(({ start }) => start + VOLUME_DESCRIPTOR);
  const chosen = new Map<number, Uint8Array>();
  const counts = { audio: 0, data: 0 };
  for (const address of new Set([
    ...descriptors.slice(0, 1),
    ...spread,
    ...toc.tracks.map(({ start }) => start + EDGE_SECTORS),
  ])) {
    const track = trackAt(toc, lba(address));
    if (track === undefined || address < trackBegin(track) + EDGE_SECTORS || address >= trackEnd(track) - EDGE_SECTORS)
      continue;
    const kind = track.type === "audio" ? "audio" : "data";
    if (
      counts[kind] >= SAMPLES_OF_A_KIND ||
      bad.some(({ start, count }) => address >= start && address < start + count)
    )
      continue;
    const sector = await bin.read(address * RAW_SECTOR_BYTES, RAW_SECTOR_BYTES);
    if (isZeroFrom(sectorUserData(sector), 0)) continue;
    chosen.set(address, sector);
    counts[kind]++;
  }
  return chosen;
}

/** Refuses to go on unless the disc has the dump's layout, and the same bytes where both are good. */
export async function checkSameDisc(
  disc: DriveDisc,
  bin: DumpedBytes,
  list: BadList,
  options: SalvageOptions,
): Promise<void> {
  const refusal = (reason: string, advice = "Put that disc in."): DiscwireError =>
    new DiscwireError("dump-other-disc", `The disc in ${disc.name} cannot mend ${bin.name}: ${reason}.`, {
      hint: `${advice} ${START_OVER}`,
      details: { advice },
    });
  const { starts, leadOut } = layoutOf(disc.toc);
  if (leadOut !== list.leadOut || starts.join() !== list.starts.join())
    throw refusal("its tracks are not those that were dumped");
  if (bin.size !== leadOut * RAW_SECTOR_BYTES)
    throw refusal(`the file has ${bin.size} bytes, not ${leadOut * RAW_SECTOR_BYTES}`, "The file has been changed.");
  const samples = await chooseSamples(disc, bin, list);
  let compared = 0;
  for (const [address, dumped] of samples) {
    for await (const { raw, bad } of disc.salvage(lba(address), 1, { ...options, onProgress: undefined })) {
      if (bad.length > 0) continue;
      if (!equalBytes(raw, dumped)) {
        const isAudio = trackAt(disc.toc, lba(address))?.type === "audio";
        throw refusal(
          `sector ${address} differs`,
          isAudio ? "If it is the same disc in another drive, give that drive's `offset`." : undefined,
        );
      }
      compared++;
    }
  }
  if (samples.size > 0 && compared === 0)
    throw refusal("none of the sectors that would show it to be the same disc can be read", "Try another drive.");
}
