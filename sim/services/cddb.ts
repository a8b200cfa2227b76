import type { Album } from "../../src/audio/index.js";
import { cddbId, cddbLayout, type Toc } from "../../src/disc/index.js";
import type { LookupServiceOptions } from "./catalog.js";

const CATEGORIES = "rock misc jazz blues classical country folk newage reggae soundtrack data".split(" ");
const NOTICE = "500 Unknown application, developer email for discwire";
const VALUE_CHARACTERS = 60;

type Names = Omit<Album, "source">;

export const cddbLines = (...lines: string[]): string => lines.map((line) => `${line}\r\n`).join("");

const escaped = (text: string): string => text.replaceAll("\\", "\\\\").replace(/\r?\n|\r/g, "\\n");
const credit = (names: { artist?: string; title?: string }): string =>
  [names.artist, names.title ?? ""].filter((part) => part !== undefined).join(" / ");

/** A long value goes over several lines with the same key. */
function field(key: string, value = ""): string[] {
  const pieces = escaped(value).match(new RegExp(`.{1,${VALUE_CHARACTERS}}`, "gsu")) ?? [""];
  return pieces.map((piece) => `${key}=${piece}`);
}

function entryLines(toc: Toc, album: Names): string[] {
  const { offsets, seconds } = cddbLayout(toc);
  return [
    ...["# xmcd", "#", "# Track frame offsets:", ...offsets.map((offset) => `#\t${offset}`)],
    ...["#", `# Disc length: ${seconds} seconds`, "#", `DISCID=${cddbId(toc)}`],
    ...[...field("DTITLE", credit(album)), ...field("DYEAR", album.date?.slice(0, 4)), ...field("DGENRE", album.genre)],
    ...toc.tracks.flatMap(({ number }, slot) => field(`TTITLE${slot}`, credit(album.tracks[number] ?? {}))),
    ...["EXTD=", ...toc.tracks.map((_, slot) => `EXTT${slot}=`), "PLAYORDER="],
  ];
}

function listed({ discs = [] }: LookupServiceOptions, id: string): { toc: Toc; album: Names }[] {
  const matching = discs.filter(({ toc }) => cddbId(toc) === id);
  return matching
    .flatMap(({ toc, albums = [] }) => albums.map((album) => ({ toc, album })))
    .slice(0, CATEGORIES.length);
}

function query(options: LookupServiceOptions, [id = "", count, ...numbers]: readonly string[]): string {
  if (numbers.length !== Number(count) + 1) return cddbLines("500 Command syntax error.");
  if (options.gnudbRefusal === "match") return cddbLines("210 Found exact matches", `data ${id} ${NOTICE}`, ".");
  if (options.gnudbRefusal === "album") return cddbLines(`200 data ${id} Notice / Please read`);
  const found = listed(options, id);
  const matches = found.map(({ album }, slot) => `${CATEGORIES[slot]} ${id} ${escaped(credit(album))}`);
  if (matches.length === 0) return cddbLines(`202 No match for disc ID ${id}.`);
  if (found.every(({ album }) => album.approximate)) return cddbLines("211 Found inexact matches", ...matches, ".");
  return matches.length === 1 ? cddbLines(`200 ${matches[0]}`) : cddbLines("210 Found exact matches", ...matches, ".");
}

function read(options: LookupServiceOptions, [category = "", id = ""]: readonly string[]): string {
  const opening = `210 ${category} ${id} CD database entry follows`;
  if (options.gnudbRefusal === "album") {
    const words = ["Please register", "this program", "at gnudb.org"].map((word, slot) => `TTITLE${slot}=${word}`);
    return cddbLines(opening, "# xmcd", "DTITLE=Notice / Please read", ...words, ".");
  }
  const found = listed(options, id)[CATEGORIES.indexOf(category)];
  if (!found) return cddbLines(`401 ${category} ${id} No such CD entry in database.`);
  return cddbLines(opening, ...entryLines(found.toc, found.album), ".");
}

/** The reply to a query or a read, from a client that has said `hello`. */
export function answerCddb(options: LookupServiceOptions, command: string, hello: string): string {
  if (hello.split(" ").length !== 4) return cddbLines("409 No handshake.");
  if (options.gnudbRefusal === "status") return cddbLines(NOTICE);
  const [family, verb, ...words] = command.split(" ");
  if (family === "cddb" && verb === "query") return query(options, words);
  return family === "cddb" && verb === "read" ? read(options, words) : cddbLines("500 Unrecognized command.");
}
