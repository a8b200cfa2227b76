import type { DiscwireError, ErrorCode } from "../../../../protocol/index.js";
import { MOST_INDEXES, MOST_TRACKS, NO_FLAGS } from "../../toc.js";
import { parseTime, quoted, type SheetPlace, sheetError, splitLines } from "../sheet/text.js";
import { parseCatalog, parseIsrc, TITLE_KEYWORDS, TitleCollector, type Warn } from "../sheet/titles.js";
import { type CueSheet, type CueTrack, MODES } from "./sheet.js";

const FILE_TYPE = /\s(BINARY|MOTOROLA|WAVE|WAV|AIFF|FLAC|MP3|OGG|APE)$/i;
const MOST_FILES = 200;
const OTHER_REMARKS = "some of the sheet's remarks";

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
  readonly sheet: CueSheet = {
    files: [],
    tracks: [],
    titles: new TitleCollector(),
    remarks: new Map(),
    extras: new Set(),
    corrections: [],
  };
  #place: SheetPlace;
  #opensSession = false;
  #opensHighDensity = false;
  /** What is added to the stated track numbers, in a sheet that counts each session from 1. */
  #renumbering = 0;

  constructor(
    name: string,
    private readonly warn: Warn | undefined,
  ) {
    this.#place = { sheet: name, line: 1 };
  }

  readLine(text: string, line: number): void {
    const isComment = /^(;|#|\/\/)/.test(text);
    if (isComment) this.sheet.extras.add(OTHER_REMARKS);
    if (text === "" || isComment) return;
    this.#place = { sheet: this.#place.sheet, line };
    const [keyword, rest] = splitWord(text);
    if (this.#readLayout(keyword, rest) || this.#readDescription(keyword, rest)) return;
    const hint = text.startsWith('"') ? "Remove the stray quotes around the sheet's text." : undefined;
    throw sheetError(this.#place, "sheet-syntax", `${quoted(text)} is not a cue sheet command`, hint);
  }

  finish(): CueSheet {
    if (!this.sheet.tracks.at(-1)?.number) throw this.#error("sheet-no-tracks", "the sheet ends without a TRACK");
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
    if (this.sheet.files.length === MOST_FILES)
      throw this.#error("sheet-syntax", `it passes the limit of ${MOST_FILES} files`);
    this.sheet.files.push({ name, type: type.toUpperCase(), place: this.#place });
  }

  #track(numberText: string, modeText: string): void {
    if (this.sheet.files.length === 0) throw this.#error("sheet-syntax", "TRACK comes before any FILE");
    const previous = this.sheet.tracks.at(-1);
    const stated = this.#number("TRACK", numberText, 0, MOST_TRACKS);
    if (previous && this.#opensSession && stated === 1) this.#renumberAfter(previous.number);
    const number = stated + this.#renumbering;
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
    const opensHighDensity = this.#opensHighDensity;
    const session = previous ? previous.session + Number(this.#opensSession && previous.number > 0) : 1;
    [this.#opensSession, this.#opensHighDensity] = [false, false];
    const place = this.#place;
    this.sheet.tracks.push({
      number,
      session,
      opensHighDensity,
      mode,
      type,
      storage,
      place,
      indexes: [],
      flags: NO_FLAGS,
    });
  }

  #renumberAfter(last: number): void {
    this.#renumbering = last;
    const cause = `this session counts its tracks from 1 again, so they are renumbered from ${last + 1}`;
    const { message } = this.#error("sheet-bad-order", cause);
    if (last > 0) this.sheet.corrections.push({ code: "tracks-renumbered", track: last + 1, message });
  }

  #closeTrack(): void {
    const track = this.sheet.tracks.at(-1);
    if (!track || track.indexes.some((index) => index.number === 1 || track.number === 0)) return;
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
    if (words.includes("SCMS")) this.sheet.extras.add("the SCMS flag");
    const [copyPermitted, preEmphasis] = [words.includes("DCP"), words.includes("PRE")];
    this.#current("FLAGS").flags = { copyPermitted, preEmphasis, fourChannel: words.includes("4CH") };
  }

  #remark(word: string, rest: string): void {
    const track = this.sheet.tracks.at(-1);
    const field = ["COMPOSER", "ARRANGER", "MESSAGE"].includes(word) && TITLE_KEYWORDS.get(word);
    if (word === "SESSION" && /^\d{1,2}$/.test(rest)) this.#opensSession = Number(rest) > (track?.session ?? 1);
    else if (/^(SINGLE|HIGH)-DENSITY$/.test(word)) this.#opensHighDensity = word.startsWith("HIGH");
    else if (word === "LEAD-OUT" && track && /^\d\d:[0-5]\d:([0-6]\d|7[0-4])$/.test(rest)) {
      track.leadOut = parseTime(rest, this.#place);
    } else if (field) this.sheet.titles.set(track?.number ?? 0, field, unquote(rest));
    else if (word !== "" || rest !== "") this.#keepRemark(word, unquote(rest));
  }

  #keepRemark(word: string, value: string): void {
    const { tracks, remarks, extras } = this.sheet;
    // Redump states the gap between sessions in remarks, and a new sheet has the same gap.
    if (tracks.length > 0 && (word === "LEAD-IN" || word === "PREGAP")) return;
    if (tracks.length > 0 || remarks.has(word) || !/^[A-Z][\w-]*$/.test(word) || /["\p{Cc}]/u.test(value))
      extras.add(OTHER_REMARKS);
    else remarks.set(word, value);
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
