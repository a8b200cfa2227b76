// Decides what a rip does to the albums that are already in its folder. An album is a log that Discwire wrote, the
// sheet beside it, and the sound files that the log names. Nothing else is ever removed.
import { DiscwireError } from "../../../protocol/index.js";

export interface EarlierFile {
  readonly name: string;
  readonly tracks: readonly number[];
}

export interface EarlierAlbum {
  readonly log: string;
  readonly cue: string;
  readonly isSameDisc: boolean;
  /** Those that are still there. */
  readonly files: readonly EarlierFile[];
}

export interface NewAlbum {
  readonly log: string;
  readonly files: readonly string[];
  readonly tracks: readonly number[];
  /** No choice of tracks was made. */
  readonly isWhole: boolean;
}

export interface Succession {
  /** Files that are replaced, or else removed. */
  readonly going: string[];
  /** Other tracks of the same disc, which the new sheet and log take in. */
  readonly kept: EarlierFile[];
  /** Files of the same disc that the new rip covers only in part. They stay, but no sheet can name both. */
  readonly unlisted: string[];
}

/**
 * An album under another name is in the way only where names collide. Two unrelated albums can share one, such as
 * "01 - Intro", so it is replaced only if the new one plainly takes its place.
 */
function isReplaced(old: EarlierAlbum, next: NewAlbum): boolean {
  const hit = old.files.filter(({ name }) => next.files.includes(name));
  if (hit.length === 0) return false;
  if (hit.length === old.files.length) return true;
  if (next.isWhole && (old.isSameDisc || hit.length === next.files.length)) return true;
  throw new DiscwireError("file-exists", `${hit[0]!.name} is one of the tracks of the album in ${old.log}.`, {
    hint: "Choose another folder, or other names for the tracks.",
    details: { path: hit[0]!.name, album: old.log },
  });
}

export function decideSuccession(earlier: readonly EarlierAlbum[], next: NewAlbum): Succession {
  const { going, kept, unlisted }: Succession = { going: [], kept: [], unlisted: [] };
  for (const old of earlier) {
    if (old.log !== next.log) {
      if (isReplaced(old, next)) going.push(...old.files.map(({ name }) => name), old.log, old.cue);
      continue;
    }
    for (const file of old.files) {
      const again = file.tracks.filter((track) => next.tracks.includes(track)).length;
      if (!old.isSameDisc || next.files.includes(file.name) || again === file.tracks.length) going.push(file.name);
      else if (again === 0) kept.push(file);
      else unlisted.push(file.name);
    }
  }
  return { going, kept, unlisted };
}
