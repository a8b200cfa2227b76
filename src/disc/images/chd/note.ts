// What a disc has that CHD has no field for, kept in a metadata entry of Discwire's own. It is not among the hashed
// entries, so the file's SHA-1s stay chdman's, and other readers pass over it.
import { crc32, decodeLatin1, encodeLatin1, hex, isDiscwireError } from "../../../../protocol/index.js";
import type { WorkOptions } from "../../../core/index.js";
import type { CdTextBlock, CdTextFields, Toc } from "../../disc.js";
import { isIsrc, isMcn } from "../../subcode.js";
import { controlOf, flagsOfControl } from "../../toc.js";
import type { ImageParts } from "../image-disc.js";
import { finishToc, type TrackDraft } from "../layout.js";
import { type MetadataEntry, NOTE_TAG } from "./metadata.js";

/** What a note describes. */
export type NotedDisc = Pick<ImageParts, "toc" | "text" | "remarks">;

/** Version 1 of the note. The entry is the CRC-32 of its JSON in eight hexadecimal digits, a space, the JSON and a NUL. */
export interface Note extends Pick<Toc, "discType" | "mcn">, Pick<NotedDisc, "text" | "remarks"> {
  readonly version: number;
  readonly tracks: readonly {
    readonly number: number;
    /** On a GD-ROM, the track list makes this part of the track before. */
    readonly pregap: number;
    /** Index 2 and up, counted from index 1. */
    readonly indexes: readonly number[];
    readonly control: number;
    readonly isrc?: string;
  }[];
}

const VERSION = 1;
const CRC_DIGITS = 8;
const TEXT_FIELDS = ["title", "performer", "songwriter", "composer", "arranger", "message", "code"] as const;

export function noteOf({ toc, text = [], remarks = {} }: NotedDisc): Note {
  const tracks = toc.tracks.map((track) => {
    const { number, pregap, isrc } = track;
    return {
      number,
      pregap,
      indexes: track.indexes.map((index) => index - track.start),
      control: controlOf(track),
      isrc,
    };
  });
  return { version: VERSION, discType: toc.discType, mcn: toc.mcn, tracks, text, remarks };
}

export function noteEntry(note: Note): MetadataEntry {
  // In ASCII, since chdman prints the entry.
  const json = JSON.stringify(note).replace(/[^ -~]/g, (unit) => `\\u${hex(unit.charCodeAt(0), 4)}`);
  const content = encodeLatin1(`${hex(crc32(encodeLatin1(json)), CRC_DIGITS)} ${json}\0`);
  return { tag: encodeLatin1(NOTE_TAG), isHashed: false, content };
}

// A note comes from a file, so each value is taken only if it is of the right kind.
const textIn = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
const byteIn = (value: unknown): number | undefined => (typeof value === "number" ? value & 0xff : undefined);
const defined = <Fields extends object>(fields: Fields): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
const fieldsIn = (fields: CdTextFields): CdTextFields =>
  defined(Object.fromEntries(TEXT_FIELDS.map((name) => [name, textIn(fields[name])])));

function blockIn(block: CdTextBlock): CdTextBlock {
  return defined({
    language: byteIn(block.language) ?? 0,
    encoding: block.encoding === "ascii" || block.encoding === "ms-jis" ? block.encoding : "latin1",
    disc: fieldsIn(block.disc),
    tracks: Object.fromEntries(Object.entries(block.tracks).map(([number, own]) => [Number(number), fieldsIn(own)])),
    discId: textIn(block.discId),
    genreCode: Number.isInteger(block.genreCode) ? block.genreCode : undefined,
    genre: textIn(block.genre),
  });
}

function notedToc({ name, toc }: ImageParts, note: Note): Toc {
  if (note.tracks.length !== toc.tracks.length) throw new RangeError("The note is for other tracks.");
  const pregapOf = (at: number): number => (toc.medium === "gd-rom" ? note : toc).tracks[at]!.pregap;
  const drafts = toc.tracks.map((track, at): TrackDraft => {
    const { number, indexes, control, isrc = "" } = note.tracks[at]!;
    const next = toc.tracks[at + 1];
    return {
      ...track,
      number,
      pregap: pregapOf(at),
      sectors: next?.session === track.session ? next.start - pregapOf(at + 1) - track.start : track.sectors,
      indexes: indexes.map((index) => track.start + index),
      flags: flagsOfControl(control),
      isrc: isIsrc(isrc) ? textIn(isrc) : undefined,
    };
  });
  const discType = note.discType === "cd-i" || note.discType === "xa" ? note.discType : "cd";
  return finishToc(name, drafts, { ...toc, discType, mcn: isMcn(note.mcn ?? "") ? textIn(note.mcn) : undefined });
}

/** Undefined for a note that is damaged, or of a later version. */
function readNote(parts: ImageParts, { content }: MetadataEntry): NotedDisc | undefined {
  const json = content.subarray(CRC_DIGITS + 1, -1);
  if (Number.parseInt(decodeLatin1(content.subarray(0, CRC_DIGITS)), 16) !== crc32(json)) return undefined;
  try {
    const note: Note = JSON.parse(decodeLatin1(json));
    if (note.version !== VERSION) return undefined;
    const remarks = Object.entries(note.remarks ?? {}).filter(([, value]) => textIn(value) !== undefined);
    return { toc: notedToc(parts, note), text: note.text?.map(blockIn), remarks: Object.fromEntries(remarks) };
  } catch (error) {
    const isMalformed = [SyntaxError, TypeError, RangeError].some((kind) => error instanceof kind);
    if (isMalformed || isDiscwireError(error)) return undefined;
    throw error;
  }
}

/** The disc with what its note adds, if it has one. */
export function withNote(
  parts: ImageParts,
  metadata: readonly MetadataEntry[],
  { onWarning }: WorkOptions,
): ImageParts {
  const entry = metadata.find(({ tag }) => decodeLatin1(tag) === NOTE_TAG);
  const noted = entry && readNote(parts, entry);
  if (!entry || noted) return { ...parts, ...noted };
  onWarning?.({
    code: "chd-note-unread",
    message: `The note of flags, codes and titles in ${parts.name} is damaged or from a later Discwire, and is left out.`,
  });
  return { ...parts, extras: [...(parts.extras ?? []), "a note that cannot be read"] };
}
