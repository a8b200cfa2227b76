import { deflateSync, inflateSync } from "fflate";
import type { DatGame } from "./dat.js";

const BATCH_CHARACTERS = 128 * 1024;

/** JSON has no NaN. */
const withSizes = (key: string, value: unknown): unknown => (key === "size" ? (value ?? Number.NaN) : value);

/** Games kept as deflated JSON, in batches. As objects, those of a large DAT would take several times its size. */
export class PackedGames {
  length = 0;
  readonly #batches: { readonly first: number; readonly bytes: Uint8Array }[] = [];
  #waiting: string[] = [];
  #waitingCharacters = 0;
  #unpacked: { readonly first: number; readonly lines: readonly string[] } | undefined;

  push(game: DatGame): void {
    const line = JSON.stringify(game);
    this.#waiting.push(line);
    this.#waitingCharacters += line.length;
    this.length++;
    if (this.#waitingCharacters < BATCH_CHARACTERS) return;
    const bytes = deflateSync(new TextEncoder().encode(this.#waiting.join("\n")), { level: 1 }).slice();
    this.#batches.push({ first: this.length - this.#waiting.length, bytes });
    [this.#waiting, this.#waitingCharacters] = [[], 0];
  }

  at(index: number): DatGame {
    return JSON.parse(this.#line(index), withSizes);
  }

  #line(index: number): string {
    const firstWaiting = this.length - this.#waiting.length;
    if (index >= firstWaiting) return this.#waiting[index - firstWaiting]!;
    const known = this.#unpacked?.lines[index - this.#unpacked.first];
    if (known !== undefined) return known;
    const { first, bytes } = this.#batches.findLast((batch) => batch.first <= index)!;
    this.#unpacked = { first, lines: new TextDecoder().decode(inflateSync(bytes)).split("\n") };
    return this.#unpacked.lines[index - first]!;
  }
}
