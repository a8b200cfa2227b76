import type { DiscwireError, ErrorCode } from "../../../../protocol/index.js";
import type { TrackFlags, TrackType } from "../../disc.js";
import { MOST_INDEXES, MOST_TRACKS, NO_FLAGS } from "../../toc.js";
import type { SectorStorage } from "../extent.js";
import { parseTime, quoted, type SheetPlace, sheetError, splitLines } from "../sheet/text.js";
import { parseCatalog, parseIsrc, TITLE_KEYWORDS, TitleCollector, type Warn } from "../sheet/titles.js";

export interface CueFile {
  readonly name: string;
  readonly type: string;
  readonly place: SheetPlace;
}

export interface CueIndex {
  readonly number: number;
  readonly file: CueFile;
  /** Sectors from the start of the file. */
  readonly time: number;
  readonly place: SheetPlace;
}

export interface CueTrack {
  readonly number: number;
  readonly session: number;
  readonly mode: string;
  readonly type: TrackType;
  readonly storage: SectorStorage;
  readonly place: SheetPlace;
  readonly indexes: CueIndex[];
  flags: TrackFlags;
  isrc?: string;
  pregap?: number;
  postgap?: number;
  /** From `REM LEAD-OUT`: where in the file the session that this track closes ends. */
  leadOut?: number;
}

export interface CueSheet {
  readonly files: CueFile[];
  readonly tracks: CueTrack[];
  readonly titles: TitleCollector;
  mcn?: string;
  textFile?: string;
}

const WITH_SUBCODE: SectorStorage = { layout: "raw", stride: 2448, subcode: "raw" };
const MODES = new Map<string, [TrackType, SectorStorage]>([
  ["AUDIO", ["audio", { layout: "raw" }]],
  ["CDG", ["audio", WITH_SUBCODE]],
  ["MODE1/2048", ["mode1", { layout: "mode1" }]],
  ["MODE1/2352", ["mode1", { layout: "raw" }]],
  ["MODE1/2448", ["mode1", WITH_SUBCODE]],
  ["MODE2/2048", ["mode2", { layout: "form1" }]],
  ["MODE2/2324", ["mode2", { layout: "form2" }]],
  ["MODE2/2336", ["mode2", { layout: "mode2" }]],
  ["MODE2/2352", ["mode2", { layout: "raw" }]],
  ["MODE2/2448", ["mode2", WITH_SUBCODE]],
  ["CDI/2336", ["mode2", { layout: "mode2" }]],
  ["CDI/2352", ["mode2", { layout: "raw" }]],
]);
const FILE_TYPE = /\s(BINARY|MOTOROLA|WAVE|WAV|AIFF|FLAC|MP3|OGG|APE)$/i;
const MOST_FILES = 200;

