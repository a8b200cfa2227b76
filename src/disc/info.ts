import { isDiscwireError } from "../../protocol/index.js";
import type { WorkOptions } from "../core/index.js";
import type { CdTextBlock, CdTextFields, Disc, DiscCorrection, HiddenData, Toc, Track } from "./disc.js";
import { type DiscIdentity, identifyDisc } from "./filesystems/identify.js";
import { hiddenDataOf } from "./hidden-data.js";
import { type DiscIds, discIds } from "./ids.js";
import { type DiscMode, type DiscSession, discMode, sessionsOf } from "./toc.js";

/** From the first language of a disc's CD-Text. @public */
export interface DiscTitles {
  /** Null where there is none. */
  readonly title: string | null;
  /** Null where there is none. */
  readonly performer: string | null;
}

/**
 * What {@link readDiscInfo} finds, as plain data. The members of `DiscIdentity` are absent if the volume is unreadable.
 * @public
 */
export interface DiscInfo extends Omit<Toc, "tracks">, Partial<DiscIdentity>, DiscTitles {
  /** The name of the file or device. */
  readonly name: string;
  /** Where it comes from: `cue`, `chd`, `drive` and so on. */
  readonly format: string;
  /** What its tracks add up to. */
  readonly mode: DiscMode;
  /** In address order. */
  readonly tracks: readonly (Track & DiscTitles)[];
  /** In address order. */
  readonly sessions: readonly DiscSession[];
  /** Its CD-Text, a block for each language. */
  readonly text: readonly CdTextBlock[];
  /** The ids by which services know it, if it has audio. */
  readonly ids?: DiscIds;
  /** Data in the pregap of its first track. */
  readonly hiddenData?: Omit<HiddenData, "disc">;
  /** Where the image's own description was wrong. */
  readonly corrections: readonly DiscCorrection[];
}

/** Options of {@link readDiscInfo}. @public */
export interface DiscInfoOptions extends WorkOptions {
  /** The code page of a volume's names that are not Unicode, such as `shift_jis`. */
  readonly encoding?: string;
}

/** The tracks of a disc are worth showing even when its sectors cannot be read. */
async function orWarn<Result>(work: Promise<Result>, options: WorkOptions): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (!isDiscwireError(error)) throw error;
    options.onWarning?.(error);
    return undefined;
  }
}

function titlesOf({ title, performer }: CdTextFields = {}): DiscTitles {
  return { title: title ?? null, performer: performer ?? null };
}

/** Says what a disc is, and gathers its tracks, sessions, text and ids. @public */
export async function readDiscInfo(disc: Disc, options: DiscInfoOptions = {}): Promise<DiscInfo> {
  const { name, format, toc, corrections = [] } = disc;
  const text = await disc.readText(options);
  const hidden = await orWarn(hiddenDataOf(disc, options), options);
  return {
    name,
    format,
    ...(await orWarn(identifyDisc(disc, options), options)),
    mode: discMode(toc),
    ...titlesOf(text[0]?.disc),
    ...toc,
    tracks: toc.tracks.map((track) => ({ ...track, ...titlesOf(text[0]?.tracks[track.number]) })),
    sessions: sessionsOf(toc),
    text,
    ids: toc.tracks.some(({ type }) => type === "audio") ? await discIds(toc) : undefined,
    hiddenData: hidden && withoutDisc(hidden),
    corrections,
  };
}

function withoutDisc({ disc: _, ...place }: HiddenData): DiscInfo["hiddenData"] {
  return place;
}
