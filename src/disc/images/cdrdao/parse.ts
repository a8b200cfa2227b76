import type { Toc, TrackFlags, TrackType } from "../../disc.js";
import { RAW_SUBCODE_BYTES } from "../../subcode.js";
import { MOST_INDEXES, MOST_TRACKS, NO_FLAGS } from "../../toc.js";
import { LAYOUT_BYTES, NAMED_MODES, type SectorStorage, strideOf } from "../extent.js";
import { parseTime, quoted, type SheetPlace, sheetError } from "../sheet/text.js";
import { parseCatalog, parseIsrc, type Warn } from "../sheet/titles.js";
import { TocText } from "./text-block.js";
import { Tokens } from "./tokens.js";

/** Some bytes of a track: from a file, or zeros. */
export interface TocPiece {
  readonly place: SheetPlace;
  readonly file?: string;
  readonly swap?: boolean;
  readonly offset: number;
  /** For a file, 0 means all that is left. */
  readonly length: number;
}

export interface TocTrack {
  readonly number: number;
  readonly type: TrackType;
  readonly storage: SectorStorage;
  readonly place: SheetPlace;
  readonly pieces: TocPiece[];
  /** Sectors after index 1. */
  readonly indexes: { readonly time: number; readonly place: SheetPlace }[];
  flags: TrackFlags;
  isrc?: string;
  /** Index 1 lies at a time, or after so many pieces. */
  start?: { readonly time?: number; readonly pieces: number; readonly place: SheetPlace };
}

export interface TocSheet {
  readonly tracks: TocTrack[];
  readonly text: TocText;
  firstTrack: number;
  discType?: Toc["discType"];
  mcn?: string;
}

const DISC_TYPES = new Map<string, Toc["discType"]>([
  ["CD_DA", "cd"],
  ["CD_ROM", "cd"],
  ["CD_ROM_XA", "xa"],
  ["CD_I", "cd-i"],
]);
const FLAG_WORDS = new Map<string, keyof TrackFlags>([
  ["COPY", "copyPermitted"],
  ["PRE_EMPHASIS", "preEmphasis"],
  ["FOUR_CHANNEL_AUDIO", "fourChannel"],
]);
const SAMPLE_BYTES = 4;
const LARGEST_NUMBER = 2 ** 40;
const MOST_PIECES = 200;

const nextIsNumeric = (tokens: Tokens): boolean => /^\d|:/.test(tokens.peek());
const acceptSubcode = (tokens: Tokens): boolean => tokens.accept("RW") || tokens.accept("RW_RAW");
const readTime = (tokens: Tokens): number => parseTime(tokens.take(), tokens.place);

/** A time, or a plain number of units, as bytes. */
function readLength(tokens: Tokens, track: TocTrack, unitBytes: number): number {
  if (/^\d+$/.test(tokens.peek())) return tokens.number(LARGEST_NUMBER) * unitBytes;
  return readTime(tokens) * strideOf(track.storage);
}

function readFile(tokens: Tokens, track: TocTrack, hasStart: boolean): TocPiece {
  const { place } = tokens;
  const file = tokens.string();
  const swap = tokens.accept("SWAP");
  const skipped = tokens.accept("#") ? tokens.number(LARGEST_NUMBER) : 0;
  const unit = hasStart ? SAMPLE_BYTES : 1;
  const offset = skipped + (hasStart ? readLength(tokens, track, unit) : 0);
  return { place, file, swap, offset, length: nextIsNumeric(tokens) ? readLength(tokens, track, unit) : 0 };
}

function readZeros(tokens: Tokens, track: TocTrack, word: string): TocPiece {
  const { place } = tokens;
  if (NAMED_MODES.has(tokens.peek()) || tokens.peek() === "MODE0") tokens.take();
  acceptSubcode(tokens);
  return { place, offset: 0, length: readLength(tokens, track, word === "SILENCE" ? SAMPLE_BYTES : 1) };
}

