import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import type { Warning, WorkOptions } from "../../core/index.js";
import { type Disc, type DiscIds, discIds, type Toc } from "../../disc/index.js";
import { type AccurateRipEntries, lookUpAccurateRip } from "../accuraterip/database.js";
import { detectReadOffset, isCommonOffset, type ReadOffsetMatch } from "../accuraterip/offset.js";
import { type CtdbEntry, lookUpCtdb } from "../ctdb/database.js";
import { type Album, albumFromCdText } from "../lookup/album.js";
import { lookUpCddbp } from "../lookup/cddbp.node.js";
import { lookUpGnudb } from "../lookup/gnudb.js";
import { lookUpMusicBrainz, musicBrainzAttachUrl } from "../lookup/musicbrainz.js";
import type { KnownRips } from "./checking.js";
import type { RipLookupOptions, RipOptions, TitleService } from "./types.js";

/** A rip does not depend on these, so a failure becomes a warning. */
async function orWarn<Result>(job: Promise<Result>, { onWarning }: WorkOptions): Promise<Result | undefined> {
  try {
    return await job;
  } catch (error) {
    if (!isDiscwireError(error)) throw error;
    onWarning?.({ code: error.code, message: error.message, hint: error.hint });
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
async function findAlbums(toc: Toc, lookup: RipLookupOptions, work: WorkOptions): Promise<Album[]> {
  const albums: Album[] = [];
  for (const service of lookup.titles ?? []) {
    work.onProgress?.({ phase: "ask", item: service, done: 0, unit: "items" });
    albums.push(...((await orWarn(ask(service, toc, lookup, work), work)) ?? []));
    if (albums.some(({ approximate }) => !approximate)) break;
  }
  return albums;
}

async function readAlbumText(disc: Disc, work: WorkOptions): Promise<Album | undefined> {
  const [block] = (await orWarn(disc.readText(work), work)) ?? [];
  return block && albumFromCdText(block);
}

/** The titles to use: the caller's, a look-up's, or the disc's own. An approximate match is used only if it is chosen. */
export async function chooseAlbum(disc: Disc, options: RipOptions): Promise<Album | undefined> {
  if (options.album) return options.album;
  const { match, lookup = {}, onWarning } = options;
  const albums = await findAlbums(disc.toc, lookup, options);
  const chosen = match === undefined ? albums.find(({ approximate }) => !approximate) : albums[match - 1];
  const hint = "See them with `listAlbums`, and set `match` to choose.";
  if (chosen && match === undefined && albums.length > 1) {
    const message = `${albums.length} albums match, and "${chosen.title ?? ""}" is used.`;
    onWarning?.({ code: "lookup-several", message, hint });
  } else if (!chosen && albums.length > 0) {
    const fault = match === undefined ? "The matches are only approximate" : `There is no match ${match}`;
    onWarning?.({ code: "lookup-unused", message: `${fault}, so none is used.`, hint });
  }
  return chosen ?? (await readAlbumText(disc, options));
}

/** Options of {@link listAlbums} and {@link findReadOffset}. @public */
export interface DiscEnquiryOptions extends WorkOptions {
  /** The services to ask, and where they are. */
  readonly lookup?: RipLookupOptions;
}

/** The names that a disc goes by. @public */
export interface AlbumListing {
  /** Worked out from the table of contents. */
  readonly ids: DiscIds;
  /** The titles on the disc itself, if it has any. */
  readonly cdText?: Album;
  /** What the services found. `RipOptions.match` counts these, from 1. */
  readonly matches: readonly Album[];
}

/** Gives a disc's ids and all the titles that a rip could use. A look-up that fails is a warning. @public */
export async function listAlbums(disc: Disc, options: DiscEnquiryOptions = {}): Promise<AlbumListing> {
  const matches = await findAlbums(disc.toc, options.lookup ?? {}, options);
  return { ids: await discIds(disc.toc), cdText: await readAlbumText(disc, options), matches };
}

function askAccurateRip(
  toc: Toc,
  { lookup = {}, signal, onProgress }: DiscEnquiryOptions,
): Promise<AccurateRipEntries> {
  onProgress?.({ phase: "ask", item: "AccurateRip", done: 0, unit: "items" });
  return lookUpAccurateRip(toc, { ...lookup, server: lookup.servers?.accurateRip, signal });
}

function askCtdb(toc: Toc, { lookup = {}, signal, onProgress }: DiscEnquiryOptions): Promise<CtdbEntry[]> {
  onProgress?.({ phase: "ask", item: "CTDB", done: 0, unit: "items" });
  return lookUpCtdb(toc, { ...lookup, server: lookup.servers?.ctdb, signal });
}

export async function findKnownRips(toc: Toc, options: RipOptions): Promise<KnownRips> {
  const { checksums, lookup = {}, offset } = options;
  const asksAccurateRip = !checksums && (lookup.accurateRip || offset === "auto");
  return {
    accurateRip: asksAccurateRip ? await orWarn(askAccurateRip(toc, options), options) : checksums,
    ctdb: lookup.ctdb ? await orWarn(askCtdb(toc, options), options) : undefined,
  };
}

/** What one disc says of a drive's read offset. @public */
export interface ReadOffsetFinding {
  /** The likeliest one, in samples. */
  readonly offset: number;
  /** Whether many drives have that offset. If not, it may well include the shift of a pressing. */
  readonly isCommon: boolean;
  /** Every offset that fits, likeliest first. */
  readonly matches: readonly ReadOffsetMatch[];
}

/**
 * Asks AccurateRip about a disc and finds the drive's read offset from it, or rejects with `offset-unknown`.
 * @public
 */
export async function findReadOffset(disc: Disc, options: DiscEnquiryOptions = {}): Promise<ReadOffsetFinding> {
  const entries = await askAccurateRip(disc.toc, options);
  const matches = await detectReadOffset(disc, entries, options);
  if (matches[0]) return { offset: matches[0].offset, isCommon: isCommonOffset(matches[0].offset), matches };
  const cause = Object.keys(entries).length > 0 ? "No offset makes this disc match" : "This disc is not in";
  throw new DiscwireError("offset-unknown", `${cause} AccurateRip.`, { hint: "Try a clean, popular disc." });
}

/** One disc cannot tell a drive's offset from its own pressing's shift, so an offset is never adopted without a word. */
function offsetWarning([offset, ...others]: readonly number[]): Warning | undefined {
  const hint = "Check it with a second disc, and then set `offset` to the number.";
  if (offset === undefined) {
    return { code: "offset-unknown", message: "The read offset cannot be found from this disc, so 0 is used." };
  }
  if (others.length > 0) {
    const message = `The offsets ${[offset, ...others].join(", ")} each fit a pressing of this disc; ${offset} is used.`;
    return { code: "offset-ambiguous", message, hint };
  }
  if (offset === 0) return undefined;
  const risk = isCommonOffset(offset)
    ? "Many drives have it, but it could also be the shift of another pressing."
    : "It is not a common one, so it may well include the shift of another pressing.";
  return { code: "offset-unproven", message: `The read offset ${offset} comes from this disc alone. ${risk}`, hint };
}

export async function chooseOffset(disc: Disc, entries: AccurateRipEntries, options: RipOptions): Promise<number> {
  const { offset = 0 } = options;
  if (offset !== "auto") return offset;
  const offsets = (await detectReadOffset(disc, entries, options)).map((match) => match.offset);
  const warning = offsetWarning(offsets);
  if (warning) options.onWarning?.(warning);
  return offsets[0] ?? 0;
}
