import { isDiscwireError } from "../../../protocol/index.js";
import { lba, RAW_SECTOR_BYTES } from "../address.js";
import { encodeCdText } from "../cd-text-encode.js";
import { type SectorRange, trackFileRange } from "../chunks.js";
import type { CdTextBlock, Disc, Track } from "../disc.js";
import { type CueSheetFile, formatCueSheet } from "../images/cue/write.js";
import { ENGLISH } from "../images/sheet/titles.js";
import { sectorAt } from "../sector.js";
import { checkSector, repairSector } from "../sector-check.js";
import { trackAt, trackBegin, trackEnd } from "../toc.js";
import type { ConversionOptions, Target, TargetFile } from "./target.js";

function splitParts({ toc }: Disc, stem: string): CueSheetFile[] {
  const digits = toc.tracks.length < 10 ? 1 : 2;
  return toc.tracks.map((track) => {
    const { start, count } = trackFileRange(toc, track);
    const suffix = toc.tracks.length > 1 ? ` (Track ${String(track.number).padStart(digits, "0")})` : "";
    return { name: `${stem}${suffix}.bin`, start, sectors: count };
  });
}

function firstStored({ stored }: Disc, track: Track): number {
  const run = stored?.find(({ start, count }) => start + count > trackBegin(track));
  return Math.min(track.start, Math.max(trackBegin(track), run?.start ?? 0));
}

function mergedParts(disc: Disc, name: string, fillGaps: boolean): CueSheetFile[] {
  const { tracks, leadOut } = disc.toc;
  // Few programs know of sessions; with the gap in the file, the others still find every sector at its address.
  if (fillGaps || tracks.some((track) => track.session !== tracks[0]!.session)) {
    return [{ name, start: lba(0), sectors: leadOut }];
  }
  return tracks.map((track) => {
    const start = lba(firstStored(disc, track));
    return { name, start, sectors: trackEnd(track) - start };
  });
}

/** Whether the lines of a sheet can say all of it. */
function fitsInSheet([block, ...others]: readonly CdTextBlock[]): boolean {
  if (!block) return true;
  if (others.length > 0 || block.language !== ENGLISH || block.discId || block.genre || block.genreCode) return false;
  const fields = [block.disc, ...Object.values(block.tracks)];
  return fields.every(({ code, ...lines }) => !code && Object.values(lines).every((text) => !/["\p{Cc}]/u.test(text)));
}

function packsOf(text: readonly CdTextBlock[], disc: Disc): Uint8Array | undefined {
  try {
    return encodeCdText(text, disc.toc);
  } catch (error) {
    if (isDiscwireError(error)) return undefined;
    throw error;
  }
}

function repairAll(disc: Disc, sectors: Uint8Array, { start, count }: SectorRange, options: ConversionOptions): void {
  for (let at = 0; at < count; at++) {
    const [sector, address] = [sectorAt(sectors, at), lba(start + at)];
    const track = trackAt(disc.toc, address);
    if (!track || track.type === "audio") continue;
    const verdict = checkSector(sector, { address });
    if (verdict === "ok" || verdict === "unprotected" || (verdict === "bad-sync" && address < track.start)) continue;
    const mended = repairSector(sector, { address });
    if (mended) sector.set(mended);
    const outcome = mended ? "was repaired" : "is beyond repair and was copied as it is";
    options.onWarning?.({
      code: mended ? "sector-repaired" : "sector-damaged",
      message: `Sector ${address} ${outcome}.`,
    });
  }
}

function binFiles(disc: Disc, parts: readonly CueSheetFile[], options: ConversionOptions): TargetFile[] {
  const read = async (chunk: SectorRange): Promise<Uint8Array> => {
    const sectors = await disc.readRaw(chunk.start, chunk.count, options);
    if (options.repair) repairAll(disc, sectors, chunk, options);
    return sectors;
  };
  return [...new Set(parts.map((part) => part.name))].map((name) => {
    const ranges = parts.filter((part) => part.name === name).map(({ start, sectors }) => ({ start, count: sectors }));
    return { name, ranges, sectorBytes: RAW_SECTOR_BYTES, read };
  });
}

export async function cueTarget(disc: Disc, name: string, stem: string, options: ConversionOptions): Promise<Target> {
  const parts = options.split ? splitParts(disc, stem) : mergedParts(disc, `${stem}.bin`, options.fillGaps ?? false);
  const files = binFiles(disc, parts, options);
  const losses = [...(disc.extras ?? [])];
  const text = await disc.readText(options);
  const packs = fitsInSheet(text) ? undefined : packsOf(text, disc);
  if (packs) files.push({ name: `${stem}.cdt`, bytes: packs });
  else if (!fitsInSheet(text)) losses.push("CD-Text other than the first language's titles and names");
  const sheet = formatCueSheet(disc.toc, { files: parts, text: text[0], textFile: packs && `${stem}.cdt` });
  return { files: [...files, { name, bytes: new TextEncoder().encode(sheet) }], losses: () => losses };
}
