import { basename } from "node:path";
import { bigEndian, concatBytes } from "../../../protocol/index.js";
import { VERSION } from "../../core/index.js";
import { lengthOf } from "../../disc/audio/index.js";
import {
  type CdTextBlock,
  cddbLayout,
  encodeCdText,
  formatCueSheet,
  lba,
  SAMPLES_PER_SECTOR,
} from "../../disc/index.js";
import { type DiscFacts, isrcWithDashes } from "./describe.js";
import type { Piece } from "./pieces.js";
import type { Settings } from "./settings.js";

/** What was written of a file, which -w and -M change. */
interface Written {
  readonly samples: number;
  readonly md5?: { readonly size: number; readonly sum: string };
}

const MAKER = `Discwire ${VERSION}`;
/** A CDDB line has at most 256 bytes; a longer value goes on under the same key. */
const CDDB_VALUE = /(?:\\.|.){1,55}/gsu;

const text = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join("");
const escapeXml = (value = ""): string => value.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** For a burning program. Titles are single lines already, and a reader takes a value up to its last quote. */
export function infFile(
  facts: DiscFacts,
  pieces: readonly Piece[],
  { samples, md5 }: Written,
  settings: Settings,
): string {
  const { track, start } = pieces[0]!;
  const end = pieces.at(-1)!.end;
  const { album, toc } = facts;
  const names = album?.tracks[track.number];
  const fallback = settings.has("no-textdefaults") ? undefined : album;
  const next = toc.tracks.find((other) => other.start === end && other.pregap > 0);
  const indexes = track.indexes.filter((address) => address > start && address < end).map((address) => address - start);
  return text([
    `#created by ${MAKER}`,
    "#",
    `CDINDEX_DISCID=\t'${facts.cdIndexId}'`,
    `CDDB_DISCID=\t0x${facts.cddbId}`,
    `MCN=\t\t${toc.mcn ?? ""}`,
    `ISRC=\t\t${isrcWithDashes(track.isrc ?? "")}`,
    "#",
    `Albumperformer=\t'${album?.artist ?? ""}'`,
    `Performer=\t'${names?.artist ?? fallback?.artist ?? ""}'`,
    `Albumtitle=\t'${album?.title ?? ""}'`,
    `Tracktitle=\t'${names?.title ?? ""}'`,
    ...(names?.composer ? [`Composer=\t'${names.composer}'`] : []),
    `Tracknumber=\t${track.number}`,
    `Trackstart=\t${start}`,
    "# whole sectors, then samples left over",
    `Tracklength=\t${Math.floor(samples / SAMPLES_PER_SECTOR)}, ${samples % SAMPLES_PER_SECTOR}`,
    `Pre-emphasis=\t${track.flags.preEmphasis && !settings.has("deemphasize") ? "yes" : "no"}`,
    `Channels=\t${track.flags.fourChannel ? 4 : 2}`,
    `Copy_permitted=\t${track.flags.copyPermitted ? "yes (not copyright protected)" : "once (copyright protected)"}`,
    `Endianess=\t${settings.bigEndianOutput ? "big" : "little"}`,
    `Index=\t\t${[0, ...indexes].join(" ")}`,
    `Index0=\t\t${next && end - next.pregap > start ? end - next.pregap - start : -1}`,
    ...(md5 ? [`MD5-size=\t${md5.size}`, `MD5-sum=\t${md5.sum}`] : []),
  ]);
}

export function cddbFile({ toc, cddbId, album }: DiscFacts): string {
  const { offsets, seconds } = cddbLayout(toc);
  const field = (key: string, value = ""): string[] =>
    (value.replaceAll("\\", "\\\\").match(CDDB_VALUE) ?? [""]).map((part) => `${key}=${part}`);
  return text([
    ...["# xmcd", "#", "# Track frame offsets:", ...offsets.map((offset) => `#\t${offset}`), "#"],
    ...[`# Disc length: ${seconds} seconds`, "#", "# Revision: 0", `# Submitted via: ${MAKER}`, `DISCID=${cddbId}`],
    ...field("DTITLE", `${album?.artist ?? ""} / ${album?.title ?? ""}`),
    ...field("DYEAR", album?.date?.slice(0, 4)),
    ...field("DGENRE", album?.genre),
    ...toc.tracks.flatMap(({ number }, index) => field(`TTITLE${index}`, album?.tracks[number]?.title)),
    ...["EXTD=", ...toc.tracks.map((_, index) => `EXTT${index}=`), "PLAYORDER="],
  ]);
}

export function cdIndexFile({ toc, cdIndexId, album }: DiscFacts): string {
  const artists = new Set(toc.tracks.map(({ number }) => album?.tracks[number]?.artist ?? album?.artist));
  const kind = artists.size > 1 ? "MultipleArtistCD" : "SingleArtistCD";
  const artist = (name: string | undefined): string => `<Artist>${escapeXml(name)}</Artist>`;
  const tracks = toc.tracks.map(({ number }) => {
    const names = album?.tracks[number];
    return `    <Track Num="${number}">${artists.size > 1 ? artist(names?.artist ?? album?.artist) : ""}<Name>${escapeXml(names?.title)}</Name></Track>`;
  });
  return text([
    ...['<?xml version="1.0" encoding="UTF-8"?>', "<CDInfo>", `  <Title>${escapeXml(album?.title)}</Title>`],
    ...[`  <NumTracks>${toc.tracks.length}</NumTracks>`, `  <IdInfo><DiskId><Id>${cdIndexId}</Id></DiskId></IdInfo>`],
    ...[
      `  <${kind}>`,
      ...(artists.size > 1 ? [] : [`    ${artist([...artists][0])}`]),
      ...tracks,
      `  </${kind}>`,
      "</CDInfo>",
    ],
  ]);
}

/** The packs, behind the header that a drive gives them. */
export function cdTextFile({ text: blocks, toc }: DiscFacts): Uint8Array {
  const packs = encodeCdText(blocks, toc);
  return concatBytes([bigEndian(packs.length + 2, 2), [0, 0], packs]);
}

export function cueFile(
  { toc, album }: DiscFacts,
  pieces: readonly Piece[],
  soundFile: string,
  settings: Settings,
): string {
  const headerless = settings.bigEndianOutput ? "MOTOROLA" : "BINARY";
  const type = settings.format === "raw-be" ? headerless : settings.format === "wav" ? "WAVE" : "AIFF";
  const files = pieces.map(
    (piece) => ({ name: basename(soundFile), type, start: lba(piece.start), sectors: lengthOf(piece) }) as const,
  );
  const namesOf = (names?: { title?: string; artist?: string }): CdTextBlock["disc"] => ({
    title: names?.title,
    performer: names?.artist,
  });
  const titles = Object.fromEntries(toc.tracks.map(({ number }) => [number, namesOf(album?.tracks[number])]));
  const tracks = toc.tracks.map((track) =>
    settings.has("deemphasize") ? { ...track, flags: { ...track.flags, preEmphasis: false } } : track,
  );
  return formatCueSheet(
    { ...toc, tracks },
    { files, text: { language: 0, encoding: "latin1", disc: namesOf(album), tracks: titles } },
  );
}
