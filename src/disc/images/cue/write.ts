import { DiscwireError } from "../../../../protocol/index.js";
import { formatMsf, type Lba, sectorsToMsf } from "../../address.js";
import type { CdTextBlock, CdTextFields, Toc, Track } from "../../disc.js";
import { HIGH_DENSITY_START, trackBegin, trackEnd } from "../../toc.js";

/** A file of a cue sheet and the sectors that it holds. @public */
export interface CueSheetFile {
  /** As the sheet names it. */
  readonly name: string;
  /** `BINARY` unless given. FLAC files are `WAVE` too. */
  readonly type?: "BINARY" | "WAVE" | "AIFF" | "MOTOROLA";
  /** The address of the first sector that this entry covers. */
  readonly start: Lba;
  /** How many sectors it covers. */
  readonly sectors: number;
}

/** Options of {@link formatCueSheet}. @public */
export interface CueSheetOptions {
  /**
   * In address order; entries of one name follow each other in that file. A pregap that no file holds becomes `PREGAP`,
   * and a track whose start none holds is left out.
   */
  readonly files: readonly CueSheetFile[];
  /** Titles and names for the disc and its tracks. */
  readonly text?: CdTextBlock;
  /** The name of a file of CD-Text packs. */
  readonly textFile?: string;
  /** By track number: how many of its last sectors no file holds. They become `POSTGAP`. */
  readonly postgaps?: Readonly<Record<number, number>>;
  /** Written first, each as `REM NAME value`. */
  readonly remarks?: Readonly<Record<string, string>>;
}

const BREAKS = /[\p{Cc}\u2028\u2029]+/gu;
const TITLE_LINES = [
  ["title", "TITLE"],
  ["performer", "PERFORMER"],
  ["songwriter", "SONGWRITER"],
  ["composer", "REM COMPOSER"],
  ["arranger", "REM ARRANGER"],
  ["message", "REM MESSAGE"],
] as const;

const twoDigits = (value: number): string => String(value).padStart(2, "0");
const time = (sectors: number): string => formatMsf(sectorsToMsf(sectors));

/** A sheet has no escapes, so what would end the value or the line is replaced. */
const quote = (text: string): string => `"${text.replace(BREAKS, " ").replaceAll('"', "'")}"`;

function quoteName(name: string): string {
  if (quote(name) === `"${name}"`) return quote(name);
  throw new DiscwireError("bad-argument", `A cue sheet cannot name the file ${quote(name)}.`, {
    hint: "Choose a name without quotes or control characters.",
  });
}

function titleLines(fields: CdTextFields = {}): string[] {
  return TITLE_LINES.flatMap(([field, keyword]) => (fields[field] ? [`${keyword} ${quote(fields[field])}`] : []));
}

function trackLines(track: Track, toc: Toc, text: CdTextBlock | undefined): string[] {
  const modes = { audio: "AUDIO", mode1: "MODE1/2352", mode2: toc.discType === "cd-i" ? "CDI/2352" : "MODE2/2352" };
  const { copyPermitted, fourChannel, preEmphasis } = track.flags;
  const flags = [copyPermitted && "DCP", fourChannel && "4CH", preEmphasis && "PRE"].filter(Boolean);
  const details = [
    ...titleLines(text?.tracks[track.number]),
    ...(flags.length > 0 ? [`FLAGS ${flags.join(" ")}`] : []),
    ...(track.isrc ? [`ISRC ${track.isrc.replace(/\W/g, "")}`] : []),
  ];
  return [`  TRACK ${twoDigits(track.number)} ${modes[track.type]}`, ...details.map((line) => `    ${line}`)];
}

function headLines(toc: Toc, { text, textFile, remarks = {} }: CueSheetOptions): string[] {
  const remark = ([name, value]: [string, string]): string =>
    `REM ${name.replace(/[^\w-]/g, "_")} ${/^[\w.+-]+$/.test(value) ? value : quote(value)}`;
  return [
    ...Object.entries(remarks).map(remark),
    ...(toc.mcn ? [`CATALOG ${toc.mcn.replace(/\D/g, "")}`] : []),
    ...(textFile ? [`CDTEXTFILE ${quoteName(textFile)}`] : []),
    ...titleLines(text?.disc),
  ];
}

/** The text of a cue sheet for a disc's raw sectors, with CR LF line ends, as Redump writes them. @public */
export function formatCueSheet(toc: Toc, options: CueSheetOptions): string {
  const fileAt = (address: number): CueSheetFile | undefined =>
    options.files.find(({ start, sectors }) => address >= start && address < start + sectors);
  const timeIn = (file: CueSheetFile, address: number): string => {
    const earlier = options.files.filter(({ name, start }) => name === file.name && start < file.start);
    return time(earlier.reduce((total, { sectors }) => total + sectors, address - file.start));
  };
  const tracks = toc.tracks.filter((track) => fileAt(track.start));
  const lines = headLines(toc, options);
  let open: CueSheetFile | undefined;
  const enter = (file: CueSheetFile): void => {
    if (file.name !== open?.name) lines.push(`FILE ${quoteName(file.name)} ${file.type ?? "BINARY"}`);
    open = file;
  };
  for (const [at, track] of tracks.entries()) {
    const previous = tracks[at - 1];
    const firstFile = options.files.find(({ start, sectors }) => start + sectors > trackBegin(track))!;
    const stored = Math.max(trackBegin(track), firstFile.start);
    if (toc.medium === "gd-rom") {
      const area = track.start < HIGH_DENSITY_START ? "SINGLE" : "HIGH";
      if (track.session !== previous?.session) lines.push(`REM ${area}-DENSITY AREA`);
    } else if (track.session !== previous?.session && tracks[0]!.session !== tracks.at(-1)!.session) {
      if (previous && firstFile === open) lines.push(`REM LEAD-OUT ${timeIn(firstFile, trackEnd(previous))}`);
      lines.push(`REM SESSION ${twoDigits(track.session)}`);
    }
    enter(firstFile);
    lines.push(...trackLines(track, toc, options.text));
    if (stored > trackBegin(track)) lines.push(`    PREGAP ${time(stored - trackBegin(track))}`);
    for (const [number, address] of [stored, track.start, ...track.indexes].entries()) {
      const file = fileAt(address);
      if (!file || (number === 0 && stored === track.start)) continue;
      enter(file);
      lines.push(`    INDEX ${twoDigits(number)} ${timeIn(file, address)}`);
    }
    const postgap = options.postgaps?.[track.number];
    if (postgap) lines.push(`    POSTGAP ${time(postgap)}`);
  }
  return lines.map((line) => `${line}\r\n`).join("");
}
