import { decodeCdText } from "../../cd-text.js";
import type { CdTextBlock, Toc } from "../../disc.js";
import { warnOfShortVolume } from "../bare.js";
import type { ImageParts } from "../image-disc.js";
import { finishToc, Shortfalls } from "../layout.js";
import type { SheetFiles } from "../sheet/files.js";
import { LARGEST_SHEET_BYTES } from "../sheet/text.js";
import { parseCue } from "./parse.js";
import { CuePlacer } from "./place.js";
import { cutIntoRuns } from "./runs.js";
import type { CueSheet } from "./sheet.js";

/** The packs of a CDTEXTFILE say more than the sheet's own lines can, so they come first. */
async function textOf({ textFile, titles }: CueSheet, { tracks }: Toc, files: SheetFiles): Promise<CdTextBlock[]> {
  if (textFile === undefined) return titles.blocks();
  const { onWarning } = files.options;
  const path = await files.find(textFile);
  if (!path) {
    const message = `${files.sheet} names the CD-Text file "${textFile}", which is not there.`;
    onWarning?.({ code: "cd-text-missing", message });
    return titles.blocks();
  }
  const source = await files.open(path);
  const packs = await source.read(0, Math.min(source.size, LARGEST_SHEET_BYTES));
  const blocks = decodeCdText(packs, { firstTrack: tracks[0]!.number, lastTrack: tracks.at(-1)!.number, onWarning });
  return blocks.length > 0 ? blocks : titles.blocks();
}

export async function read(text: string, files: SheetFiles): Promise<ImageParts> {
  const { sheet: name, options } = files;
  const sheet = parseCue(name, text, options.onWarning);
  const shortfalls = new Shortfalls(options);
  const runs = await cutIntoRuns(sheet, files, shortfalls);
  const placer = new CuePlacer(sheet, options);
  await placer.placeAll(runs);
  const discType = sheet.tracks.some((track) => track.number > 0 && track.mode.startsWith("CDI")) ? "cd-i" : undefined;
  const toc = finishToc(name, placer.drafts, {
    mcn: sheet.mcn,
    discType,
    medium: placer.isGdRom ? "gd-rom" : undefined,
  });
  if (runs.length === 1 && toc.tracks[0]!.type !== "audio")
    await warnOfShortVolume(runs[0]!.content, toc.leadOut, options);
  const { corrections, extras, remarks } = sheet;
  return {
    name,
    format: "cue",
    toc,
    extents: placer.extents,
    corrections,
    extras: [...extras],
    remarks: Object.fromEntries(remarks),
    text: await textOf(sheet, toc, files),
    checkContainer: shortfalls.check,
  };
}

export function fileNames(text: string): string[] {
  return parseCue("", text).files.map((file) => file.name);
}
