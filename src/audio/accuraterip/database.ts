import { DiscwireError, hex, u8, u32le } from "../../../protocol/index.js";
import { accurateRipId, isListedAsAudio, type Toc } from "../../disc/index.js";
import { type LookupOptions, request, serviceUrl, unexpectedStatus } from "../lookup/http.js";

export const ACCURATERIP_SERVER = "http://www.accuraterip.com/accuraterip";
const SERVICE = "AccurateRip";
const RECORD_HEADER_BYTES = 13;
const ENTRY_BYTES = 9;

/** One checksum that other people got for a track. @public */
export interface AccurateRipEntry {
  /** How many rips gave it. */
  readonly confidence: number;
  /** Either v1 or v2; the database does not say which. */
  readonly checksum: number;
  /** The v1 checksum of the track's sector 450, or 0. */
  readonly offsetChecksum: number;
}

/** What AccurateRip holds for a disc, by track number. A disc that is not listed has no keys. @public */
export type AccurateRipEntries = Readonly<Record<number, readonly AccurateRipEntry[]>>;

export function accurateRipPath(toc: Toc): string {
  const id = accurateRipId(toc);
  const firstId = id.split("-")[1]!;
  return `/${firstId[7]}/${firstId[6]}/${firstId[5]}/dBAR-${id}.bin`;
}

/** The entries of each record, in order. Every record must be whole and be about the disc `id`. */
export function parseAccurateRip(reply: Uint8Array, id: string): AccurateRipEntry[][] {
  const records: AccurateRipEntry[][] = [];
  for (let at = 0; at < reply.length; ) {
    const count = u8(reply, at);
    const entries = at + RECORD_HEADER_BYTES;
    const end = entries + count * ENTRY_BYTES;
    const ids = end <= reply.length ? [1, 5, 9].map((field) => hex(u32le(reply, at + field), 8)) : [];
    if ([String(count).padStart(3, "0"), ...ids].join("-") !== id) {
      throw new DiscwireError("lookup-bad-reply", `${SERVICE}'s reply is not a list of checksums for this disc.`, {
        hint: "A proxy or a sign-in page may have answered in its place.",
      });
    }
    records.push(
      Array.from({ length: count }, (_, slot) => entries + slot * ENTRY_BYTES).map((entry) => ({
        confidence: u8(reply, entry),
        checksum: u32le(reply, entry + 1),
        offsetChecksum: u32le(reply, entry + 5),
      })),
    );
    at = end;
  }
  return records;
}

/**
 * A record has one slot for each audio track, but the slots follow all the tracks: a data track wastes one, and a last
 * track then has none. That is known only of data that comes first. A record that fills a data track's slot must be
 * counting the audio tracks alone, and is read so.
 */
export function entriesByTrack(records: readonly AccurateRipEntry[][], { tracks }: Toc): AccurateRipEntries {
  const entries: Record<number, AccurateRipEntry[]> = {};
  for (const record of records) {
    const skipsData = record.some(({ confidence }, slot) => confidence > 0 && !isListedAsAudio(tracks[slot]!));
    const owners = skipsData ? tracks.filter(isListedAsAudio) : tracks;
    for (const [slot, entry] of record.entries()) {
      if (entry.confidence === 0) continue;
      const { number } = owners[slot]!;
      entries[number] ??= [];
      entries[number].push(entry);
    }
  }
  return entries;
}

/** Fetches other people's checksums for a disc. Access to the public server is subject to its owner's terms. @public */
export async function lookUpAccurateRip(toc: Toc, options: LookupOptions = {}): Promise<AccurateRipEntries> {
  const url = serviceUrl(SERVICE, options.server ?? ACCURATERIP_SERVER, accurateRipPath(toc));
  const { status, body } = await request(SERVICE, url, options);
  if (status === 404) return {};
  if (status !== 200) throw unexpectedStatus(SERVICE, status);
  return entriesByTrack(parseAccurateRip(body, accurateRipId(toc)), toc);
}
