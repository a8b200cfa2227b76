import type { Warning } from "../../../core/index.js";
import type { CdTextBlock, CdTextFields } from "../../disc.js";
import { isIsrc, isMcn } from "../../subcode.js";
import { quoted, type SheetPlace, sheetError } from "./text.js";

export type Titles = { -readonly [Field in keyof CdTextFields]: CdTextFields[Field] };
export type Warn = (warning: Warning) => void;

export const ENGLISH = 9;

/** The keywords that both kinds of sheet use for CD-Text. */
export const TITLE_KEYWORDS: ReadonlyMap<string, keyof CdTextFields> = new Map([
  ["TITLE", "title"],
  ["PERFORMER", "performer"],
  ["SONGWRITER", "songwriter"],
  ["COMPOSER", "composer"],
  ["ARRANGER", "arranger"],
  ["MESSAGE", "message"],
  ["UPC_EAN", "code"],
]);

/** One language's CD-Text as a sheet gives it, line by line. */
export class TitleCollector {
  language = ENGLISH;
  readonly more: { discId?: string; genre?: string; genreCode?: number } = {};
  readonly #titles = new Map<number, Titles>();

  /** Track 0 is the disc. */
  set(track: number, field: keyof CdTextFields, value: string): void {
    if (value !== "") this.#titles.set(track, { ...this.#titles.get(track), [field]: value });
  }

  /** The block, or none if the sheet has no text. */
  blocks(): CdTextBlock[] {
    if (this.#titles.size === 0 && Object.keys(this.more).length === 0) return [];
    const { 0: disc = {}, ...tracks } = Object.fromEntries(this.#titles) as Record<number, Titles>;
    const isJapanese = /[\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Han}]/u.test(JSON.stringify([disc, tracks]));
    return [{ language: this.language, encoding: isJapanese ? "ms-jis" : "latin1", disc, tracks, ...this.more }];
  }
}

/** A UPC has 12 digits and becomes an EAN with a leading zero. All zeros means that there is none. */
export function parseCatalog(text: string, place: SheetPlace): string | undefined {
  const digits = text.length === 12 ? `0${text}` : text;
  if (isMcn(digits)) return Number(digits) === 0 ? undefined : digits;
  const found = text === "" ? "has none" : `is ${quoted(text)}`;
  throw sheetError(place, "sheet-bad-catalog", `CATALOG needs 13 digits, but ${found}`);
}

/** Rippers copy whatever the drive gave, so a bad ISRC is dropped and the disc still opens. */
export function parseIsrc(text: string, place: SheetPlace, warn: Warn | undefined): string | undefined {
  const code = text.replaceAll("-", "").toUpperCase();
  if (/^0*$/.test(code)) return undefined;
  if (isIsrc(code)) return code;
  const { message } = sheetError(place, "sheet-bad-isrc", `${quoted(text)} is not an ISRC and was left out`);
  warn?.({ code: "sheet-bad-isrc", message });
  return undefined;
}
