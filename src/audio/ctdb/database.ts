import { DiscwireError } from "../../../protocol/index.js";
import { ctdbBounds, listedTracks, type Toc } from "../../disc/index.js";
import { type LookupOptions, request, serviceUrl, unexpectedStatus } from "../lookup/http.js";
import { theField } from "./field.js";
import { COLUMNS, ctdbLayout, STRIDE_SAMPLES } from "./layout.js";

export const CTDB_SERVER = "http://db.cuetools.net";
const SERVICE = "CTDB";
const PUBLIC_HOSTS = /(^|\.)(cuetools\.net|cue\.tools)$/;
const MOST_ENTRIES = 200;
const MOST_DEPTH = 32;
const MOST_SYNDROMES = 16;
const PARITY_ROW_BYTES = 2 * COLUMNS;

/** One version of a disc's audio that people have reported to the CUETools database (CTDB). @public */
export interface CtdbEntry {
  /** The database's name for the entry. */
  readonly id: string;
  /** How many rips gave it. */
  readonly confidence: number;
  /** The CRC-32 of all the audio, but for about ten sectors at each end. */
  readonly crc32: number;
  /** That CRC for each audio track in turn. Old entries lack them. */
  readonly trackCrcs?: readonly number[];
  /** The parity of the first column of words, by which a damaged rip is lined up with the entry. */
  readonly syndromes?: readonly number[];
  /** Where all the parity can be fetched, as the service gave it. Without it there is no repair. */
  readonly parityUrl?: string;
}

type Attributes = Readonly<Record<string, string | undefined>>;

function badReply(what: string): DiscwireError {
  return new DiscwireError("lookup-bad-reply", `${SERVICE}'s reply is not ${what}.`, {
    hint: "A proxy or a sign-in page may have answered in its place.",
  });
}

/** Entries count from the first audio track, so they fit any disc whose audio tracks have the same lengths. */
function shapeOf(bounds: readonly number[] | undefined): string | undefined {
  return bounds?.map((address) => address - bounds[0]!).join();
}

function boundsIn(text: string): number[] | undefined {
  if (!/^(-?\d{1,6}:){1,99}\d{1,6}$/.test(text)) return undefined;
  const fields = text.split(":");
  const tracks = fields.slice(0, -1).map((field) => ({ start: Math.abs(Number(field)), isAudio: field[0] !== "-" }));
  return ctdbBounds(tracks, Number(fields.at(-1)));
}

const crcIn = (text = ""): number => (/^[\da-f]{1,8}$/i.test(text) ? Number.parseInt(text, 16) : Number.NaN);