/** Sheets have no escapes: whatever lies between the outer quotes is the value, other quotes included. */
function unquote(text: string): string {
  const isQuoted = /^["“„].*["”“]$|^'.*'$/s.test(text);
  return isQuoted ? text.slice(1, -1) : text.replace(/^"/, "");
}

function splitWord(text: string): [word: string, rest: string] {
  const word = /^[^\s"]*/.exec(text)![0];
  return [word.toUpperCase(), text.slice(word.length).trim()];
}

class CueParser {
  readonly sheet: CueSheet = { files: [], tracks: [], titles: new TitleCollector() };
  #place: SheetPlace;
  #opensSession = false;

  constructor(
    name: string,
    private readonly warn: Warn | undefined,
  ) {
    this.#place = { sheet: name, line: 1 };
  }

  readLine(text: string, line: number): void {
    if (text === "" || /^(;|#|\/\/)/.test(text)) return;
    this.#place = { sheet: this.#place.sheet, line };
    const [keyword, rest] = splitWord(text);
    if (this.#readLayout(keyword, rest) || this.#readDescription(keyword, rest)) return;
    const hint = text.startsWith('"') ? "Remove the stray quotes around the sheet's text." : undefined;
    throw sheetError(this.#place, "sheet-syntax", `${quoted(text)} is not a cue sheet command`, hint);
  }

  finish(): CueSheet {
    if (this.sheet.tracks.length === 0) throw this.#error("sheet-no-tracks", "the sheet ends without a TRACK");
    this.#closeTrack();
    return this.sheet;
  }

  #readLayout(keyword: string, rest: string): boolean {
    if (keyword === "FILE") this.#file(rest);
    else if (keyword === "TRACK") this.#track(...splitWord(rest));
    else if (keyword === "INDEX") this.#index(...splitWord(rest));
    else if (keyword === "PREGAP" || keyword === "POSTGAP") this.#gap(keyword, rest);
    else if (keyword === "REM") this.#remark(...splitWord(rest));
    else return false;
    return true;
  }

  #readDescription(keyword: string, rest: string): boolean {
    const { sheet } = this;
    const value = unquote(rest);
    const field = TITLE_KEYWORDS.get(keyword);
    if (field) sheet.titles.set(sheet.tracks.at(-1)?.number ?? 0, field, value);
    else if (keyword === "CATALOG") sheet.mcn = parseCatalog(value, this.#place);
    else if (keyword === "ISRC") this.#current(keyword).isrc = parseIsrc(value, this.#place, this.warn);
    else if (keyword === "FLAGS") this.#flags(rest.toUpperCase().split(/[\s,]+/));
    else if (keyword === "CDTEXTFILE") sheet.textFile = value;
    else if (keyword === "DISC_ID") sheet.titles.more.discId = value;
    else if (keyword === "GENRE") sheet.titles.more.genre = value;
    else return ["TOC_INFO", "TOC_INFO1", "TOC_INFO2", "SIZE_INFO"].includes(keyword);
    return true;
  }

  #file(rest: string): void {
    const type = FILE_TYPE.exec(rest)?.[1] ?? /"\s*(\w+)$/.exec(rest.slice(1))?.[1] ?? "";
    const name = unquote(rest.slice(0, rest.length - type.length).trim());
    if (name === "") throw this.#error("sheet-syntax", "FILE has no name");
    if (this.sheet.files.length === MOST_FILES) throw this.#error("sheet-syntax", `it has over ${MOST_FILES} files`);
    this.sheet.files.push({ name, type: type.toUpperCase(), place: this.#place });
  }

  #track(numberText: string, modeText: string): void {
    if (this.sheet.files.length === 0) throw this.#error("sheet-syntax", "TRACK comes before any FILE");
    const previous = this.sheet.tracks.at(-1);
    const number = this.#number("TRACK", numberText, 1, MOST_TRACKS);
    if (previous && number !== previous.number + 1) {
      const fault = number === previous.number ? "is repeated" : `follows track ${previous.number}`;
      throw this.#error("sheet-bad-order", `TRACK ${number} ${fault}`);
    }
    this.#closeTrack();
    const mode = modeText.toUpperCase();
    const [type, storage] = MODES.get(mode) ?? [];
    if (!type || !storage) {
      const hint = `The modes are ${[...MODES.keys()].join(", ")}.`;
      throw sheetError(this.#place, "sheet-bad-mode", `${quoted(modeText)} is not a track mode`, hint);
    }
    const session = previous ? previous.session + Number(this.#opensSession) : 1;
    this.#opensSession = false;
    this.sheet.tracks.push({ number, session, mode, type, storage, place: this.#place, indexes: [], flags: NO_FLAGS });
  }

  #closeTrack(): void {
    const track = this.sheet.tracks.at(-1);
    if (!track || track.indexes.some((index) => index.number === 1)) return;
    throw sheetError(track.place, "sheet-no-index", `track ${track.number} has no INDEX 01`);
  }

  #index(numberText: string, timeText: string): void {
    const track = this.#current("INDEX");
    const number = this.#number("INDEX", numberText, 0, MOST_INDEXES);
    const last = track.indexes.at(-1)?.number;
    if (last === undefined ? number > 1 : number !== last + 1) {
      const fault = number === last ? "is repeated" : `comes where INDEX ${(last ?? 0) + 1} should`;
      throw this.#error("sheet-bad-order", `INDEX ${number} of track ${track.number} ${fault}`);
    }
    const [time, file] = [parseTime(timeText, this.#place), this.sheet.files.at(-1)!];
    const before = track.indexes.at(-1) ?? this.sheet.tracks.at(-2)?.indexes.at(-1);
    if (before?.file === file && time < before.time + (before.number === 0 ? 0 : 1)) {
      throw this.#error("sheet-bad-order", `${timeText} is not after the INDEX on line ${before.place.line}`);
    }
    track.indexes.push({ number, file, time, place: this.#place });
  }

  #gap(keyword: "PREGAP" | "POSTGAP", time: string): void {
    const [track, field] = [this.#current(keyword), keyword === "PREGAP" ? "pregap" : "postgap"] as const;
    if (track[field] !== undefined) throw this.#error("sheet-bad-order", `${keyword} is repeated`);
    track[field] = parseTime(time, this.#place);
  }

  #flags(words: readonly string[]): void {
    const unknown = words.find((word) => !["DCP", "PRE", "4CH", "SCMS", "DATA", ""].includes(word));
    if (unknown) throw this.#error("sheet-syntax", `${quoted(unknown)} is not a flag (DCP, PRE, 4CH or SCMS)`);
    const [copyPermitted, preEmphasis] = [words.includes("DCP"), words.includes("PRE")];
    this.#current("FLAGS").flags = { copyPermitted, preEmphasis, fourChannel: words.includes("4CH") };
  }

  #remark(word: string, rest: string): void {
    const track = this.sheet.tracks.at(-1);
    if (word === "SESSION" && /^\d{1,2}$/.test(rest)) this.#opensSession = Number(rest) > (track?.session ?? 1);
    if (word === "LEAD-OUT" && track && /^\d\d:[0-5]\d:([0-6]\d|7[0-4])$/.test(rest)) {
      track.leadOut = parseTime(rest, this.#place);
    }
    const field = ["COMPOSER", "ARRANGER", "MESSAGE"].includes(word) && TITLE_KEYWORDS.get(word);
    if (field) this.sheet.titles.set(track?.number ?? 0, field, unquote(rest));
  }

  #number(keyword: string, text: string, least: number, most: number): number {
    if (/^\d{1,3}$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw this.#error("sheet-syntax", `${keyword} needs a number from ${least} to ${most}, not ${quoted(text)}`);
  }

  #current(keyword: string): CueTrack {
    const track = this.sheet.tracks.at(-1);
    if (!track) throw this.#error("sheet-syntax", `${keyword} comes before any TRACK`);
    return track;
  }

  #error(code: ErrorCode, cause: string): DiscwireError {
    return sheetError(this.#place, code, cause);
  }
}

/** Reads a cue sheet without touching its files. */
export function parseCue(name: string, text: string, warn?: Warn): CueSheet {
  const parser = new CueParser(name, warn);
  for (const [at, line] of splitLines(text).entries()) parser.readLine(line.trim(), at + 1);
  return parser.finish();
}
