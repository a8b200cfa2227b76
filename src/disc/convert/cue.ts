import { isDiscwireError } from "../../../protocol/index.js";
import { plural } from "../../core/index.js";
import { lba, RAW_SECTOR_BYTES } from "../address.js";
import { encodeCdText } from "../cd-text-encode.js";
import { type SectorRange, trackFileRange } from "../chunks.js";
import type { CdTextBlock, Disc, Track } from "../disc.js";
import { hiddenDataOf } from "../hidden-data.js";
import { type CueSheetFile, formatCueSheet } from "../images/cue/write.js";
import { ENGLISH } from "../images/sheet/titles.js";
import { trackBegin, trackEnd } from "../toc.js";
import { chooseMending, Mender } from "./mend.js";
import type { ConversionOptions, Target, TargetFile } from "./target.js";

function splitParts({ toc }: Disc, stem: string): CueSheetFile[] {
  const digits = toc.tracks.length < 10 ? 1 : 2;
  return toc.tracks.map((track) => {
    const { start, count } = trackFileRange(toc, track);
    const suffix = toc.tracks.length > 1 ? ` (Track ${String(track.number).padStart(digits, "0")})` : "";
    return { name: `${stem}${suffix}.bin`, start, sectors: count };
  });
}

/** The part of a track from its first stored sector to its last. Every index must lie in a file. */
function storedPart({ stored }: Disc, track: Track, name: string): CueSheetFile {
  const [begin, end] = [trackBegin(track), trackEnd(track)];
  const runs = stored?.filter(({ start, count }) => count > 0 && start < end && start + count > begin);
  const [first, last] = [runs?.[0], runs?.at(-1)];
  const from = runs ? Math.min(track.start, Math.max(begin, first?.start ?? end)) : begin;
  const storedEnd = last ? Math.min(end, last.start + last.count) : end;
  const to = storedEnd > (track.indexes.at(-1) ?? track.start) ? storedEnd : end;
  return { name, start: lba(from), sectors: to - from };
}

function mergedParts(disc: Disc, name: string, fillGaps: boolean): CueSheetFile[] {
  const { tracks, leadOut, medium } = disc.toc;
  // Few programs know of sessions; with the gap in the file, the others still find every sector at its address.
  if (medium !== "gd-rom" && tracks.some((track) => track.session !== tracks[0]!.session)) {
    return [{ name, start: lba(0), sectors: leadOut }];
  }
  const whole = (track: Track): CueSheetFile => ({
    name,
    start: trackBegin(track),
    sectors: track.pregap + track.sectors,
  });
  return tracks.map((track) => (fillGaps ? whole(track) : storedPart(disc, track, name)));
}

function partOf(track: Track, parts: readonly CueSheetFile[]): CueSheetFile {
  return parts.findLast(({ start }) => start <= track.start)!;
}

function postgapsOf({ toc }: Disc, parts: readonly CueSheetFile[]): Record<number, number> {
  const after = (track: Track): number => {
    const { start, sectors } = partOf(track, parts);
    return Math.max(0, trackEnd(track) - start - sectors);
  };
  return Object.fromEntries(toc.tracks.map((track) => [track.number, after(track)]));
}

function storedBetween(stored: readonly SectorRange[], from: number, to: number): number {
  return stored.reduce(
    (sum, { start, count }) => sum + Math.max(0, Math.min(start + count, to) - Math.max(start, from)),
    0,
  );
}

function leavesOutStoredPregap({ toc, stored = [] }: Disc, parts: readonly CueSheetFile[]): boolean {
  return toc.tracks.some((track) => storedBetween(stored, trackBegin(track), partOf(track, parts).start) > 0);
}

function warnOfFilledGaps({ stored }: Disc, parts: readonly CueSheetFile[], options: ConversionOptions): void {
  if (!stored || options.fillGaps) return;
  const filled = parts.reduce(
    (sum, { start, sectors }) => sum + sectors - storedBetween(stored, start, start + sectors),
    0,
  );
  const message = `Gaps that the source does not store are written out as ${plural(filled, "blank sector")}.`;
  if (filled > 0) options.onWarning?.({ code: "convert-gaps-filled", message });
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

async function binFiles(disc: Disc, parts: readonly CueSheetFile[], options: ConversionOptions): Promise<TargetFile[]> {
  const mending = chooseMending(disc, options);
  const mender = mending && new Mender(disc, await hiddenDataOf(disc, options), mending, options);
  const read = async (chunk: SectorRange): Promise<Uint8Array> => {
    const sectors = await disc.readRaw(chunk.start, chunk.count, options);
    return mender ? mender.mend(sectors, chunk) : sectors;
  };
  return [...new Set(parts.map((part) => part.name))].map((name) => {
    const ranges = parts.filter((part) => part.name === name).map(({ start, sectors }) => ({ start, count: sectors }));
    return { name, ranges, sectorBytes: RAW_SECTOR_BYTES, read };
  });
}

export async function cueTarget(disc: Disc, name: string, stem: string, options: ConversionOptions): Promise<Target> {
  const parts = options.split ? splitParts(disc, stem) : mergedParts(disc, `${stem}.bin`, options.fillGaps ?? false);
  const files = await binFiles(disc, parts, options);
  warnOfFilledGaps(disc, parts, options);
  const losses = [...(disc.extras ?? [])];
  if (leavesOutStoredPregap(disc, parts)) losses.push("the 150 stored sectors that open a later session");
  const text = await disc.readText(options);
  const packs = fitsInSheet(text) ? undefined : packsOf(text, disc);
  if (packs) files.push({ name: `${stem}.cdt`, bytes: packs });
  else if (!fitsInSheet(text)) losses.push("CD-Text other than the first language's titles and names");
  const sheet = formatCueSheet(disc.toc, {
    files: parts,
    postgaps: postgapsOf(disc, parts),
    remarks: disc.remarks,
    text: text[0],
    textFile: packs && `${stem}.cdt`,
  });
  return { files: [...files, { name, bytes: new TextEncoder().encode(sheet) }], losses: () => losses, tally: {} };
}
