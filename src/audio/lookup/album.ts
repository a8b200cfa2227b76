import type { CdTextBlock } from "../../disc/index.js";

const LONGEST_TITLE = 1000;

/** The names of one track. @public */
export interface AlbumTrack {
  /** The name of the piece. */
  readonly title?: string;
  /** Who performs it, where that is given for the track itself. */
  readonly artist?: string;
  /** Who wrote it. */
  readonly composer?: string;
  /** MusicBrainz's id of the recording. */
  readonly recordingId?: string;
}

/** The names of a disc and its tracks. They are other people's text: show them as plain text. @public */
export interface Album {
  /** Where the names come from; `user` is for a program's own. */
  readonly source: "cd-text" | "gnudb" | "musicbrainz" | "user";
  /** MusicBrainz's id of the release, or gnudb's `category/id`. */
  readonly id?: string;
  /** The service knows only a disc of about this layout, so the names may be another disc's. */
  readonly approximate?: boolean;
  /** The name of the album. */
  readonly title?: string;
  /** Who the album as a whole is credited to. */
  readonly artist?: string;
  /** `YYYY`, `YYYY-MM` or `YYYY-MM-DD`. */
  readonly date?: string;
  /** Free text, such as `Jazz`. */
  readonly genre?: string;
  /** The two-letter code of where it was released. */
  readonly country?: string;
  /** Which disc of a set this is, from 1. */
  readonly discNumber?: number;
  /** How many discs the set has. */
  readonly discCount?: number;
  /** By track number. */
  readonly tracks: Readonly<Record<number, AlbumTrack>>;
}

/** A title as one line of bounded length; nothing where it is empty or no text at all. */
export function titleLine(value: unknown): string | undefined {
  if (typeof value !== "string") return undefined;
  const line = value.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, " ").trim();
  return line.slice(0, LONGEST_TITLE).replace(/\p{Surrogate}/gu, "") || undefined;
}

/** The names in one language of CD-Text. */
export function albumFromCdText({ disc, tracks, genre }: CdTextBlock): Album {
  const named = Object.entries(tracks).map(([number, { title, performer, composer }]) => [
    number,
    { title: titleLine(title), artist: titleLine(performer), composer: titleLine(composer) },
  ]);
  return {
    source: "cd-text",
    title: titleLine(disc.title),
    artist: titleLine(disc.performer),
    genre: titleLine(genre),
    tracks: Object.fromEntries(named),
  };
}
