import { UniqueNames } from "../../core/index.js";
import { lengthOf, merged, type Span } from "../../disc/audio/index.js";
import { type CueSheetFile, type DiscIds, formatCueSheet, lba, type Toc } from "../../disc/index.js";
import { extensionOf, type SoundFormat, type SoundTags } from "../files/encoder.js";
import type { Album } from "../lookup/album.js";
import { discStem, discTags, sheetText, trackStem, trackTags } from "./names.js";
import type { Segment } from "./segments.js";
import type { RipOptions } from "./types.js";

const SHEET_TYPES: Partial<Record<SoundFormat, CueSheetFile["type"]>> = {
  aiff: "AIFF",
  aifc: "AIFF",
  raw: "BINARY",
  "raw-be": "MOTOROLA",
};

/** A sound file of the album, and the sectors that it holds. */
export interface AlbumFile extends Span {
  readonly name: string;
  readonly format: SoundFormat;
}

export interface PlannedFile extends AlbumFile {
  readonly tags: SoundTags;
}

export interface NamedDisc {
  readonly toc: Toc;
  readonly ids: DiscIds;
  readonly album: Album | undefined;
}

export interface RipPlan {
  readonly files: readonly PlannedFile[];
  readonly cue: string;
  readonly log: string;
}

export function planFiles(
  segments: readonly Segment[],
  { toc, ids, album }: NamedDisc,
  { format = "wav", single, name }: RipOptions,
): RipPlan {
  const names = new UniqueNames();
  const claim = (stem: string): string => names.claim(`${stem}.${extensionOf(format)}`);
  const tags = discTags(toc, ids, album);
  const files = single
    ? [{ ...merged(segments)[0]!, name: claim(discStem(album)), format, tags }]
    : segments.map((segment) => ({
        start: segment.start,
        end: segment.end,
        name: claim(trackStem(segment.number, album, name)),
        format,
        tags: { ...tags, ...trackTags(segment, album) },
      }));
  return { files, cue: names.claim(`${discStem(album)}.cue`), log: names.claim(`${discStem(album)}.log`) };
}

/** A sheet may not skip a number, so where tracks are left out, the later ones move up. A remark has the disc's own. */
export function formatRipSheet(files: readonly AlbumFile[], { toc, ids, album }: NamedDisc): string {
  const held = toc.tracks.filter((track) => files.some(({ start, end }) => start <= track.start && track.start < end));
  const tracks = held.map((track, slot) => ({ ...track, number: held[0]!.number + slot }));
  const names = Object.fromEntries(
    tracks.map(({ number }, slot) => [number, album?.tracks[held[slot]!.number]]).filter(([, named]) => named),
  );
  const sheetFiles = files
    .toSorted((left, right) => left.start - right.start)
    .map((file) => ({
      name: file.name,
      type: SHEET_TYPES[file.format] ?? "WAVE",
      start: lba(file.start),
      sectors: lengthOf(file),
    }));
  return formatCueSheet(
    { ...toc, tracks },
    {
      files: sheetFiles,
      text: album && sheetText({ ...album, tracks: names }),
      remarks: {
        ...(album?.genre && { GENRE: album.genre }),
        ...(album?.date && { DATE: album.date }),
        DISCID: ids.cddb.toUpperCase(),
        ...(held.at(-1)?.number !== tracks.at(-1)?.number && {
          DISC_TRACKS: held.map(({ number }) => number).join(" "),
        }),
      },
    },
  );
}
