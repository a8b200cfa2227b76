import type { ByteSource } from "../../../core/index.js";
import { unsupportedSound } from "../../sound-format.js";
import { type SectorStorage, strideOf } from "../extent.js";
import type { Shortfalls } from "../layout.js";
import type { OpenDiscOptions } from "../options.js";
import { otherStorageShown, sizeCorrection } from "../sector-size.js";
import type { SheetFiles } from "../sheet/files.js";
import { sheetError } from "../sheet/text.js";
import { isBigEndian, openTrackFile, type TrackFile } from "../sheet/track-file.js";
import type { CueFile, CueIndex, CueSheet, CueTrack } from "./sheet.js";

/** The sectors of one file that belong to one index of one track. */
export interface CueRun {
  readonly track: CueTrack;
  readonly index: number;
  readonly file: CueFile;
  readonly content: ByteSource;
  readonly storage: SectorStorage;
  /** Where it starts in the file, in sectors and in bytes. */
  readonly time: number;
  readonly offset: number;
  readonly count: number;
}

type Point = CueIndex & { readonly track: CueTrack };
type Owner = Pick<Point, "track" | "number">;

/** Who owns the sectors before a file's first INDEX. */
function leadOwner(first: Point | undefined, before: Point | undefined): Owner | undefined {
  if (!first || first.track === before?.track) return before;
  const continues = before && first.number === 0 && before.track.mode === first.track.mode;
  return continues ? before : { track: first.track, number: 0 };
}

/** How each track is stored in one file. If the first has another sector size than stated, so have those like it. */
async function storagesIn(
  { content, kind }: TrackFile,
  points: readonly Point[],
  sheet: CueSheet,
): Promise<(track: CueTrack) => SectorStorage> {
  const first = points.find(({ number }) => number === 1);
  const opensFile =
    first && first.track === points[0]!.track && (points[0]!.time === 0 || first.track === sheet.tracks[0]);
  if (!opensFile || kind !== "binary") return (track) => track.storage;
  const fillsFile = points.every(({ track }) => track === first.track);
  const shown = await otherStorageShown(content, { ...first.track, offset: 0, pregap: first.time, fillsFile });
  if (!shown) return (track) => track.storage;
  const stated = strideOf(first.track.storage);
  sheet.corrections.push(sizeCorrection(content.name, first.track.number, stated, strideOf(shown)));
  return ({ type, storage }) =>
    strideOf(storage) === stated && (type !== "audio" || shown.layout === "raw") ? shown : storage;
}

function withByteOrder(
  storage: SectorStorage,
  file: CueFile,
  { kind }: TrackFile,
  options: OpenDiscOptions,
): SectorStorage {
  const order = options.audioByteOrder ?? (file.type === "MOTOROLA" ? "big" : "little");
  return { ...storage, bigEndian: kind === "binary" ? order === "big" : isBigEndian(kind) };
}

function checkReach(point: Point, offset: number, stride: number, { content, kind }: TrackFile): void {
  // A pregap may be empty; anything else needs a sector, or for sound at least the start of one.
  const needed = offset + (point.number === 0 ? 0 : kind === "binary" ? stride : 1);
  if (needed <= content.size) return;
  const has = `${content.name} has ${content.size} bytes${kind === "binary" ? "" : " of sound"}`;
  const cause = `INDEX ${point.number} of track ${point.track.number} lies at byte ${offset}, but ${has}`;
  throw sheetError(point.place, "file-short", cause, "The file is cut short, or belongs to another sheet.");
}

function sectorsLeft(
  { content, kind }: TrackFile,
  offset: number,
  stride: number,
  track: CueTrack,
  shortfalls: Shortfalls,
): number {
  const bytes = content.size - offset;
  if (kind === "binary") shortfalls.checkWhole(content, bytes, stride);
  return track.type === "audio" ? Math.ceil(bytes / stride) : Math.floor(bytes / stride);
}

async function openCueFile(file: CueFile, sheet: CueSheet, files: SheetFiles): Promise<TrackFile> {
  const opened = await openTrackFile(await files.openNamed(file.name, file.place, sheet.files.length === 1));
  const isHeaderless = ["", "BINARY", "MOTOROLA"].includes(file.type) || /\.(bin|img|iso|raw)$/i.test(file.name);
  if (opened.kind !== "binary" || isHeaderless) return opened;
  throw unsupportedSound(opened.content.name, `called ${file.type} by its sheet, but is no WAVE, AIFF or FLAC file`);
}

/** Cuts each file at its INDEX times. Byte offsets add up run by run, since tracks may differ in sector size. */
export async function cutIntoRuns(sheet: CueSheet, files: SheetFiles, shortfalls: Shortfalls): Promise<CueRun[]> {
  const points = sheet.tracks.flatMap((track) => track.indexes.map((index): Point => ({ ...index, track })));
  const runs: CueRun[] = [];
  let before: Point | undefined;
  for (const file of sheet.files) {
    const own = points.filter((point) => point.file === file);
    let owner = leadOwner(own[0], before);
    // Only a pregap can fill a file that has no INDEX; otherwise a TRACK has been lost from the sheet.
    if (!owner || (own.length === 0 && owner.number !== 0)) {
      throw sheetError(file.place, "sheet-no-index", "this FILE has no INDEX");
    }
    const opened = await openCueFile(file, sheet, files);
    const storageOf = await storagesIn(opened, own, sheet);
    let [time, offset]: [number, number] = [0, 0];
    for (const point of [...own, undefined]) {
      const { track, number: index }: Owner = owner;
      const storage: SectorStorage =
        track.type === "audio" ? withByteOrder(storageOf(track), file, opened, files.options) : storageOf(track);
      const count: number = point
        ? point.time - time
        : sectorsLeft(opened, offset, strideOf(storage), track, shortfalls);
      if (count > 0) runs.push({ track, index, file, content: opened.content, storage, time, offset, count });
      if (!point) break;
      [time, offset, owner, before] = [point.time, offset + count * strideOf(storage), point, point];
      checkReach(point, offset, strideOf(storageOf(point.track)), opened);
    }
  }
  return runs;
}
