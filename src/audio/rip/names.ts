import { DiscwireError } from "../../../protocol/index.js";
import { type CdTextBlock, type CdTextFields, type DiscIds, isAudio, type Toc } from "../../disc/index.js";
import type { SoundTags } from "../files/encoder.js";
import type { Album } from "../lookup/album.js";
import { HIDDEN_TRACK, type Segment } from "./segments.js";

const ENGLISH = 9;
const FIELDS: readonly string[] = ["number", "title", "artist", "album", "disc"];
const PLACEHOLDER = /\{([^{}]*)\}/g;

export const twoDigits = (value: number): string => String(value).padStart(2, "0");

/** A name that starts with a dot is hidden, and one that starts with a hyphen is taken for an option. */
const visible = (stem: string): string => stem.replace(/^[.-]/, "_");

export function checkNameTemplate(template: string): void {
  const unknown = Array.from(template.matchAll(PLACEHOLDER)).find(([, field]) => !FIELDS.includes(field!));
  if (!unknown && template.trim() !== "" && !/[/\\]/.test(template)) return;
  const fault = unknown ? `has no field ${unknown[0]}` : "must be a file's name, without folders";
  throw new DiscwireError("bad-argument", `A name template ${fault}.`, {
    hint: `The fields are ${FIELDS.map((field) => `{${field}}`).join(", ")}.`,
  });
}

export function trackStem(number: number, album: Album | undefined, template: string | undefined): string {
  const { title, artist = album?.artist } = album?.tracks[number] ?? {};
  const values: Readonly<Record<string, string>> = {
    number: twoDigits(number),
    title: title ?? (number === HIDDEN_TRACK ? "Hidden track" : `Track ${twoDigits(number)}`),
    artist: artist ?? "Unknown artist",
    album: album?.title ?? "Unknown album",
    disc: String(album?.discNumber ?? 1),
  };
  const usual = Object.values(album?.tracks ?? {}).some((track) => track.title)
    ? "{number} - {title}"
    : "track{number}";
  return visible((template ?? usual).replace(PLACEHOLDER, (_, field: string) => values[field]!));
}

export function discStem(album: Album | undefined): string {
  if (!album?.title) return "disc";
  const part = (album.discCount ?? 1) > 1 && album.discNumber ? ` (disc ${album.discNumber})` : "";
  return visible([album.artist, album.title].filter(Boolean).join(" - ") + part);
}

export function discTags(toc: Toc, ids: DiscIds, album: Album | undefined): SoundTags {
  return {
    TITLE: album?.title,
    ARTIST: album?.artist,
    ALBUM: album?.title,
    ALBUMARTIST: album?.artist,
    DATE: album?.date,
    GENRE: album?.genre,
    DISCNUMBER: album?.discNumber,
    DISCTOTAL: album?.discCount,
    TRACKTOTAL: toc.tracks.filter(isAudio).length,
    BARCODE: toc.mcn,
    DISCID: ids.cddb,
    MUSICBRAINZ_DISCID: ids.musicBrainz,
    MUSICBRAINZ_ALBUMID: album?.source === "musicbrainz" ? album.id : undefined,
  };
}

export function trackTags({ number, track }: Segment, album: Album | undefined): SoundTags {
  const names = album?.tracks[number];
  return {
    TITLE: names?.title,
    ARTIST: names?.artist ?? album?.artist,
    COMPOSER: names?.composer,
    TRACKNUMBER: number,
    ISRC: number === HIDDEN_TRACK ? undefined : track.isrc,
    MUSICBRAINZ_TRACKID: names?.recordingId,
    PRE_EMPHASIS: track.flags.preEmphasis ? 1 : undefined,
  };
}

/** An album's names in the form that a cue sheet is written from. */
export function sheetText({ title, artist, tracks }: Album): CdTextBlock {
  const named = Object.entries(tracks).map(([number, track]): [string, CdTextFields] => [
    number,
    { title: track.title, performer: track.artist ?? artist, composer: track.composer },
  ]);
  return {
    language: ENGLISH,
    encoding: "latin1",
    disc: { title, performer: artist },
    tracks: Object.fromEntries(named),
  };
}
