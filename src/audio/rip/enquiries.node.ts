import { isDiscwireError } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import type { Disc, Toc } from "../../disc/index.js";
import { type AccurateRipEntries, lookUpAccurateRip } from "../accuraterip/database.js";
import { detectReadOffset } from "../accuraterip/offset.js";
import { type Album, albumFromCdText } from "../lookup/album.js";
import { lookUpCddbp } from "../lookup/cddbp.node.js";
import { lookUpGnudb } from "../lookup/gnudb.js";
import { lookUpMusicBrainz, musicBrainzAttachUrl } from "../lookup/musicbrainz.js";
import type { RipLookupOptions, RipOptions, TitleService } from "./types.js";

/** A rip does not depend on these, so a failure becomes a warning. */
async function orWarn<Result>(job: Promise<Result>, { onWarning }: WorkOptions): Promise<Result | undefined> {
  try {
    return await job;
  } catch (error) {
    if (!isDiscwireError(error)) throw error;
    onWarning?.({ code: error.code, message: [error.message, error.hint].filter(Boolean).join(" ") });
    return undefined;
  }
}

async function ask(service: TitleService, toc: Toc, lookup: RipLookupOptions, work: WorkOptions): Promise<Album[]> {
  const server = service === "gnudb" ? lookup.servers?.gnudb : lookup.servers?.musicBrainz;
  const options = { ...lookup, server, signal: work.signal };
  const lookUpCddb = server?.startsWith("cddbp:") ? lookUpCddbp : lookUpGnudb;
  const albums = await (service === "gnudb" ? lookUpCddb : lookUpMusicBrainz)(toc, options);
  if (albums.length === 0) {
    const remedy = service === "gnudb" ? "" : ` You can add it at ${await musicBrainzAttachUrl(toc, options)}`;
    work.onWarning?.({ code: "lookup-not-found", message: `The disc is not in ${service}.${remedy}` });
  }
  return albums;
}

/** The matches of each service in turn, up to the first that has an exact one. */
export async function findAlbums(toc: Toc, lookup: RipLookupOptions, work: WorkOptions): Promise<Album[]> {
  const albums: Album[] = [];
  for (const service of lookup.titles ?? []) {
    work.onProgress?.({ phase: "ask", item: service, done: 0, unit: "items" });
    albums.push(...((await orWarn(ask(service, toc, lookup, work), work)) ?? []));
    if (albums.some(({ approximate }) => !approximate)) break;
  }
  return albums;
}

export async function readAlbumText(disc: Disc, work: WorkOptions): Promise<Album | undefined> {
  const [block] = (await orWarn(disc.readText(work), work)) ?? [];
  return block && albumFromCdText(block);
}

/** The titles to use: the caller's, a look-up's, or the disc's own. An approximate match is used only if it is chosen. */
export async function chooseAlbum(disc: Disc, options: RipOptions): Promise<Album | undefined> {
  if (options.album) return options.album;
  const { match, lookup = {}, onWarning } = options;
  const albums = await findAlbums(disc.toc, lookup, options);
  const chosen = match === undefined ? albums.find(({ approximate }) => !approximate) : albums[match - 1];
  const advice = "See them with --list, and choose with --match.";
  if (chosen && match === undefined && albums.length > 1) {
    const message = `${albums.length} albums match, and "${chosen.title ?? ""}" is used. ${advice}`;
    onWarning?.({ code: "lookup-several", message });
  } else if (!chosen && albums.length > 0) {
    const fault = match === undefined ? "The matches are only approximate" : `There is no match ${match}`;
    onWarning?.({ code: "lookup-unused", message: `${fault}, so none is used. ${advice}` });
  }
  return chosen ?? (await readAlbumText(disc, options));
}

export async function findChecksums(toc: Toc, options: RipOptions): Promise<AccurateRipEntries | undefined> {
  const { checksums, lookup = {}, offset, signal } = options;
  if (checksums || !(lookup.accurateRip || offset === "auto")) return checksums;
  options.onProgress?.({ phase: "ask", item: "AccurateRip", done: 0, unit: "items" });
  return await orWarn(lookUpAccurateRip(toc, { ...lookup, server: lookup.servers?.accurateRip, signal }), options);
}

export async function chooseOffset(disc: Disc, entries: AccurateRipEntries, options: RipOptions): Promise<number> {
  const { offset = 0, onWarning } = options;
  if (offset !== "auto") return offset;
  const offsets = (await detectReadOffset(disc, entries, options)).map((match) => match.offset);
  if (offsets.length === 0) {
    onWarning?.({ code: "offset-unknown", message: "The read offset cannot be found from this disc, so 0 is used." });
  } else if (offsets.length > 1) {
    const message = `The offsets ${offsets.join(", ")} each fit a pressing of this disc; ${offsets[0]} is used.`;
    onWarning?.({ code: "offset-ambiguous", message });
  }
  return offsets[0] ?? 0;
}
