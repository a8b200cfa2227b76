import { printable, VERSION } from "../../core/index.js";
import { type AudioDoubt, lengthOf } from "../../disc/audio/index.js";
import { formatMsf, SAMPLES_PER_SECTOR, sectorsToMsf, type Toc, type Track } from "../../disc/index.js";
import type { AccurateRipVerdict } from "../accuraterip/database.js";
import { twoDigits } from "./names.js";
import type { RippedTrack, RipResult } from "./types.js";

const time = (sectors: number): string => formatMsf(sectorsToMsf(Math.max(0, sectors)));
const field = (name: string, value: string | number | undefined): string[] =>
  value === undefined ? [] : [`${`${name}:`.padEnd(18)}${value}`];

export const countSamples = (doubts: readonly AudioDoubt[]): number =>
  doubts.reduce((total, doubt) => total + lengthOf(doubt), 0);

export function describeVerdict({ status, confidence, submissions }: AccurateRipVerdict): string {
  if (status === "not-listed") return "not listed";
  return status === "accurate" ? `matches ${confidence} of ${submissions}` : `matches none of ${submissions}`;
}

function tocLine({ number, type, start, pregap, sectors, indexes, flags, isrc }: Track): string {
  const notes = [
    pregap > 0 && `pregap ${time(pregap)}`,
    ...indexes.map((index, slot) => `index ${slot + 2} at ${time(index - start)}`),
    flags.preEmphasis && "pre-emphasis",
    isrc && `ISRC ${isrc}`,
  ];
  const place = `${twoDigits(number)}  ${type}  ${String(start).padStart(6)}  ${time(sectors)}`;
  return `  ${place}  ${notes.filter(Boolean).join(", ")}`.trimEnd();
}

function trackLines(track: RippedTrack): string[] {
  const doubtLine = ({ start, end, reason }: AudioDoubt): string => {
    const first = start - track.start * SAMPLES_PER_SECTOR;
    return `  ${time(Math.floor(first / SAMPLES_PER_SECTOR))}  samples ${first} to ${first + end - start - 1}  ${reason}`;
  };
  const lines = [
    ...field("File", track.file),
    ...field("Status", track.status),
    ...field("CRC-32", track.crc32),
    ...field("AccurateRip v1", track.accurateRipV1),
    ...field("AccurateRip v2", track.accurateRipV2),
    ...field("AccurateRip", track.accurateRip && describeVerdict(track.accurateRip)),
    ...field("Peak", track.peak.toFixed(4)),
    ...field("Pre-emphasis", track.preEmphasis ? "yes, left in the audio" : undefined),
    ...field("Doubtful samples", countSamples(track.doubts) || undefined),
    ...track.doubts.map(doubtLine),
  ];
  return ["", `Track ${twoDigits(track.number)}`, ...lines.map((line) => `  ${line}`)];
}

/** The record of a rip, for people. */
export function formatRipLog(result: RipResult, toc: Toc, source: string, date: Date): string {
  const { ids, album, tracks, warnings } = result;
  const lines = [
    `Discwire ${VERSION} rip log`,
    "",
    ...field("Date", date.toISOString()),
    ...field("Source", source),
    ...field("Read offset", result.offset),
    ...field("Album", album?.title),
    ...field("Artist", album?.artist),
    ...field("Titles from", album && [album.source, album.id].filter(Boolean).join(" ")),
    ...field("CDDB id", ids.cddb),
    ...field("MusicBrainz id", ids.musicBrainz),
    ...field("AccurateRip id", ids.accurateRip),
    ...field("Catalogue number", toc.mcn),
    ...["", "Table of contents (track, type, first sector, length)", ...toc.tracks.map(tocLine)],
    ...tracks.flatMap(trackLines),
    ...(warnings.length > 0 ? ["", "Warnings", ...warnings.map(({ message }) => `  ${message}`)] : []),
    "",
    result.ok
      ? "No sample is in doubt."
      : `${countSamples(tracks.flatMap(({ doubts }) => doubts))} samples are in doubt.`,
  ];
  return lines.map((line) => `${printable(line)}\n`).join("");
}
