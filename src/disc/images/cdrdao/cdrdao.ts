import { swapBytePairs } from "../../../../protocol/index.js";
import { type ByteSource, closable } from "../../../core/index.js";
import type { DiscCorrection } from "../../disc.js";
import { type Extent, strideOf } from "../extent.js";
import type { ImageParts } from "../image-disc.js";
import { fileExtent, finishToc, Shortfalls, type TrackDraft } from "../layout.js";
import { otherStorageShown, sizeCorrection } from "../sector-size.js";
import type { SheetFiles } from "../sheet/files.js";
import { type SheetPlace, sheetError } from "../sheet/text.js";
import { isBigEndian, openTrackFile, type TrackFile } from "../sheet/track-file.js";
import { parseTocSheet, type TocPiece, type TocSheet, type TocTrack } from "./parse.js";

/** A piece whose file is open and whose length is known. */
interface Span {
  readonly content?: ByteSource;
  readonly offset: number;
  readonly length: number;
  readonly bigEndian: boolean;
}

const lengthOf = (spans: readonly Span[]): number => spans.reduce((total, span) => total + span.length, 0);

function namesIn(sheet: TocSheet): string[] {
  return [...new Set(sheet.tracks.flatMap((track) => track.pieces.flatMap((piece) => piece.file ?? [])))];
}

/** Spans that begin or end within a sector, as one run of little-endian bytes. */
function joined(spans: readonly Span[]): ByteSource {
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    const bytes = new Uint8Array(length);
    let begin = 0;
    for (const span of spans) {
      const [from, to] = [Math.max(offset, begin), Math.min(offset + length, begin + span.length)];
      const part = from < to && (await span.content?.read(span.offset + from - begin, to - from));
      if (part) bytes.set(span.bigEndian ? swapBytePairs(part) : part, from - offset);
      begin += span.length;
    }
    return bytes;
  };
  return { name: "track", size: lengthOf(spans), read, ...closable() };
}

function extentsOf(spans: readonly Span[], { storage }: TocTrack, begin: number): Extent[] {
  const stride = strideOf(storage);
  const extents: Extent[] = [];
  let [start, group]: [number, Span[]] = [begin, []];
  for (const span of spans) {
    group.push(span);
    const isWhole = lengthOf(group) % stride === 0;
    if (!isWhole && span !== spans.at(-1)) continue;
    const place = { start, count: Math.ceil(lengthOf(group) / stride) };
    const { content, offset, bigEndian } = span;
    if (!isWhole || group.length > 1) extents.push(fileExtent(joined(group), 0, place, storage));
    else if (content) extents.push(fileExtent(content, offset, place, { ...storage, bigEndian }));
    [start, group] = [start + place.count, []];
  }
  return extents;
}

function draftOf(track: TocTrack, spans: readonly Span[], begin: number): TrackDraft {
  const stride = strideOf(track.storage);
  const total = Math.ceil(lengthOf(spans) / stride);
  const pregap = track.start?.time ?? Math.ceil(lengthOf(spans.slice(0, track.start?.pieces ?? 0)) / stride);
  if (pregap >= total) {
    const cause = `track ${track.number} has ${total} sectors, which leaves none from its start at ${pregap}`;
    throw sheetError(track.start?.place ?? track.place, "sheet-bad-order", cause);
  }
  const [start, sectors] = [begin + pregap, total - pregap];
  const indexes = track.indexes.map(({ time, place }, at) => {
    if (time > (track.indexes[at - 1]?.time ?? 0) && time < sectors) return start + time;
    throw sheetError(place, "sheet-bad-order", `this INDEX is out of order, or beyond the track's ${sectors} sectors`);
  });
  return { ...track, session: 1, start, pregap, sectors, indexes };
}

class SpanOpener {
  readonly shortfalls: Shortfalls;
  readonly corrections: DiscCorrection[] = [];
  readonly #opened = new Map<string, TrackFile>();

  constructor(
    private readonly files: SheetFiles,
    private readonly isOnlyFile: boolean,
  ) {
    this.shortfalls = new Shortfalls(files.options);
  }

  /** Only for a track that is all the rest of one file, since any stated length is in the wrong size too. */
  async withTrueSectorSize(track: TocTrack): Promise<TocTrack> {
    const [piece, other] = track.pieces;
    if (piece?.file === undefined || piece.length > 0 || other) return track;
    const { content } = await this.#file(piece.file, piece.place);
    const place = { offset: piece.offset, pregap: track.start?.time ?? 0, fillsFile: true };
    const storage = await otherStorageShown(content, { ...track, ...place });
    if (storage)
      this.corrections.push(sizeCorrection(content.name, track.number, strideOf(track.storage), strideOf(storage)));
    return { ...track, storage: storage ?? track.storage };
  }

  async open({ file, place, offset, length, swap = false }: TocPiece, track: TocTrack): Promise<Span> {
    if (file === undefined) return { offset, length, bigEndian: false };
    const { content, kind } = await this.#file(file, place);
    if (offset + Math.max(length, 1) > content.size) {
      const needs = length > 0 ? `needs ${offset + length} bytes of` : `starts at byte ${offset} of`;
      const cause = `track ${track.number} ${needs} ${content.name}, which has ${content.size}`;
      throw sheetError(place, "file-short", cause, "The file is cut short, or belongs to another sheet.");
    }
    const isData = track.type !== "audio";
    if (length === 0 && isData) this.shortfalls.checkWhole(content, content.size - offset, strideOf(track.storage));
    // To cdrdao, sound without a header is big-endian.
    const order = kind === "binary" ? this.files.options.audioByteOrder : undefined;
    const bigEndian = order ? order === "big" : (kind === "binary" || isBigEndian(kind)) !== swap;
    return { content, offset, length: length || content.size - offset, bigEndian: bigEndian && !isData };
  }

  async #file(name: string, place: SheetPlace): Promise<TrackFile> {
    const opened =
      this.#opened.get(name) ?? (await openTrackFile(await this.files.openNamed(name, place, this.isOnlyFile)));
    this.#opened.set(name, opened);
    return opened;
  }
}

export async function read(text: string, files: SheetFiles): Promise<ImageParts> {
  const name = files.sheet;
  const sheet = parseTocSheet(name, text, files.options.onWarning);
  const opener = new SpanOpener(files, namesIn(sheet).length === 1);
  const drafts: TrackDraft[] = [];
  const extents: Extent[] = [];
  let begin = 0;
  for (const stated of sheet.tracks) {
    const track = await opener.withTrueSectorSize(stated);
    const spans: Span[] = [];
    for (const piece of track.pieces) spans.push(await opener.open(piece, track));
    const draft = draftOf(track, spans, begin);
    drafts.push(draft);
    extents.push(...extentsOf(spans, track, begin));
    begin = draft.start + draft.sectors;
  }
  const toc = finishToc(name, drafts, sheet);
  const { corrections, shortfalls } = opener;
  return {
    name,
    format: "toc",
    toc,
    extents,
    corrections,
    text: sheet.text.blocks(),
    checkContainer: shortfalls.check,
  };
}

export function fileNames(text: string): string[] {
  return namesIn(parseTocSheet("", text));
}
