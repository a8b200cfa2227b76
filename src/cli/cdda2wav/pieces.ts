import { basename, dirname, join } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import { lengthOf, overlap, type Span } from "../../disc/audio/index.js";
import { lba, type Toc, type Track, trackEnd } from "../../disc/index.js";
import { usageError } from "../cli.js";
import type { Settings } from "./settings.js";

/** Sectors of one audio track. As cdda2wav counts, a track runs up to the next one's index 1. */
export interface Piece extends Span {
  readonly track: Track;
}

const SOUND_EXTENSION = /\.(wav|aiff?|aifc|au|cdr|raw)$/i;

/** Every audio track; audio hidden before the first is track 0. */
export function audioPieces({ tracks }: Toc, hasHiddenTrack: boolean): Piece[] {
  const pieces = tracks.flatMap((track, index) => {
    const next = tracks[index + 1];
    const end = next?.type === "audio" && next.session === track.session ? next.start : trackEnd(track);
    return track.type === "audio" ? [{ track, start: track.start, end }] : [];
  });
  const first = tracks[0]!;
  const hidden = { ...first, number: 0, start: lba(0), pregap: 0, sectors: first.start, indexes: [], isrc: undefined };
  return hasHiddenTrack ? [{ track: hidden, start: 0, end: first.start }, ...pieces] : pieces;
}

function numbered(pieces: readonly Piece[], number: number): Piece {
  const piece = pieces.find(({ track }) => track.number === number);
  if (piece) return piece;
  throw usageError(
    `Track ${number} is not an audio track of this disc.`,
    `Its audio tracks are ${pieces.map(({ track }) => track.number).join(", ")}.`,
  );
}

function startOf({ track, start, end }: Piece, { numbers }: Settings, warn: (text: string) => void): number {
  const { index = 1, offset = 0 } = numbers;
  const indexStart = [track.pregap > 0 ? start - track.pregap : undefined, start, ...track.indexes][index];
  if (indexStart === undefined) throw usageError(`Track ${track.number} has no index ${index}.`);
  if (indexStart + offset < end) return indexStart + offset;
  warn(`An offset of ${offset} sectors does not fit in track ${track.number}, so it is ignored.`);
  return indexStart;
}

/** The part of the disc that the options ask for. A range of tracks overrides a duration. */
export function selectPieces(all: readonly Piece[], settings: Settings, warn: (text: string) => void): Piece[] {
  const { tracks, duration, numbers } = settings;
  if (all.length === 0) throw new DiscwireError("not-audio", "This disc has no audio tracks.");
  const wantsAll = tracks ? tracks.first === undefined : settings.has("bulk") || settings.has("interactive");
  const sector = numbers["start-sector"];
  const byDefault = wantsAll ? all[0]! : (all.find(({ track }) => track.number > 0) ?? all[0]!);
  const first =
    sector === undefined
      ? numbered(all, tracks?.first ?? byDefault.track.number)
      : all.find(({ start, end }) => start <= sector && sector < end);
  if (!first) throw usageError(`Sector ${sector} is not in an audio track.`);
  const start = sector ?? startOf(first, settings, warn);
  const last =
    tracks?.last === undefined ? undefined : tracks.last === Infinity ? all.at(-1)! : numbered(all, tracks.last);
  const end =
    last?.end ??
    (duration === undefined ? (wantsAll || settings.has("bulk") ? all.at(-1)! : first).end : start + duration);
  // A start at index 0 lies in the track before, and still belongs to this one.
  const from = all.slice(all.indexOf(first)).map((piece) => (piece === first ? { ...piece, start } : piece));
  return from.map((piece) => ({ ...piece, ...overlap(piece, { start, end }) })).filter(lengthOf);
}

/** The names of the files. Where too few are given for -B, the last gets each track's number. */
export class FileNames {
  readonly #given: readonly string[];

  constructor(
    private readonly settings: Settings,
    isFolder: (name: string) => boolean,
  ) {
    this.#given = (settings.files.length > 0 ? settings.files : ["audio"]).map((name) =>
      name !== "-" && isFolder(name) ? join(name, "audio") : name,
    );
  }

  get isPipe(): boolean {
    return this.#given[0] === "-";
  }

  /** What the disc's own files are named after. */
  get base(): string {
    return this.isPipe ? "audio" : stemOf(this.#given[0]!);
  }

  stem(group: readonly Piece[], index: number, count: number): string {
    if (!this.#numbers(count)) return this.isPipe ? this.base : stemOf(this.#given[index]!);
    return `${this.isPipe ? this.base : stemOf(this.#given.at(-1)!)}_${String(group[0]!.track.number).padStart(2, "0")}`;
  }

  sound(group: readonly Piece[], index: number, count: number): string {
    const verbatim = !this.#numbers(count) && basename(this.#given[index]!).includes(".");
    return verbatim ? this.#given[index]! : `${this.stem(group, index, count)}.${this.settings.extension}`;
  }

  #numbers(count: number): boolean {
    const { settings } = this;
    return (settings.has("bulk") || settings.has("info-only")) && (settings.files.length < count || this.isPipe);
  }
}

function stemOf(name: string): string {
  return join(dirname(name), basename(name).replace(SOUND_EXTENSION, ""));
}
