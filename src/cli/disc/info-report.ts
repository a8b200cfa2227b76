import { isDiscwireError } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import { identifyDisc } from "../../disc/filesystems/index.js";
import {
  type CdTextBlock,
  cdTextGenreName,
  cdTextLanguageName,
  type Disc,
  type DiscIds,
  type DiscMode,
  type DiscSession,
  discIds,
  discMode,
  formatMsf,
  isAudio,
  lbaToMsf,
  sectorsToMsf,
  sessionsOf,
  type Toc,
  type Track,
} from "../../disc/index.js";
import { table } from "../format.js";

type Identity = Awaited<ReturnType<typeof identifyDisc>>;
type Titled = { readonly title: string | null; readonly performer: string | null };

export interface DiscInfo extends Omit<Toc, "tracks">, Partial<Identity>, Titled {
  readonly name: string;
  readonly format: string;
  readonly mode: DiscMode;
  readonly tracks: readonly (Track & Titled)[];
  readonly sessions: readonly DiscSession[];
  readonly text: readonly CdTextBlock[];
  readonly ids?: DiscIds;
}

/** The tracks of a disc are worth showing even when its volume cannot be read. */
async function identify(disc: Disc, work: WorkOptions): Promise<Identity | undefined> {
  try {
    return await identifyDisc(disc, work);
  } catch (error) {
    if (!isDiscwireError(error)) throw error;
    work.onWarning?.(error);
    return undefined;
  }
}

export async function gatherInfo(disc: Disc, work: WorkOptions): Promise<DiscInfo> {
  const { name, format, toc } = disc;
  const text = await disc.readText(work);
  const titled = ({ title, performer }: CdTextBlock["disc"] = {}): Titled => ({
    title: title ?? null,
    performer: performer ?? null,
  });
  return {
    name,
    format,
    ...(await identify(disc, work)),
    mode: discMode(toc),
    ...titled(text[0]?.disc),
    ...toc,
    tracks: toc.tracks.map((track) => ({ ...track, ...titled(text[0]?.tracks[track.number]) })),
    sessions: sessionsOf(toc),
    text,
    ids: toc.tracks.some(isAudio) ? await discIds(toc) : undefined,
  };
}

/** `volumeSetId` becomes "Volume set id". */
function labelOf(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`).replace(/^./, (letter) => letter.toUpperCase());
}

function factRows(facts: object): string[][] {
  return Object.entries(facts).flatMap(([key, value]) => {
    const shown = value instanceof Date ? value.toISOString() : typeof value === "object" ? "" : String(value ?? "");
    return shown === "" ? [] : [[labelOf(key), shown]];
  });
}

function notesOf({ flags, isrc, indexes }: Track): string {
  const notes = [
    flags.copyPermitted && "copy permitted",
    flags.preEmphasis && "pre-emphasis",
    flags.fourChannel && "four channels",
    isrc && `ISRC ${isrc}`,
    ...indexes.map((address, at) => `index ${at + 2} at ${address}`),
  ];
  return notes.filter(Boolean).join(", ");
}

function trackLines({ tracks, sessions, leadOut }: DiscInfo): string[] {
  const rows = [
    ["Session", "Track", "Type", "Start", "Time", "Pregap", "Sectors", "Length", ""],
    ...tracks.map((track) => {
      const { session, number, type, start, pregap, sectors } = track;
      const [time, length] = [formatMsf(lbaToMsf(start)), formatMsf(sectorsToMsf(sectors))];
      return [session, number, type, start, time, pregap, sectors, length, notesOf(track)];
    }),
    ["", "", "lead-out", leadOut, formatMsf(lbaToMsf(leadOut))],
  ];
  return table(sessions.length > 1 ? rows : rows.map((row) => row.slice(1)));
}

function textLines({ language, disc, tracks, discId, genre, genreCode = 0 }: CdTextBlock): string[] {
  const genres = [cdTextGenreName(genreCode), genre].filter(Boolean).join(": ");
  const owners: [string, object][] = [
    ["Disc", { ...disc, discId, genre: genres }],
    ...Object.entries(tracks).map(([number, fields]): [string, object] => [`Track ${number}`, fields]),
  ];
  const rows = owners.flatMap(([owner, fields]) => factRows(fields).map((row, at) => [at === 0 ? owner : "", ...row]));
  return ["", `CD-Text in ${cdTextLanguageName(language) ?? `language ${language}`}`, ...table(rows)];
}

export function describeDisc(info: DiscInfo): string[] {
  const { name, format, description, mode, mcn, volume = {}, ids } = info;
  const facts = factRows({
    source: `${name} (${format})`,
    disc: description,
    mode,
    catalogueNumber: mcn,
    ...volume,
    type: undefined,
  });
  const idRows = ids
    ? [
        ["CDDB id", ids.cddb],
        ["MusicBrainz id", ids.musicBrainz],
      ]
    : [];
  return [...table([...facts, ...idRows]), "", ...trackLines(info), ...info.text.flatMap(textLines)];
}