function markStart(tokens: Tokens, track: TocTrack): void {
  const { place } = tokens;
  if (track.start) throw sheetError(place, "sheet-bad-order", `track ${track.number} has a START or PREGAP already`);
  track.start = { place, pieces: track.pieces.length, time: nextIsNumeric(tokens) ? readTime(tokens) : undefined };
}

function readContent(tokens: Tokens, track: TocTrack, word: string): boolean {
  if (["FILE", "AUDIOFILE", "DATAFILE"].includes(word)) track.pieces.push(readFile(tokens, track, word !== "DATAFILE"));
  else if (["SILENCE", "ZERO", "PREGAP"].includes(word)) track.pieces.push(readZeros(tokens, track, word));
  else if (word === "INDEX") track.indexes.push({ time: readTime(tokens), place: tokens.place });
  else if (word !== "START") return false;
  if (word === "START" || word === "PREGAP") markStart(tokens, track);
  if (track.pieces.length <= MOST_PIECES && track.indexes.length < MOST_INDEXES) return true;
  throw sheetError(tokens.place, "sheet-syntax", `track ${track.number} has too many parts or indexes`);
}

function readFlag(tokens: Tokens, track: TocTrack, word: string): void {
  const isOff = word === "NO" || word === "TWO_CHANNEL_AUDIO";
  const name = word === "NO" ? tokens.take() : word;
  const flag = name === "TWO_CHANNEL_AUDIO" ? "fourChannel" : FLAG_WORDS.get(name);
  if (!flag) throw tokens.unexpected(name, "a statement of a track");
  track.flags = { ...track.flags, [flag]: !isOff };
}

function readTrack(tokens: Tokens, sheet: TocSheet, warn: Warn | undefined): TocTrack {
  const mode = tokens.take();
  const { place } = tokens;
  const [type, layout] = NAMED_MODES.get(mode) ?? [];
  if (!type || !layout) {
    const hint = `The modes are ${[...NAMED_MODES.keys()].join(", ")}.`;
    throw sheetError(place, "sheet-bad-mode", `${quoted(mode)} is not a track mode`, hint);
  }
  const number = sheet.firstTrack + sheet.tracks.length;
  if (number > MOST_TRACKS) throw sheetError(place, "sheet-bad-order", `a disc's last track is ${MOST_TRACKS}`);
  const stride = LAYOUT_BYTES[layout] + RAW_SUBCODE_BYTES;
  const subcode = tokens.peek();
  const storage: SectorStorage = acceptSubcode(tokens)
    ? { layout, stride, subcode: "raw", names: { mode, subcode } }
    : { layout, names: { mode } };
  const track: TocTrack = { number, type, storage, place, pieces: [], indexes: [], flags: NO_FLAGS };
  while (!tokens.isDone && tokens.peek() !== "TRACK") {
    const word = tokens.take();
    if (word === "ISRC") track.isrc = parseIsrc(tokens.take(), tokens.place, warn);
    else if (word === "CD_TEXT") sheet.text.read(tokens, number);
    else if (!readContent(tokens, track, word)) readFlag(tokens, track, word);
  }
  return track;
}

function readHead(tokens: Tokens, sheet: TocSheet): void {
  const word = tokens.take();
  if (DISC_TYPES.has(word)) sheet.discType = DISC_TYPES.get(word);
  else if (word === "CATALOG") sheet.mcn = parseCatalog(tokens.take(), tokens.place);
  else if (word === "FIRST_TRACK_NO") sheet.firstTrack = tokens.number(MOST_TRACKS);
  else if (word === "CD_TEXT") sheet.text.read(tokens, 0);
  else throw tokens.unexpected(word, "TRACK");
}

/** Reads a cdrdao TOC sheet without touching its files. */
export function parseTocSheet(name: string, text: string, warn?: Warn): TocSheet {
  const tokens = new Tokens(name, text);
  const sheet: TocSheet = { tracks: [], text: new TocText(), firstTrack: 1 };
  while (tokens.peek() !== "TRACK") readHead(tokens, sheet);
  while (tokens.accept("TRACK")) sheet.tracks.push(readTrack(tokens, sheet, warn));
  return sheet;
}
