import { foldName } from "../../../core/index.js";
import type { Dat, DatFile, DatGame } from "./dat.js";

type Hashes = Pick<DatFile, "crc32" | "md5" | "sha1">;

export interface Games {
  readonly length: number;
  at(index: number): DatGame | undefined;
}

/** A game and its place in the DAT. */
export interface PlacedGame {
  readonly place: number;
  readonly game: DatGame;
}

/** Stands for a size that the DAT leaves out. No file of sectors is one byte short of 4 GiB. */
export const ANY_SIZE = 0xffffffff;

/** A growing list of 32-bit numbers. */
class Column {
  length = 0;
  #values = new Uint32Array(64);

  get values(): Uint32Array {
    return this.#values.subarray(0, this.length);
  }

  push(value: number): void {
    if (this.length === this.#values.length) {
      const larger = new Uint32Array(Math.ceil(this.length * 1.5));
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.length++] = value;
  }

  *rowsWith(value: number): Generator<number> {
    const { values } = this;
    for (let row = values.indexOf(value); row >= 0; row = values.indexOf(value, row + 1)) yield row;
  }
}

/** FNV-1a. Two texts may share a key, so whatever is found by one is compared in full. */
function keyOf(text: string): number {
  let key = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) key = Math.imul(key ^ text.charCodeAt(at), 0x01000193);
  return key >>> 0;
}

/** Finds games by a file's hash or by name, in 12 bytes for each file. */
export class DatIndex {
  readonly #keys = new Column();
  readonly #owners = new Column();
  readonly #sizes = new Column();
  readonly #names = new Column();

  constructor(readonly games: Games) {}

  /** Call it for each of `games` in turn. */
  add({ name, files, disks = [] }: DatGame): void {
    const place = this.#names.length;
    this.#names.push(keyOf(foldName(name)));
    for (const { size } of files) this.#sizes.push(Number.isNaN(size) ? ANY_SIZE : size);
    for (const { crc32, md5, sha1 } of [...files, ...disks] as readonly Hashes[]) {
      this.#keys.push(keyOf(sha1 ?? md5 ?? crc32 ?? ""));
      this.#owners.push(place);
    }
  }

  /** The size of each file, modulo 2³². */
  get sizes(): Uint32Array {
    return this.#sizes.values;
  }

  /** The games that may have a file with one of these hashes, in the DAT's order. */
  *gamesWith(files: readonly Hashes[]): Generator<PlacedGame> {
    const places = new Set<number>();
    const owners = this.#owners.values;
    for (const hash of new Set(files.flatMap(({ crc32, md5, sha1 }) => [crc32, md5, sha1]))) {
      if (hash !== undefined) for (const row of this.#keys.rowsWith(keyOf(hash))) places.add(owners[row]!);
    }
    for (const place of Uint32Array.from(places).sort()) yield { place, game: this.games.at(place)! };
  }

  gameNamed(name: string): DatGame | undefined {
    for (const place of this.#names.rowsWith(keyOf(foldName(name)))) {
      const game = this.games.at(place)!;
      if (foldName(game.name) === foldName(name)) return game;
    }
    return undefined;
  }
}

const INDEX = "discwire.datIndex";

/** A DAT over an index, whose games are unpacked only if a program asks for them. */
export function datOf(index: DatIndex): Dat {
  let games: DatGame[] | undefined;
  const dat = {
    get games(): DatGame[] {
      games ??= Array.from({ length: index.games.length }, (_, place) => index.games.at(place)!);
      return games;
    },
  };
  // It is not enumerable, so a copy with other games does not keep it.
  return Object.defineProperty(dat, Symbol.for(INDEX), { value: index });
}

/** The index that `readDat` made, or a new one for a DAT that a program built. */
export function indexOf(dat: Dat): DatIndex {
  const known: unknown = Reflect.get(dat, Symbol.for(INDEX));
  if (known instanceof DatIndex) return known;
  const index = new DatIndex(dat.games);
  for (const game of dat.games) index.add(game);
  return index;
}
