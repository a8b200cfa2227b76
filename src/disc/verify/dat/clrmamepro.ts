// clrmamepro's text form is pairs of a key and a value, which is a word, a quoted text or more pairs in brackets:
// game ( name "A game" rom ( name "A game.iso" size 2048 crc 01234567 ) )
import {
  type DatGame,
  type DatParser,
  DEEPEST_NESTING,
  datOverLimit,
  GameDraft,
  invalidDat,
  isGameElement,
} from "./dat.js";

interface Block {
  readonly key: string;
  readonly values: Record<string, string>;
}

/** A text has no escapes, and ends with its line at the latest. A bracket within a word belongs to the word. */
const TOKEN = /"([^"\r\n]*)"?|[^\s"]+/g;
const USED_KEYS: readonly string[] = ["name", "size", "crc", "md5", "sha1", "status", "flags"];

export class ClrmameproParser implements DatParser {
  readonly #open: Block[] = [];
  #key: string | undefined;
  #draft = new GameDraft();
  #unfinishedLine = "";

  constructor(
    private readonly datName: string,
    private readonly onGame: (game: DatGame) => void,
  ) {}

  write(text: string): void {
    const end = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
    if (end > 0) this.#lines(this.#unfinishedLine + text.slice(0, end));
    this.#unfinishedLine = (end > 0 ? "" : this.#unfinishedLine) + text.slice(end);
  }

  end(): void {
    this.#lines(this.#unfinishedLine);
    if (this.#open.length > 0) throw invalidDat(this.datName, "it is cut short");
  }

  #lines(text: string): void {
    for (const { 0: token, 1: quoted } of text.matchAll(TOKEN)) {
      if (quoted === undefined) this.#word(token);
      else this.#text(quoted);
    }
  }

  #word(word: string): void {
    // Some writers leave out the space in `rom (name` and `game(`, or before the closing bracket.
    const opening = this.#key === undefined ? /^(\w+)\((.*)/.exec(word) : null;
    if (opening) {
      this.#text(opening[1]!);
      this.#word(`(${opening[2]}`);
    } else if (word.startsWith("(") && (word === "(" || this.#key !== "name")) {
      this.#enter();
      if (word !== "(") this.#word(word.slice(1));
    } else if (word.endsWith(")") && !word.includes("(")) {
      const bracketsAt = word.indexOf(")");
      if (bracketsAt > 0) this.#text(word.slice(0, bracketsAt));
      for (let at = bracketsAt; at < word.length; at++) if (word[at] === ")") this.#leave();
    } else {
      this.#text(word);
    }
  }

  #text(text: string): void {
    const [key, block] = [this.#key, this.#open.at(-1)];
    // Outside all brackets only the word before a bracket counts.
    this.#key = key === undefined || !block ? text.toLowerCase() : undefined;
    if (block && key !== undefined && USED_KEYS.includes(key)) block.values[key] = text;
  }

  #enter(): void {
    if (this.#open.push({ key: this.#key ?? "", values: {} }) > DEEPEST_NESTING)
      throw datOverLimit(this.datName, `its brackets are nested more than ${DEEPEST_NESTING} deep`);
    this.#key = undefined;
  }

  #leave(): void {
    const block = this.#open.pop();
    this.#key = undefined;
    if (!block) throw invalidDat(this.datName, "it closes a bracket that was never opened");
    if (this.#open.length === 1) this.#draft.add(block.key, block.values);
    if (this.#open.length > 0) return;
    if (isGameElement(block.key)) this.onGame(this.#draft.finish(block.values.name));
    this.#draft = new GameDraft();
  }
}
