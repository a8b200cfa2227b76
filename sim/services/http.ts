import type { Album } from "../../src/audio/index.js";
import { isAudio, musicBrainzId, type Toc } from "../../src/disc/index.js";
import type { ListedDisc, LookupServiceOptions } from "./catalog.js";
import { answerCddb } from "./cddb.js";
import { answerAccurateRip } from "./checksums.js";
import { answerCtdb } from "./ctdb.js";

const IDENTIFIED = /^\S+\/\S+ \( \S+ \)$/;

const artistCredit = (name: string | undefined): object[] => (name ? [{ name, joinphrase: "", artist: { name } }] : []);

function release(toc: Toc, id: string, album: Omit<Album, "source">): object {
  const tracks = toc.tracks.filter(isAudio).map(({ number }, slot) => {
    const { title = "", artist = album.artist, recordingId } = album.tracks[number] ?? {};
    return { position: slot + 1, title, "artist-credit": artistCredit(artist), recording: { id: recordingId, title } };
  });
  const { discNumber = 1, discCount = discNumber } = album;
  const media = Array.from({ length: discCount }, (_, slot) => {
    const holdsDisc = slot + 1 === discNumber;
    const discs = holdsDisc && !album.approximate ? [{ id }] : [];
    return { position: slot + 1, format: "CD", discs, tracks: holdsDisc ? tracks : [] };
  });
  const { title, date, country } = album;
  return { id: album.id, title, date, country, "artist-credit": artistCredit(album.artist), media };
}

async function musicBrainz(discs: readonly ListedDisc[], id: string, userAgent: string): Promise<Response> {
  if (!IDENTIFIED.test(userAgent)) return Response.json({ error: "Identify your application." }, { status: 403 });
  if (!/^[\w.]{27}-$/.test(id)) return Response.json({ error: "Invalid discid." }, { status: 400 });
  for (const { toc, albums = [] } of discs) {
    if (albums.length === 0 || (await musicBrainzId(toc)) !== id) continue;
    return Response.json({ id, releases: albums.map((album) => release(toc, id, album)) });
  }
  return Response.json({ error: "Not Found" }, { status: 404 });
}

/** All the services as one function; the path tells them apart. */
export function lookupResponder(options: LookupServiceOptions): (request: Request) => Promise<Response> {
  const { discs = [], busyRequests = 0 } = options;
  let served = 0;
  return async (request) => {
    options.onRequest?.(request);
    if (served++ < busyRequests) return new Response("Busy", { status: 503, headers: { "Retry-After": "1" } });
    const { pathname, searchParams } = new URL(request.url);
    const [, discId] = /\/ws\/2\/discid\/(.*)$/.exec(pathname) ?? [];
    if (discId !== undefined) return await musicBrainz(discs, discId, request.headers.get("User-Agent") ?? "");
    if (/\/(lookup2\.php|parity\/\d+)$/.test(pathname)) return answerCtdb(discs, pathname, searchParams);
    const command = searchParams.get("cmd");
    if (command === null) return answerAccurateRip(options, pathname);
    return new Response(answerCddb(options, command, searchParams.get("hello") ?? ""));
  };
}