function wordsIn(base64 = ""): number[] | undefined {
  if (!/^(?:[A-Za-z\d+/]{4}){1,11}(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/.test(base64)) return undefined;
  const bytes = atob(base64);
  const length = Math.min(bytes.length >> 1, MOST_SYNDROMES);
  return Array.from({ length }, (_, at) => bytes.charCodeAt(2 * at) | (bytes.charCodeAt(2 * at + 1) << 8));
}

/** Old entries give the check words that would follow the column, in place of its syndromes. */
function syndromesOfParity(words: readonly number[] | undefined): number[] | undefined {
  return words?.map((_, power) =>
    words.reduce((sum, word, at) => sum ^ theField().timesPower(word, -power * (at + 1)), 0),
  );
}

function entryOf(attributes: Attributes, bounds: readonly number[]): CtdbEntry | undefined {
  const { id = "", confidence = "", stride, toc = "", trackcrcs = "", syndrome, parity, hasparity } = attributes;
  const crc32 = crcIn(attributes.crc32);
  if (Number.isNaN(crc32) || !/^[1-9]\d{0,8}$/.test(confidence)) return undefined;
  if (Number(stride) !== STRIDE_SAMPLES || shapeOf(boundsIn(toc)) !== shapeOf(bounds)) return undefined;
  const trackCrcs = trackcrcs.trim().split(/\s+/).map(crcIn);
  return {
    id: id.replace(/\W/g, "").slice(0, 20),
    confidence: Number(confidence),
    crc32,
    trackCrcs: trackCrcs.length === bounds.length - 1 && !trackCrcs.some(Number.isNaN) ? trackCrcs : undefined,
    syndromes: wordsIn(syndrome) ?? syndromesOfParity(wordsIn(parity)),
    parityUrl: hasparity || undefined,
  };
}

/** The entries that fit the disc, the most trusted first. No DTD is read, and only XML's own entities are expanded. */
export async function parseCtdb(reply: Uint8Array, toc: Toc): Promise<CtdbEntry[]> {
  const { Parser } = await import("htmlparser2");
  const bounds = ctdbBounds(listedTracks(toc), toc.leadOut);
  const entries: CtdbEntry[] = [];
  const refusal = badReply("a list of entries");
  let [depth, isWhole] = [0, false];
  const onopentag = (name: string, attributes: Attributes): void => {
    const localName = name.slice(name.indexOf(":") + 1);
    if (++depth > MOST_DEPTH || (depth === 1 && localName !== "ctdb")) throw refusal;
    const entry = depth === 2 && localName === "entry" && bounds && entryOf(attributes, bounds);
    if (entry) entries.push(entry);
  };
  const onclosetag = (): void => {
    isWhole = --depth === 0;
  };
  new Parser({ onopentag, onclosetag }, { xmlMode: true }).write(new TextDecoder().decode(reply));
  if (!isWhole) throw refusal;
  return entries.sort((left, right) => right.confidence - left.confidence).slice(0, MOST_ENTRIES);
}

/**
 * Fetches what the CUETools database holds for a disc, the most trusted entry first; nothing if the disc is unknown.
 * The database has no disc with data between its audio tracks, so it is not asked about one.
 * @public
 */
export async function lookUpCtdb(toc: Toc, options: LookupOptions = {}): Promise<CtdbEntry[]> {
  const url = serviceUrl(SERVICE, options.server ?? CTDB_SERVER, "/lookup2.php");
  if (!ctdbLayout(toc)) return [];
  const starts = listedTracks(toc).map(({ start, isAudio }) => `${isAudio ? "" : "-"}${start}`);
  url.search = `version=3&ctdb=1&fuzzy=1&metadata=none&toc=${[...starts, toc.leadOut].join(":")}`;
  const { status, body } = await request(SERVICE, url, options);
  if (status === 404) return [];
  if (status !== 200) throw unexpectedStatus(SERVICE, status);
  return await parseCtdb(body, toc);
}

/** The reply comes over plain HTTP, so it is not allowed to send Discwire to just any machine. */
export function parityAddress(given: string, server: string = CTDB_SERVER): URL {
  const base = serviceUrl(SERVICE, server, "/lookup2.php");
  const url = URL.canParse(given, base) ? new URL(given, base) : undefined;
  const isOwn = url && (url.hostname === base.hostname || [url, base].every((at) => PUBLIC_HOSTS.test(at.hostname)));
  if (url && isOwn && /^https?:$/.test(url.protocol)) return url;
  throw new DiscwireError("lookup-bad-reply", `${SERVICE} says that its parity is on a server that is not its own.`);
}

/** For each power of alpha, that syndrome of every column. */
export function parseParity(reply: Uint8Array, { syndromes = [] }: CtdbEntry): Uint16Array[] {
  const count = Math.min(reply.length / PARITY_ROW_BYTES, MOST_SYNDROMES);
  if (reply.length === 0 || reply.length % PARITY_ROW_BYTES !== 0) throw badReply("parity");
  const words = new Uint16Array(new Uint8Array(reply).buffer);
  const parity = Array.from({ length: count }, (_, power) => words.subarray(power * COLUMNS, (power + 1) * COLUMNS));
  if (parity.every((row, power) => row[0] === (syndromes[power] ?? row[0]))) return parity;
  throw badReply("the parity of this entry");
}

export async function fetchParity(entry: CtdbEntry, options: LookupOptions): Promise<Uint16Array[]> {
  const { status, body } = await request(SERVICE, parityAddress(entry.parityUrl ?? "", options.server), options);
  if (status !== 200) throw unexpectedStatus(SERVICE, status);
  return parseParity(body, entry);
}
