import { DiscwireError, hex, u8, u32le } from "../../../protocol/index.js";
import { accurateRipId, isAudio, type Toc } from "../../disc/index.js";
import { type LookupOptions, request, serviceUrl, unexpectedStatus } from "../lookup/http.js";
import type { AccurateRipChecksums } from "./checksum.js";

export const ACCURATERIP_SERVER = "http://www.accuraterip.com/accuraterip";
const SERVICE = "AccurateRip";
const RECORD_HEADER_BYTES = 13;
const ENTRY_BYTES = 9;

/** One checksum that other people got for a track. */
export interface AccurateRipEntry {
  /** How many rips gave it. */
  readonly confidence: number;
  /** Either v1 or v2; the database does not say which. */
  readonly checksum: number;
  /** The v1 checksum of the track's sector 450, or 0. */
  readonly offsetChecksum: number;
}

/** What AccurateRip holds for a disc, by track number. A disc that is not listed has no keys. */
export type AccurateRipEntries = Readonly<Record<number, readonly AccurateRipEntry[]>>;

/** How a rip compares with AccurateRip. `differs` can also mean another pressing, or a wrong read offset. */
export interface AccurateRipVerdict {
  readonly status: "accurate" | "differs" | "not-listed";
  /** How many rips agree with this one. */
  readonly confidence: number;
  /** How many rips of the track are on record. */
  readonly submissions: number;
}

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

/** Fetches other people's checksums for a disc. Access to the public server is subject to its owner's terms. */
export async function lookUpAccurateRip(toc: Toc, options: LookupOptions = {}): Promise<AccurateRipEntries> {
  const url = serviceUrl(SERVICE, options.server ?? ACCURATERIP_SERVER, accurateRipPath(toc));
  const { status, body } = await request(SERVICE, url, options);
  if (status === 404) return {};
  if (status !== 200) throw unexpectedStatus(SERVICE, status);
  const records = parseAccurateRip(body, accurateRipId(toc));
  const byTrack = toc.tracks.filter(isAudio).map(({ number }, slot) => {
    const entries = records.map((record) => record[slot]!).filter(({ confidence }) => confidence > 0);
    return [number, entries] as const;
  });
  return Object.fromEntries(byTrack.filter(([, entries]) => entries.length > 0));
}

export function judgeChecksums(
  { v1, v2 }: AccurateRipChecksums,
  entries: readonly AccurateRipEntry[] = [],
): AccurateRipVerdict {
  const total = (list: readonly AccurateRipEntry[]): number => list.reduce((sum, entry) => sum + entry.confidence, 0);
  // Zero is what an empty slot holds, and also what a drive that returns only silence would produce.
  const usable = entries.filter(({ checksum }) => checksum !== 0);
  const confidence = total(usable.filter(({ checksum }) => checksum === v1 || checksum === v2));
  const submissions = total(usable);
  return { status: confidence > 0 ? "accurate" : submissions > 0 ? "differs" : "not-listed", confidence, submissions };
}
