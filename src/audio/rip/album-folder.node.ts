import { existsSync, readdirSync } from "node:fs";
import { extname, join } from "node:path";
import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import { foldName, plural, type WorkOptions } from "../../core/index.js";
import { type FileSet, fileSource, onFileSync } from "../../core/index.node.js";
import { SOUND_FORMATS, type SoundFormat } from "../files/encoder.js";
import { LOG_OPENING, type LoggedRip, parseRipLog } from "./log.js";
import { type AlbumFile, formatRipSheet, type NamedDisc, type RipPlan } from "./plan.js";
import { allSegments } from "./segments.js";
import { decideSuccession, type EarlierAlbum, type EarlierFile } from "./succession.js";

const LONGEST_TEXT_BYTES = 64 * 2 ** 20;
const OPENING_BYTES = 64;

interface FoundAlbum extends EarlierAlbum {
  readonly rips: readonly LoggedRip[];
  /** With those that have been deleted since. */
  readonly logged: readonly EarlierFile[];
}

/** Undefined for a file that is not there for this user, or that does not start with `opening`. */
async function readText(path: string, opening = /^/): Promise<string | undefined> {
  try {
    await using source = await fileSource(path);
    const textOf = async (bytes: number): Promise<string> => new TextDecoder().decode(await source.read(0, bytes));
    const isWanted =
      source.size <= LONGEST_TEXT_BYTES && opening.test(await textOf(Math.min(source.size, OPENING_BYTES)));
    return isWanted ? await textOf(source.size) : undefined;
  } catch (error) {
    if (isDiscwireError(error, "file-missing", "file-denied", "file-is-folder")) return undefined;
    throw error;
  }
}

const formatOf = (name: string): SoundFormat | undefined =>
  SOUND_FORMATS.find((format) => extname(name) === `.${format}`);

/** The files of a log. Where a track was ripped twice, the later rip counts. */
function filesOf(rips: readonly LoggedRip[]): EarlierFile[] {
  const tracks = [...new Map(rips.flatMap((rip) => [...rip.files]))];
  const names = [...new Set(tracks.map(([, name]) => name))].filter(formatOf);
  return names.map((name) => ({ name, tracks: tracks.filter(([, file]) => file === name).map(([number]) => number) }));
}

async function albumsIn(folder: string, { ids }: NamedDisc, wanted: readonly string[]): Promise<FoundAlbum[]> {
  const entries = onFileSync("write in", folder, () => readdirSync(folder, { withFileTypes: true }));
  const present = entries.filter((entry) => entry.isFile()).map(({ name }) => name);
  // Where the disk ignores case, an old name and a new one may be the same file.
  const aliases = wanted.filter((name) => !present.includes(name) && existsSync(join(folder, name)));
  const known = (name: string): string => aliases.find((alias) => foldName(alias) === foldName(name)) ?? name;
  const isSame = (rip: LoggedRip): boolean =>
    rip.ids.cddb === ids.cddb && (rip.ids.musicBrainz === ids.musicBrainz || rip.ids.accurateRip === ids.accurateRip);
  const albums: FoundAlbum[] = [];
  for (const log of present.filter((name) => name.endsWith(".log"))) {
    const rips = parseRipLog((await readText(join(folder, log), LOG_OPENING)) ?? "");
    if (rips.length === 0) continue;
    const logged = filesOf(rips);
    const files = logged
      .filter(({ name }) => present.includes(name))
      .map((file) => ({ ...file, name: known(file.name) }));
    const cue = known(log.replace(/log$/, "cue"));
    albums.push({ log: known(log), cue, isSameDisc: rips.every(isSame), files, logged, rips });
  }
  return albums;
}

function placed(files: readonly EarlierFile[], { toc }: NamedDisc, sheet = ""): AlbumFile[] {
  return files.flatMap(({ name, tracks }) => {
    const own = allSegments(toc).filter(({ number }) => tracks.includes(number));
    const format = sheet.includes(`"${name}" MOTOROLA`) ? "raw-be" : formatOf(name)!;
    return own.length > 0 ? [{ name, format, start: own[0]!.start, end: own.at(-1)!.end }] : [];
  });
}

/** What a rip takes over from its folder. */
export interface Inheritance {
  /** The files of earlier rips that go, unless the new one writes them. */
  readonly going: readonly string[];
  /** Other tracks of this disc, for the new sheet. */
  readonly kept: readonly AlbumFile[];
  /** What the old log says of those tracks, to go before the new log. */
  readonly keptLog: string;
}

function explainReplacing(error: unknown, going: readonly string[]): unknown {
  if (!isDiscwireError(error, "file-exists") || !error.details.forceHelps || going.length === 0) return error;
  const message = `${error.message} This rip would replace ${plural(going.length, "file")} of an earlier one.`;
  return new DiscwireError(error.code, message, { hint: error.hint, details: error.details });
}

/** Rejects unless the planned files can take their place in the folder, as one album with what stays. */
export async function claimAlbum(
  set: FileSet,
  plan: RipPlan & { readonly tracks: readonly number[]; readonly isWhole: boolean },
  named: NamedDisc,
  { onWarning }: WorkOptions,
): Promise<Inheritance> {
  const { cue, log } = plan;
  const sounds = plan.files.map(({ name }) => name);
  const albums = await albumsIn(set.folder, named, [...sounds, log, cue]);
  const { going, kept, unlisted } = decideSuccession(albums, { ...plan, files: sounds });
  // This first claim fails only where `force` would not help, as for the source itself. The sheet takes its place last.
  set.claim([...going, ...sounds, log, cue], { replace: true });
  const own = albums.find((album) => album.log === log);
  const sheet = own && kept.length > 0 ? await readText(join(set.folder, cue)) : undefined;
  // Adding tracks loses nothing, unless the user has edited the sheet.
  const isOnlyAdding =
    own !== undefined &&
    kept.length > 0 &&
    unlisted.length === 0 &&
    (sheet === undefined ||
      [own.logged, own.files].some((files) => formatRipSheet(placed(files, named, sheet), named) === sheet));
  try {
    set.claim([...sounds, ...going, ...(isOnlyAdding ? [] : [log, cue])], { replace: false });
  } catch (error) {
    throw explainReplacing(error, going);
  }
  if (unlisted.length > 0) {
    const message = `${unlisted.join(", ")} holds more than this rip replaces. It stays, but the new sheet and log leave it out.`;
    onWarning?.({ code: "album-unlisted", message });
  }
  const isStillTrue = ({ files }: LoggedRip): boolean =>
    kept.some(({ name, tracks }) => files.get(tracks[0]!) === name);
  const keptLog = (own?.rips ?? []).filter(isStillTrue).map(({ text }) => `${text}\n\n`);
  return { going, kept: placed(kept, named, sheet), keptLog: keptLog.join("") };
}
