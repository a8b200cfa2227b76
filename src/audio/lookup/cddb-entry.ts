import { cddbLayout, SECTORS_PER_SECOND, type Toc } from "../../disc/index.js";
import { type Album, type AlbumTrack, titleLine } from "./album.js";

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", "\\": "\\" };
const SEPARATOR = " / ";
/** Pressings of one master differ by less than this; unrelated discs that share an id differ by more. */
const SAME_LAYOUT_SECTORS = 2 * SECTORS_PER_SECOND;

/** The `KEY=value` lines of an entry. An escape may straddle two lines, so values are joined first. */
export function cddbFields(lines: readonly string[]): Map<string, string> {
  const joined = new Map<string, string>();
  for (const line of lines) {
    const [, key, value] = /^([A-Z]+\d*)=(.*)$/s.exec(line) ?? [];
    if (key) joined.set(key, (joined.get(key) ?? "") + value);
  }
  const plain = (value: string): string => value.replace(/\\([nt\\])/g, (_, letter: string) => ESCAPES[letter]!);
  return new Map(Array.from(joined, ([key, value]) => [key, plain(value)]));
}

function splitCredit(text: string): AlbumTrack {
  const at = text.indexOf(SEPARATOR);
  if (at < 0) return { title: titleLine(text) };
  return { artist: titleLine(text.slice(0, at)), title: titleLine(text.slice(at + SEPARATOR.length)) };
}

function hasOtherLayout(lines: readonly string[], toc: Toc): boolean {
  const theirs = lines.flatMap((line) => /^#\s+(\d+)\s*$/.exec(line)?.slice(1) ?? []).map(Number);
  const ours = cddbLayout(toc).offsets;
  if (theirs.length < ours.length) return false;
  return ours.some((offset, slot) => Math.abs(offset - ours[0]! - (theirs[slot]! - theirs[0]!)) > SAME_LAYOUT_SECTORS);
}

/** The names in an entry, or nothing if it is about a disc with another number of tracks. */
export function albumFromCddb(lines: readonly string[], toc: Toc): Album | undefined {
  const fields = cddbFields(lines);
  const titles = toc.tracks.map((_, slot) => fields.get(`TTITLE${slot}`));
  if (titles.includes(undefined) || fields.has(`TTITLE${titles.length}`)) return undefined;
  const disc = splitCredit(fields.get("DTITLE") ?? "");
  // On an ordinary album a slash belongs to the title, as in a medley.
  const compilation = /^various\b/i.test(disc.artist ?? "") || titles.every((title) => title!.includes(SEPARATOR));
  const trackOf = (title: string): AlbumTrack => (compilation ? splitCredit(title) : { title: titleLine(title) });
  return {
    source: "gnudb",
    approximate: hasOtherLayout(lines, toc),
    title: disc.title,
    artist: disc.artist ?? disc.title,
    date: titleLine(fields.get("DYEAR")),
    genre: titleLine(fields.get("DGENRE")),
    tracks: Object.fromEntries(toc.tracks.map(({ number }, slot) => [number, trackOf(titles[slot]!)])),
  };
}
