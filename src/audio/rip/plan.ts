import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import { UniqueNames } from "../../core/index.js";
import { lengthOf, merged, type Span } from "../../disc/audio/index.js";
import {
  type CueSheetFile,
  type Disc,
  type DiscIds,
  findSync,
  formatCueSheet,
  lba,
  type Toc,
} from "../../disc/index.js";
import { extensionOf, type SoundFormat, type SoundTags } from "../files/encoder.js";
import type { Album } from "../lookup/album.js";
import { discStem, discTags, sheetText, trackStem, trackTags } from "./names.js";
import { audioSegments, chosenSegments, hiddenSegment, type Segment } from "./segments.js";
import type { RipOptions } from "./types.js";

const VOLUME_DESCRIPTOR = 16;
const SHEET_TYPES: Partial<Record<SoundFormat, CueSheetFile["type"]>> = {
  aiff: "AIFF",
  aifc: "AIFF",
  raw: "BINARY",
  "raw-be": "MOTOROLA",
};

/** A sound file to write, and the sectors that go in it. */
export interface PlannedFile extends Span {
  readonly name: string;
  readonly tags: SoundTags;
}

interface NamedDisc {
  readonly toc: Toc;
  readonly ids: DiscIds;
  readonly album: Album | undefined;
}

export interface RipPlan {
  readonly files: readonly PlannedFile[];
  readonly cue: string;
  readonly log: string;
}

/** A CD-i Ready disc keeps its program where a hidden track would be, and as sound that is loud noise. */
async function holdsData(disc: Disc, hidden: Segment, { signal }: RipOptions): Promise<boolean> {
  if (lengthOf(hidden) < VOLUME_DESCRIPTOR + 2) return false;
  try {
    return findSync(await disc.readRaw(lba(hidden.start + VOLUME_DESCRIPTOR), 2, { signal }), 0) >= 0;
  } catch (error) {
    if (isDiscwireError(error) && error.code.startsWith("sector-")) return false;
    throw error;
  }
}

export async function chooseSegments(disc: Disc, options: RipOptions): Promise<Segment[]> {
  const { toc } = disc;
  const segments = options.tracks ? chosenSegments(toc, options.tracks) : audioSegments(toc);
  const hidden = options.tracks || options.hidden === false ? undefined : hiddenSegment(toc);
  if (hidden && (await holdsData(disc, hidden, options))) {
    options.onWarning?.({
      code: "hidden-data",
      message: "The space before the first track holds data, and is left out.",
    });
  } else if (hidden) segments.unshift(hidden);
  if (options.single && merged(segments).length > 1) {
    throw new DiscwireError("tracks-apart", "One file can only hold audio tracks that follow each other.", {
      hint: "Rip by track, or choose an unbroken range with --tracks.",
    });
  }
  return segments;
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
    ? [{ ...merged(segments)[0]!, name: claim(discStem(album)), tags }]
    : segments.map((segment) => ({
        start: segment.start,
        end: segment.end,
        name: claim(trackStem(segment.number, album, name)),
        tags: { ...tags, ...trackTags(segment, album) },
      }));
  return { files, cue: names.claim(`${discStem(album)}.cue`), log: names.claim(`${discStem(album)}.log`) };
}

export function formatRipSheet(
  files: readonly PlannedFile[],
  { toc, ids, album }: NamedDisc,
  format: SoundFormat,
): string {
  const type = SHEET_TYPES[format] ?? "WAVE";
  return formatCueSheet(toc, {
    files: files.map((file) => ({ name: file.name, type, start: lba(file.start), sectors: lengthOf(file) })),
    text: album && sheetText(album),
    remarks: {
      ...(album?.genre && { GENRE: album.genre }),
      ...(album?.date && { DATE: album.date }),
      DISCID: ids.cddb.toUpperCase(),
    },
  });
}
