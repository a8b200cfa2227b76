import { decodeLatin1 } from "../../../../protocol/index.js";
import type { CdTextBlock } from "../../disc.js";
import { decodeWith } from "../sheet/text.js";
import { ENGLISH, TITLE_KEYWORDS, TitleCollector } from "../sheet/titles.js";
import type { Tokens } from "./tokens.js";

const LAST_BLOCK = 7;
const JAPANESE = 0x69;
const UNUSED_ITEMS = /^(TOC_INFO[12]|RESERVED[1-4]|CLOSED|SIZE_INFO)$/;

function readBytes(tokens: Tokens): Uint8Array {
  const bytes: number[] = [];
  while (!tokens.accept("}")) if (!tokens.accept(",")) bytes.push(tokens.number(255));
  return Uint8Array.from(bytes);
}

const beforeZero = (text: string): string => text.split("\0")[0]!;

/** The `CD_TEXT { … }` blocks of a TOC sheet. */
export class TocText {
  readonly #languages = new Map<number, TitleCollector>();

  /** Reads one block, after its keyword. Track 0 is the disc. */
  read(tokens: Tokens, track: number): void {
    tokens.expect("{");
    while (!tokens.accept("}")) {
      if (tokens.accept("LANGUAGE_MAP")) this.#readMap(tokens);
      else {
        tokens.expect("LANGUAGE");
        const titles = this.#language(tokens);
        tokens.expect("{");
        while (!tokens.accept("}")) this.#readItem(tokens, titles, track);
      }
    }
  }

  blocks(): CdTextBlock[] {
    return [...this.#languages].sort(([left], [right]) => left - right).flatMap(([, titles]) => titles.blocks());
  }

  #language(tokens: Tokens): TitleCollector {
    const number = tokens.number(LAST_BLOCK);
    if (!this.#languages.has(number)) this.#languages.set(number, new TitleCollector());
    return this.#languages.get(number)!;
  }

  #readMap(tokens: Tokens): void {
    tokens.expect("{");
    while (!tokens.accept("}")) {
      const titles = this.#language(tokens);
      tokens.expect(":");
      titles.language = tokens.accept("EN") ? ENGLISH : tokens.number(255);
      tokens.accept(",");
    }
  }

  #readItem(tokens: Tokens, titles: TitleCollector, track: number): void {
    const item = tokens.take();
    // It tells how cdrdao is to record the text, not how the sheet is written.
    if (item.startsWith("ENCODING_")) return;
    const field = item === "ISRC" ? "code" : TITLE_KEYWORDS.get(item);
    if (!field && item !== "DISC_ID" && item !== "GENRE" && !UNUSED_ITEMS.test(item)) {
      throw tokens.unexpected(item, "a CD-Text item");
    }
    const isJapanese = titles.language === JAPANESE;
    let bytes = tokens.accept("{") ? readBytes(tokens) : undefined;
    if (item === "GENRE" && bytes && bytes.length >= 2) {
      titles.more.genreCode = bytes[0]! * 256 + bytes[1]!;
      bytes = bytes.subarray(2);
    }
    const decoded = bytes && (isJapanese && field ? decodeWith("shift_jis", bytes) : decodeLatin1(bytes));
    const value = beforeZero(decoded ?? tokens.string(isJapanese));
    if (field) titles.set(track, field, value);
    else if (value !== "" && item === "DISC_ID") titles.more.discId = value;
    else if (value !== "" && item === "GENRE") titles.more.genre = value;
  }
}
