import type { DatDisk, DatFile, DatGame } from "./dat.js";
import { TextPacker, TextUnpacker } from "./packed-text.js";

interface Page {
  /** The place of its first game. */
  readonly first: number;
  readonly bytes: Uint8Array;
}

/** A page is unpacked whole, since each name in it is stored as a change to the one before. */
const PAGE_BYTES = 16 * 1024;
const Flag = { isDisk: 1, badDump: 2, beginsWithGame: 4 } as const;

function unpack({ bytes }: Page): DatGame[] {
  const packed = new TextUnpacker(bytes);
  const hash = (): string | undefined => packed.text() || undefined;
  const games: DatGame[] = [];
  let [name, ending] = ["", ""];
  while (packed.hasMore) {
    name = packed.textLike(name);
    const [files, disks]: [DatFile[], DatDisk[]] = [[], []];
    for (let left = packed.number(); left > 0; left--) {
      const flags = packed.number();
      ending = packed.textLike(ending);
      const own = { name: flags & Flag.beginsWithGame ? name + ending : ending };
      const marks = flags & Flag.badDump ? { badDump: true } : {};
      if (flags & Flag.isDisk) disks.push({ ...own, sha1: hash(), ...marks });
      else files.push({ ...own, size: Number(packed.text()), crc32: hash(), md5: hash(), sha1: hash(), ...marks });
    }
    games.push({ name, files, ...(disks.length > 0 && { disks }) });
  }
  return games;
}

/** Games in about 55 bytes for each file. As objects, those of a large DAT would take several times its size. */
export class PackedGames {
  length = 0;
  readonly #pages: Page[] = [];
  readonly #packer = new TextPacker();
  #firstOnPage = 0;
  #lastName = "";
  #lastEnding = "";
  #unpacked: { readonly first: number; readonly games: readonly DatGame[] } = { first: 0, games: [] };

  push({ name, files, disks = [] }: DatGame): void {
    const packer = this.#packer;
    packer.textLike(this.#lastName, name);
    this.#lastName = name;
    packer.number(files.length + disks.length);
    for (const file of files) {
      this.#pushName(file, 0);
      packer.text(String(file.size));
      packer.text(file.crc32 ?? "");
      packer.text(file.md5 ?? "");
      packer.text(file.sha1 ?? "");
    }
    for (const disk of disks) {
      this.#pushName(disk, Flag.isDisk);
      packer.text(disk.sha1 ?? "");
    }
    this.length++;
    if (packer.length >= PAGE_BYTES) this.#endPage();
  }

  at(place: number): DatGame {
    if (place >= this.#firstOnPage) this.#endPage();
    const known = this.#unpacked.games[place - this.#unpacked.first];
    if (known) return known;
    const page = this.#pages.findLast(({ first }) => first <= place)!;
    this.#unpacked = { first: page.first, games: unpack(page) };
    return this.#unpacked.games[place - page.first]!;
  }

  #pushName({ name, badDump }: DatDisk, kind: number): void {
    const beginsWithGame = name.startsWith(this.#lastName);
    const ending = beginsWithGame ? name.slice(this.#lastName.length) : name;
    this.#packer.number(kind | (badDump ? Flag.badDump : 0) | (beginsWithGame ? Flag.beginsWithGame : 0));
    this.#packer.textLike(this.#lastEnding, ending);
    this.#lastEnding = ending;
  }

  #endPage(): void {
    this.#pages.push({ first: this.#firstOnPage, bytes: this.#packer.bytes() });
    this.#packer.length = 0;
    [this.#firstOnPage, this.#lastName, this.#lastEnding] = [this.length, "", ""];
  }
}
