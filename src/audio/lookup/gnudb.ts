import { DiscwireError } from "../../../protocol/index.js";
import { decodeUtf8OrLatin1 } from "../../core/index.js";
import { cddbId, cddbLayout, type Toc } from "../../disc/index.js";
import { type Album, titleLine } from "./album.js";
import { albumFromCddb, cddbFields } from "./cddb-entry.js";
import { clientOf, type LookupOptions, request, serviceUrl, unexpectedStatus } from "./http.js";

export const GNUDB_SERVER = "http://gnudb.gnudb.org/~cddb/cddb.cgi";
export const GNUDB = "gnudb";
const MOST_MATCHES = 10;
const Code = { oneMatch: 200, noMatch: 202, listFollows: 210, inexactMatches: 211, noEntry: 401 } as const;
const REFUSAL_CODES: readonly number[] = [409, 431, 432, 433, 434, 500];
/** No real album names the database or quotes its errors. */
const NOTICE = /unknown\s+application|gnudb/i;

/** An album from gnudb or another CDDB server. @public */
export interface GnudbAlbum extends Album {
  /** The entry as the server sent it, in xmcd format. */
  readonly entry: string;
}

export interface CddbReply {
  readonly code: number;
  readonly text: string;
  /** The lines of a list, without the closing dot. */
  readonly lines: readonly string[];
}

export type CddbExchange = (command: string) => Promise<CddbReply>;

/** Whether more lines follow this first line, up to a dot. */
export const opensList = (line: string): boolean => /^\d1\d\b/.test(line);

export function parseCddbReply(bytes: Uint8Array): CddbReply {
  // Old entries are Latin-1 whatever the protocol level.
  const [first = "", ...rest] = decodeUtf8OrLatin1(bytes).split(/\r?\n/);
  const end = opensList(first) ? rest.indexOf(".") : 0;
  if (!/^\d{3}\b/.test(first) || end < 0) {
    const fault = end < 0 ? "is cut short" : "does not start with a status code";
    throw new DiscwireError("lookup-bad-reply", `${GNUDB}'s reply ${fault}.`);
  }
  return { code: Number(first.slice(0, 3)), text: first.slice(4), lines: rest.slice(0, end) };
}

function refusal(text: string): DiscwireError {
  return new DiscwireError(
    "lookup-refused",
    `${GNUDB} refused the request: "${titleLine(text)?.slice(0, 200) ?? ""}".`,
    {
      hint: "It answers only a real e-mail address and a client that is registered with it. MusicBrainz needs no registration.",
    },
  );
}

export function cddbFailure({ code, text }: CddbReply): DiscwireError {
  if (REFUSAL_CODES.includes(code)) return refusal(`${code} ${text}`);
  return new DiscwireError("lookup-failed", `${GNUDB} answered "${code} ${titleLine(text) ?? ""}".`, {
    details: { code },
  });
}

/** User, host, client and version. The first two are the halves of the caller's own e-mail address. */
export function cddbHello(options: LookupOptions): string {
  const [, user, host] = /^([!-?A-~]{1,64})@([\w.-]{1,200})$/.exec(options.contact ?? "") ?? [];
  if (user) return [user, host, ...clientOf(options)].join(" ");
  throw new DiscwireError("lookup-needs-contact", `${GNUDB} requires your e-mail address.`, {
    hint: "Set `contact`.",
  });
}

async function readMatch(exchange: CddbExchange, match: string, toc: Toc): Promise<GnudbAlbum | undefined> {
  const [, category, id] = /^([\w-]+) ([\da-f]+)(?: |$)/i.exec(match) ?? [];
  if (!id) throw new DiscwireError("lookup-bad-reply", `${GNUDB} sent a match without a category and an id.`);
  const reply = await exchange(`cddb read ${category} ${id}`);
  if (reply.code === Code.noEntry) return undefined;
  if (reply.code !== Code.listFollows) throw cddbFailure(reply);
  const titles = Array.from(cddbFields(reply.lines)).filter(([key]) => key.includes("TITLE"));
  const allNames = titles.map(([, value]) => value).join(" ");
  if (NOTICE.test(allNames)) throw refusal(allNames);
  const album = albumFromCddb(reply.lines, toc);
  return album && { ...album, id: `${category}/${id}`, entry: `${reply.lines.join("\n")}\n` };
}

/** Queries for a disc and reads its matches, over either transport. */
export async function queryCddb(exchange: CddbExchange, toc: Toc): Promise<GnudbAlbum[]> {
  const { offsets, seconds } = cddbLayout(toc);
  const reply = await exchange(`cddb query ${cddbId(toc)} ${offsets.length} ${offsets.join(" ")} ${seconds}`);
  if (reply.code === Code.noMatch) return [];
  const inexact = reply.code === Code.inexactMatches;
  if (!inexact && reply.code !== Code.oneMatch && reply.code !== Code.listFollows) throw cddbFailure(reply);
  const matches = reply.code === Code.oneMatch ? [reply.text] : reply.lines;
  const notice = matches.find((match) => NOTICE.test(match));
  if (notice) throw refusal(notice);
  const albums: GnudbAlbum[] = [];
  for (const match of matches.slice(0, MOST_MATCHES)) {
    const album = await readMatch(exchange, match, toc);
    if (album) albums.push({ ...album, approximate: inexact || album.approximate });
  }
  return albums.sort((left, right) => Number(left.approximate) - Number(right.approximate));
}

/**
 * A disc's entries in gnudb over HTTP, exact matches first; none if it is unknown. `contact` must be an e-mail address.
 * @public
 */
export async function lookUpGnudb(toc: Toc, options: LookupOptions): Promise<GnudbAlbum[]> {
  const hello = cddbHello(options);
  return await queryCddb(async (command) => {
    const url = serviceUrl(GNUDB, options.server ?? GNUDB_SERVER);
    url.search = new URLSearchParams({ cmd: command, hello, proto: "6" }).toString();
    const { status, body } = await request(GNUDB, url, options);
    if (status !== 200) throw unexpectedStatus(GNUDB, status);
    return parseCddbReply(body);
  }, toc);
}
