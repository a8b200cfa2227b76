import type { CdTextBlock } from "../../disc/index.js";

const LONGEST_TITLE = 1000;

/** The names of one track. */
export interface AlbumTrack {
  readonly title?: string;
  readonly artist?: string;
  readonly composer?: string;
  /** MusicBrainz's id of the recording. */
  readonly recordingId?: string;
}

/** The names of a disc and its tracks. They are other people's text: show them as plain text. */
export interface Album {
  readonly source: "cd-text" | "gnudb" | "musicbrainz" | "user";
  /** MusicBrainz's id of the release, or gnudb's `category/id`. */
  readonly id?: string;
  /** The service knows only a disc of about this layout, so the names may be another disc's. */
  readonly approximate?: boolean;
  readonly title?: string;
  readonly artist?: string;
  /** `YYYY`, `YYYY-MM` or `YYYY-MM-DD`. */
  readonly date?: string;
  readonly genre?: string;
  readonly country?: string;
  readonly discNumber?: number;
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
