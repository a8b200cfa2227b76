import type { Dat, DatFile, DatGame } from "./dat.js";

/** The size and hashes of a track's raw sectors from index 0 on, as Redump lists them. */
export interface TrackHashes {
  readonly number: number;
  readonly size: number;
  readonly crc32: string;
  readonly md5: string;
  readonly sha1: string;
}

/** How a disc compares with the game in a DAT that it is most like. */
export interface DatMatch {
  /** Whether the disc has every track of the game, in order, and no other. */
  readonly ok: boolean;
  /** Absent if no track is in the DAT. */
  readonly game?: string;
  /** The numbers of the disc's tracks that are not as the game has them. */
  readonly wrongTracks: readonly number[];
  /** The game's track files that the disc does not have. */
  readonly missingFiles: readonly string[];
}

const HASHES = ["crc32", "md5", "sha1"] as const;
const NOT_A_TRACK = /\.(cue|gdi|toc|ccd|sub|sbi|txt|log)$/i;
const trackNumberOf = ({ name }: DatFile): number => Number(/\(Track (\d+)\)/i.exec(name)?.[1] ?? 0);

function isSame(file: DatFile | undefined, track: TrackHashes): boolean {
  const listed = HASHES.filter((hash) => file?.[hash] !== undefined);
  return file?.size === track.size && listed.length > 0 && listed.every((hash) => file[hash] === track[hash]);
}

function compare(game: DatGame, tracks: readonly TrackHashes[]): DatMatch {
  const files = game.files.filter(({ name }) => !NOT_A_TRACK.test(name));
  files.sort((a, b) => trackNumberOf(a) - trackNumberOf(b));
  const wrongTracks = tracks.filter((track, at) => !isSame(files[at], track)).map(({ number }) => number);
  const missingFiles = files.filter((file, at) => !tracks[at] || !isSame(file, tracks[at])).map(({ name }) => name);
  return { ok: wrongTracks.length + missingFiles.length === 0, game: game.name, wrongTracks, missingFiles };
}

/** Finds a disc in a DAT by its tracks' sizes and hashes. Names play no part, and the sheet is not compared. */
export function matchDat(dat: Dat, tracks: readonly TrackHashes[]): DatMatch {
  const faults = (match: DatMatch): number => match.wrongTracks.length * 1000 + match.missingFiles.length;
  const related = dat.games.filter(({ files }) => files.some((file) => tracks.some((track) => isSame(file, track))));
  const [best] = related.map((game) => compare(game, tracks)).sort((a, b) => faults(a) - faults(b));
  return best ?? { ok: false, wrongTracks: tracks.map(({ number }) => number), missingFiles: [] };
}
