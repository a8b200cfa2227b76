import { DiscwireError } from "../../../protocol/index.js";
import { isAudio, musicBrainzId, musicBrainzToc, type Toc } from "../../disc/index.js";
import { type Album, type AlbumTrack, titleLine } from "./album.js";
import { type LookupOptions, request, serviceUrl, unexpectedStatus } from "./http.js";

export const MUSICBRAINZ_SERVER = "https://musicbrainz.org";
const SERVICE = "MusicBrainz";

type Json = Readonly<Record<string, unknown>>;

const objectOf = (value: unknown): Json => (typeof value === "object" && value !== null ? (value as Json) : {});
const listOf = (value: unknown): Json[] => (Array.isArray(value) ? value.map(objectOf) : []);
const textOf = (value: unknown): string => (typeof value === "string" ? value : "");

function creditOf(owner: Json): string | undefined {
  const parts = listOf(owner["artist-credit"]).map(({ name, joinphrase }) => textOf(name) + textOf(joinphrase));
  return titleLine(parts.join(""));
}

function trackOf(track: Json): AlbumTrack {
  const recording = objectOf(track.recording);
  return {
    title: titleLine(track.title) ?? titleLine(recording.title),
    artist: creditOf(track) ?? creditOf(recording),
    recordingId: titleLine(recording.id),
  };
}

/** The track numbers that a medium's list stands for: a leading data track may be listed or left out. */
function numbersFor(medium: Json, toc: Toc): number[] | undefined {
  const [, last] = musicBrainzToc(toc);
  const all = toc.tracks.filter(({ number }) => number <= last);
  const count = listOf(medium.tracks).length;
  return [all, all.filter(isAudio)].find(({ length }) => length === count)?.map(({ number }) => number);
}

function albumsOf(release: Json, toc: Toc, id: string): Album[] {
  const media = listOf(release.media);
  const listing = media.filter((medium) => listOf(medium.discs).some((disc) => disc.id === id));
  return (listing.length > 0 ? listing : media).flatMap((medium): Album[] => {
    const numbers = numbersFor(medium, toc);
    if (!numbers) return [];
    const tracks = listOf(medium.tracks).map((track, slot) => [numbers[slot], trackOf(track)]);
    if (medium.pregap) tracks.push([0, trackOf(objectOf(medium.pregap))]);
    const album: Album = {
      source: "musicbrainz",
      id: titleLine(release.id),
      approximate: listing.length === 0,
      title: titleLine(release.title),
      artist: creditOf(release),
      date: titleLine(release.date),
      country: titleLine(release.country),
      discNumber: Number.isInteger(medium.position) ? Number(medium.position) : undefined,
      discCount: media.length,
      tracks: Object.fromEntries(tracks),
    };
    return [album];
  });
}

export function parseMusicBrainz(reply: Uint8Array, toc: Toc, id: string): Album[] {
  let releases: unknown;
  try {
    releases = objectOf(JSON.parse(new TextDecoder().decode(reply))).releases;
  } catch {
    releases = undefined;
  }
  if (!Array.isArray(releases)) throw new DiscwireError("lookup-bad-reply", `${SERVICE}'s reply lists no releases.`);
  const albums = listOf(releases).flatMap((release) => albumsOf(release, toc, id));
  return albums.sort((left, right) => Number(left.approximate) - Number(right.approximate));
}

/** The releases that hold a disc, exact matches first; none if it is unknown. `contact` is required. @public */
export async function lookUpMusicBrainz(toc: Toc, options: LookupOptions): Promise<Album[]> {
  const { contact, server = MUSICBRAINZ_SERVER } = options;
  if (!contact || !/^[!-'*-~]{3,200}$/.test(contact) || !/@|^https?:\/\//.test(contact)) {
    throw new DiscwireError("lookup-needs-contact", `${SERVICE} requires an e-mail or web address to contact you at.`, {
      hint: "Set `contact`.",
    });
  }
  const id = await musicBrainzId(toc);
  const url = serviceUrl(SERVICE, server, `/ws/2/discid/${id}`);
  url.search = `inc=recordings+artist-credits&fmt=json&cdstubs=no&toc=${musicBrainzToc(toc).join("+")}`;
  const { status, body } = await request(SERVICE, url, options, contact);
  if (status === 404) return [];
  if (status !== 200) throw unexpectedStatus(SERVICE, status);
  return parseMusicBrainz(body, toc, id);
}

/** The page where a user can add a disc that MusicBrainz does not know. */
export async function musicBrainzAttachUrl(
  toc: Toc,
  { server = MUSICBRAINZ_SERVER }: LookupOptions = {},
): Promise<string> {
  const layout = musicBrainzToc(toc);
  const url = serviceUrl(SERVICE, server, "/cdtoc/attach");
  url.search = `toc=${layout.join("+")}&tracks=${layout[1] - layout[0] + 1}&id=${await musicBrainzId(toc)}`;
  return url.href;
}
