// Compares a disc with one game of a DAT. Names play no part, and the sheet is not compared.
import type { DatFile, DatGame } from "./dat/dat.js";
import type { DatMatch, Examination, HashedFile } from "./results.js";

export type Compared = Pick<Examination, "files" | "storedSizes" | "imageSha1"> & {
  readonly tracks: readonly { readonly number: number }[];
};

export interface GameMatch {
  readonly match: DatMatch;
  /** The tracks whose bad sectors the DAT's own dump has too. */
  readonly vouchedTracks: readonly number[];
  /** The image's files have exactly the sizes that the DAT lists. */
  readonly vouchesForSizes: boolean;
  /** It differs so much that it seems to be another disc. Many share a track of silence or a spoken warning. */
  readonly isOtherDisc?: boolean;
}

const HASHES = ["crc32", "md5", "sha1"] as const;
const NOT_SECTORS = /\.(cue|gdi|toc|ccd|mds|m3u|cdt|sub|sbi|lsd|txt|nfo|log|pdf|jpe?g|png)$/i;

export const holdsSectors = (name: string): boolean => !NOT_SECTORS.test(name);

/** From `Game (Track 02).bin`, `Game (Track 02 of 21).wav` or `track02.raw`. */
function numberInName({ name }: DatFile): number | undefined {
  const digits = /.*track ?(\d+)/i.exec(name.slice(-200))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

function isSame(listed: DatFile, file: HashedFile): boolean {
  const given = HASHES.filter((hash) => listed[hash] !== undefined);
  const fits = Number.isNaN(listed.size) || listed.size === file.size;
  return fits && given.length > 0 && given.every((hash) => listed[hash] === file[hash]);
}

/** Without numbers in the names, the DAT's own order may be right, or it may have put `10.wav` before `2.wav`. */
function possibleOrders(files: readonly DatFile[]): (readonly DatFile[])[] {
  if (files.every((file) => numberInName(file) !== undefined))
    return [files.toSorted((left, right) => numberInName(left)! - numberInName(right)!)];
  return [files, files.toSorted((left, right) => left.name.localeCompare(right.name, "en", { numeric: true }))];
}

class Comparison {
  readonly #listed: readonly DatFile[];
  readonly #numbers: readonly number[];
  readonly #hasSameSizes: boolean;

  constructor(
    private readonly game: DatGame,
    private readonly disc: Compared,
  ) {
    this.#listed = game.files.filter(({ name }) => holdsSectors(name));
    this.#numbers = disc.tracks.map(({ number }) => number);
    const listedSizes = this.#listed.map(({ size }) => size);
    this.#hasSameSizes = listedSizes.sort().join() === disc.storedSizes.toSorted().join();
  }

  /** A CHD's SHA-1 covers all of it. */
  byDisk(): GameMatch | undefined {
    const disk = this.game.disks?.find(({ sha1 }) => sha1 !== undefined && sha1 === this.disc.imageSha1);
    return disk && this.#result([disk], this.#numbers, { disk: disk.name });
  }

  byMergedFile(): GameMatch | undefined {
    const [only, ...others] = this.#listed;
    return only && others.length === 0 && this.#find(only, "disc") ? this.#result([only], this.#numbers) : undefined;
  }

  /** For files that are no form of a track, such as a `.nrg`. Tracks that are merely out of order do not pass here. */
  byStoredFiles(): GameMatch | undefined {
    const hasAll = this.#listed.every((listed) => this.disc.files.some((file) => isSame(listed, file)));
    const needsStored = this.#listed.some((listed) => this.#find(listed, "file"));
    return hasAll && needsStored && this.#hasSameSizes ? this.#result(this.#listed, this.#numbers) : undefined;
  }

  /** A DAT that lists a sheet lists the whole disc. One that lists a lone track, as libretro's do, says nothing of the rest. */
  byOneTrack(): GameMatch | undefined {
    const [only, ...others] = this.game.files;
    if (!only || others.length > 0) return undefined;
    const named = numberInName(only);
    const number = this.#numbers.find((each) => each === (named ?? each) && this.#find(only, each));
    if (number === undefined || (named === undefined && this.#numbers.length === 1)) return undefined;
    const uncomparedTracks = this.#numbers.filter((each) => each !== number);
    return this.#result([only], this.#find(only, number)!.hasEveryBadSector ? [number] : [], { uncomparedTracks });
  }

  /** Undefined if the game shares no file with the disc. */
  byTracks(): GameMatch | undefined {
    if (!this.#listed.some((listed) => this.disc.files.some((file) => isSame(listed, file)))) return undefined;
    return possibleOrders(this.#listed)
      .map((order) => this.#inOrder(order))
      .sort((left, right) => left.match.wrongTracks.length - right.match.wrongTracks.length)[0];
  }

  #inOrder(order: readonly DatFile[]): GameMatch {
    const found = this.#numbers.map((number, at) => order[at] && this.#find(order[at], number));
    const wrongTracks = this.#numbers.filter((_, at) => !found[at]);
    const missingFiles = order.filter((_, at) => !found[at]).map(({ name }) => name);
    const vouched = this.#numbers.filter((_, at) => found[at]?.hasEveryBadSector);
    const ok = wrongTracks.length + missingFiles.length === 0;
    const matched = order.filter((_, at) => found[at]);
    const hasListedSize = (number: number, at: number): boolean =>
      this.disc.files.some(({ holds, size }) => holds === number && size === order[at]?.size);
    const isOtherDisc =
      wrongTracks.length >= matched.length && !this.#numbers.every(hasListedSize) && !this.#hasSameSizes;
    return { ...this.#result(matched, vouched, { ok, wrongTracks, missingFiles }), isOtherDisc };
  }

  #find(listed: DatFile, holds: HashedFile["holds"]): HashedFile | undefined {
    return this.disc.files.find((file) => file.holds === holds && isSame(listed, file));
  }

  #result(
    matched: readonly Pick<DatFile, "badDump">[],
    vouched: readonly number[],
    more: Partial<DatMatch> = {},
  ): GameMatch {
    const badDump = matched.some((file) => file.badDump);
    const plain = { ok: true, game: this.game.name, wrongTracks: [], missingFiles: [] };
    const match = { ...plain, ...more, ...(badDump && { badDump }) };
    return {
      match,
      vouchedTracks: badDump ? [] : vouched,
      vouchesForSizes: match.ok && !badDump && this.#hasSameSizes,
    };
  }
}

/** Undefined if the two have nothing in common. */
export function matchGame(game: DatGame, disc: Compared): GameMatch | undefined {
  const compare = new Comparison(game, disc);
  return (
    compare.byDisk() ?? compare.byMergedFile() ?? compare.byStoredFiles() ?? compare.byOneTrack() ?? compare.byTracks()
  );
}
