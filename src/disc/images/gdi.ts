// The sheet of a GD-ROM: the number of tracks, then a line for each with its number, address, control bits, sector size,
// file, and an offset that no program uses.
import type { DiscCorrection, TrackType } from "../disc.js";
import { Control, HIGH_DENSITY_START, MOST_TRACKS, NO_FLAGS } from "../toc.js";
import { type Extent, type SectorLayout, type SectorStorage, strideOf } from "./extent.js";
import type { ImageParts } from "./image-disc.js";
import { fileExtent, finishToc, Shortfalls, type TrackDraft } from "./layout.js";
import { otherStorageShown, sizeCorrection } from "./sector-size.js";
import type { SheetFiles } from "./sheet/files.js";
import { quoted, type SheetPlace, sheetError, splitLines } from "./sheet/text.js";
import { isBigEndian, openTrackFile } from "./sheet/track-file.js";

interface GdiTrack {
  readonly number: number;
  readonly start: number;
  readonly type: TrackType;
  readonly storage: SectorStorage;
  readonly file: string;
  readonly place: SheetPlace;
}

const LAYOUTS: Readonly<Record<string, SectorLayout>> = { 2048: "mode1", 2336: "mode2", 2352: "raw" };
const NUMBERS = /^(\d{1,2})\s+(\d{1,7})\s+(\d{1,2})\s+(\d{1,4})\s+(?=\S)/;

function parseTrack(text: string, place: SheetPlace): GdiTrack {
  const [head, number, start, control, size = ""] = NUMBERS.exec(text) ?? [];
  if (!head) throw sheetError(place, "sheet-syntax", `${quoted(text)} is not a track of a GDI sheet`);
  const [layout, isData] = [LAYOUTS[size], (Number(control) & Control.data) !== 0];
  if (!layout || (!isData && layout !== "raw")) {
    throw sheetError(place, "sheet-bad-mode", `this track cannot have sectors of ${size} bytes`);
  }
  const named = text
    .slice(head.length)
    .replace(/\s-?\d+$/, "")
    .trim();
  const type = !isData ? "audio" : layout === "mode2" ? "mode2" : "mode1";
  return {
    number: Number(number),
    start: Number(start),
    type,
    storage: { layout },
    file: named.replace(/^"(.*)"$/, "$1"),
    place,
  };
}

function parseGdi(sheet: string, text: string): GdiTrack[] {
  const [count, ...lines] = splitLines(text)
    .map((line, at) => ({ text: line.trim(), place: { sheet, line: at + 1 } }))
    .filter((line) => line.text !== "");
  if (!count || lines.length === 0)
    throw sheetError({ sheet, line: 1 }, "sheet-no-tracks", "the sheet lists no tracks");
  if (Number(count.text) !== lines.length || lines.length > MOST_TRACKS) {
    throw sheetError(count.place, "sheet-syntax", `it states ${quoted(count.text)} tracks, but lists ${lines.length}`);
  }
  return lines.map((line) => parseTrack(line.text, line.place));
}

export async function read(text: string, files: SheetFiles): Promise<ImageParts> {
  const { sheet: name, options } = files;
  const shortfalls = new Shortfalls(options);
  const [drafts, extents, corrections]: [TrackDraft[], Extent[], DiscCorrection[]] = [[], [], []];
  for (const track of parseGdi(name, text)) {
    const { number, start, type } = track;
    const { content, kind } = await openTrackFile(await files.openNamed(track.file, track.place, false));
    const shown = await otherStorageShown(content, { ...track, offset: 0, pregap: 0, fillsFile: true });
    if (shown) corrections.push(sizeCorrection(content.name, number, strideOf(track.storage), strideOf(shown)));
    const bigEndian = type === "audio" && (kind === "binary" ? options.audioByteOrder === "big" : isBigEndian(kind));
    const storage = { ...(shown ?? track.storage), bigEndian };
    if (kind === "binary") shortfalls.checkWhole(content, content.size, strideOf(storage));
    const sectors = (type === "audio" ? Math.ceil : Math.floor)(content.size / strideOf(storage));
    const session = start >= HIGH_DENSITY_START && drafts.length > 0 ? 2 : 1;
    drafts.push({ number, session, type, start, pregap: 0, sectors, indexes: [], flags: NO_FLAGS });
    extents.push(fileExtent(content, 0, { start, count: sectors }, storage));
  }
  const toc = finishToc(name, drafts, { medium: drafts.at(-1)!.session > 1 ? "gd-rom" : undefined });
  return { name, format: "gdi", toc, extents, corrections, checkContainer: shortfalls.check };
}

export function fileNames(text: string): string[] {
  return parseGdi("", text).map((track) => track.file);
}
