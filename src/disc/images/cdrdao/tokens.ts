import { type DiscwireError, decodeLatin1 } from "../../../../protocol/index.js";
import { decodeStrictUtf8 } from "../../../core/index.js";
import { decodeWith, quoted, type SheetPlace, sheetError, splitLines } from "../sheet/text.js";

interface Token {
  /** A word in capitals, or a string as it is written between its quotes. */
  readonly text: string;
  readonly isString: boolean;
  readonly line: number;
}

/** Older cdrdao does not escape a backslash, so one before the last quote of a line is the end of the text. */
const TOKEN =
  /\/\/.*|"((?:\\(?!"[^"]*$)(?:.|$)|\\(?=")|[^"\\])*)(")?|\d+:\d+:\d+(?![^\s/])|[{},#]|(?:[^\s{},#"/]|\/(?!\/))+/g;

/** The second byte of an MS-JIS character may be printable, and is then not escaped. A backslash may or may not be. */
const JAPANESE_ESCAPES = /\\["\\]|(?:\\[0-3][0-7]{2}(?:\\\\(?![23][0-7]{2})|\\(?![0-3][0-7]{2}|")|[@-[\]-~])?)+/g;

/** Undoes cdrdao's escapes. A run of octal ones is UTF-8 from cdrdao 1.2.5, and Latin-1 or MS-JIS before it. */
function unescapeString(text: string, isJapanese: boolean): string {
  const run = isJapanese ? JAPANESE_ESCAPES : /\\["\\]|(?:\\[0-3][0-7]{2})+/g;
  return text.replace(run, (escaped) => {
    if (escaped.length === 2) return escaped.charAt(1);
    const bytes = Uint8Array.from(escaped.match(/\\\d{3}|\\\\(?![23][0-7]{2})|./g)!, (unit) =>
      unit.length === 4 ? Number.parseInt(unit.slice(1), 8) : unit.charCodeAt(unit.length - 1),
    );
    return decodeStrictUtf8(bytes) ?? (isJapanese ? decodeWith("shift_jis", bytes) : decodeLatin1(bytes));
  });
}

/** The words, strings and marks of a cdrdao TOC sheet. */
export class Tokens {
  readonly #tokens: Token[] = [];
  #next = 0;

  constructor(
    private readonly sheet: string,
    text: string,
  ) {
    for (const [at, lineText] of splitLines(text).entries()) {
      const line = at + 1;
      for (const [whole, string, closing] of lineText.matchAll(TOKEN)) {
        if (whole.startsWith("//")) break;
        if (string !== undefined && !closing)
          throw sheetError({ sheet, line }, "sheet-syntax", "a quote is not closed");
        // In a language map the colon may touch its neighbours, as in `0:EN`.
        const words = string === undefined && /^\d*:\w*$/.test(whole) ? whole.split(/(:)/).filter(Boolean) : [whole];
        for (const word of words) {
          this.#tokens.push({ text: string ?? word.toUpperCase(), isString: string !== undefined, line });
        }
      }
    }
  }

  get isDone(): boolean {
    return this.#next >= this.#tokens.length;
  }

  /** The place of the token that was taken last. */
  get place(): SheetPlace {
    return { sheet: this.sheet, line: this.#tokens[Math.min(this.#next, this.#tokens.length) - 1]?.line ?? 1 };
  }

  /** The next token, if it is a word. */
  peek(): string {
    const token = this.#tokens[this.#next];
    return token && !token.isString ? token.text : "";
  }

  /** Takes the next token, whatever it is; empty at the end. */
  take(): string {
    return this.#tokens[this.#next++]?.text ?? "";
  }

  /** Takes the next token if it is this word. */
  accept(word: string): boolean {
    const matches = this.peek() === word;
    if (matches) this.#next++;
    return matches;
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.unexpected(this.take(), `"${word}"`);
  }

  string(isJapanese = false): string {
    const isString = this.#tokens[this.#next]?.isString;
    const text = this.take();
    if (!isString) throw this.unexpected(text, "text in quotes");
    return unescapeString(text, isJapanese);
  }

  number(most: number): number {
    const text = this.take();
    if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
    throw this.unexpected(text, `a number up to ${most}`);
  }

  unexpected(found: string, wanted: string): DiscwireError {
    const what = this.#next > this.#tokens.length ? "the sheet ends" : `${quoted(found)} stands`;
    return sheetError(this.place, "sheet-syntax", `${what} where ${wanted} should be`);
  }
}
