import type { AudioReadEvent, Span } from "../../disc/audio/index.js";

/** From the mildest to the worst; a cell keeps the worst that has happened in it. */
const SEVERITY = " -+!eV";
const SYMBOLS: Partial<Record<AudioReadEvent["kind"], string>> = {
  jitter: "-",
  dropped: "+",
  doubled: "+",
  dispute: "!",
  error: "e",
  skip: "V",
};

/** A range of sectors as a row of cdparanoia's symbols. */
export class TroubleMap {
  readonly #cells: string[];
  #head: number;

  constructor(
    private readonly sectors: Span,
    width: number,
  ) {
    this.#cells = Array.from({ length: width }, () => " ");
    this.#head = sectors.start;
  }

  note({ kind, sector }: AudioReadEvent): void {
    if (kind === "read" || kind === "verify") this.#head = sector;
    const symbol = SYMBOLS[kind];
    if (!symbol) return;
    const cell = this.#cellOf(sector);
    if (SEVERITY.indexOf(symbol) > SEVERITY.indexOf(this.#cells[cell]!)) this.#cells[cell] = symbol;
  }

  /** Clean cells before the share `done` are drawn as `fill`. */
  draw({ head = true, done = 0, fill = " " } = {}): string {
    const cells = this.#cells.map((cell, at) => (cell === " " && at + 1 <= done * this.#cells.length ? fill : cell));
    if (head) cells[this.#cellOf(this.#head)] = ">";
    return cells.join("");
  }

  #cellOf(sector: number): number {
    const { start, end } = this.sectors;
    const width = this.#cells.length;
    return Math.max(0, Math.min(width - 1, Math.floor(((sector - start) / (end - start)) * width)));
  }
}
