import { crc32, DiscwireError, hex } from "../../protocol/index.js";
import { type Disc, SAMPLES_PER_SECTOR, type Toc } from "../../src/disc/index.js";
import type { ListedDisc } from "./catalog.js";
import { audioTracksOf, samplesAt } from "./pressing.js";

const STRIDE = 5880;
const ROW_WORDS = 2 * STRIDE;
const BEFORE_DATA_SECTORS = 11_400;
const IDS_A_DISC = 1000;

/** What people have sent the stand-in CUETools database (CTDB) about one version of a disc's audio. @public */
export interface CtdbSubmission {
  /** How many people sent it. */
  readonly confidence: number;
  /** The CRC-32 of the audio without its edges. */
  readonly crc32: number;
  /** That of each audio track. Leave it out to act like an old entry. */
  readonly trackCrcs?: readonly number[];
  /** The file that a repair downloads. Leave it out for an entry that can only be compared with. */
  readonly parity?: Uint8Array;
}

/** Options of {@link ctdbSubmissionOf}. @public */
export interface CtdbSubmissionOptions {
  /** How many people ripped it: 10 by default. */
  readonly confidence?: number;
  /** The words of parity for each column: 8 by default. The real service has 16 for popular discs; 0 makes none. */
  readonly parityWords?: 0 | 8 | 16;
  /** They had another pressing, whose tracks start this many samples later in the audio. */
  readonly shift?: number;
}

function tocText(toc: Toc): string {
  const audio = audioTracksOf(toc);
  return [...toc.tracks.map((track) => `${audio.includes(track) ? "" : "-"}${track.start}`), toc.leadOut].join(":");
}

/** The first run of audio tracks: each one's start, then its end. All that follows is taken for data. */
function audioRun(text: string): number[] {
  const fields = text.split(":");
  const run: number[] = [];
  for (const field of fields) {
    if (!field.startsWith("-")) run.push(Number(field));
    else if (run.length > 0) return [...run, -Number(field) - BEFORE_DATA_SECTORS];
  }
  return run;
}

const lengthsOf = (text: string): string =>
  audioRun(text)
    .map((address, _, [first]) => address - first!)
    .join();

/** Multiplies by x to this power, one step at a time, modulo x^16 + x^12 + x^3 + x + 1. */
function stepTable(power: number): Uint16Array {
  return new Uint16Array(2 ** 16).map((_, word) => {
    let value = word;
    for (let step = 0; step < power; step++) value = value >= 0x8000 ? (value * 2) ^ 0x1100b : value * 2;
    return value;
  });
}

/** The entry that the CUETools database would hold if people had ripped this disc. @public */
export async function ctdbSubmissionOf(
  disc: Disc,
  { confidence = 10, parityWords = 8, shift = 0 }: CtdbSubmissionOptions = {},
): Promise<CtdbSubmission> {
  const bounds = audioRun(tocText(disc.toc)).map((sector) => sector * SAMPLES_PER_SECTOR + shift);
  const [first = 0, last = 0] = [bounds[0], bounds.at(-1)];
  const end = last - STRIDE - ((last - first) % STRIDE);
  if (end <= first + STRIDE) throw new DiscwireError("bad-argument", `${disc.name} has too little audio for CTDB.`);
  const tables = Array.from({ length: parityWords }, (_, power) => stepTable(power));
  const parity = new Uint16Array(parityWords * ROW_WORDS);
  const trackCrcs = bounds.slice(1).map(() => 0);
  let crc = 0;
  for (let start = first + STRIDE; start < end; start += STRIDE) {
    const { buffer, byteOffset, byteLength } = await samplesAt(disc, start, STRIDE);
    const [row, words] = [
      new Uint8Array(buffer, byteOffset, byteLength),
      new Uint16Array(buffer, byteOffset, ROW_WORDS),
    ];
    crc = crc32(row, crc);
    for (const [track, sum] of trackCrcs.entries()) {
      const [from, to] = [bounds[track]!, bounds[track + 1]!].map((sample) => 4 * Math.max(0, sample - start));
      trackCrcs[track] = crc32(row.subarray(from, to), sum);
    }
    for (const [power, table] of tables.entries()) {
      const sums = parity.subarray(power * ROW_WORDS);
      for (let column = 0; column < ROW_WORDS; column++) sums[column] = table[sums[column]!]! ^ words[column]!;
    }
  }
  return { confidence, crc32: crc, trackCrcs, parity: parityWords > 0 ? new Uint8Array(parity.buffer) : undefined };
}

function entryElement({ confidence, crc32: crc, trackCrcs, parity }: CtdbSubmission, id: number, toc: Toc): string {
  const npar = parity ? parity.length / (2 * ROW_WORDS) : 8;
  const firstColumn = parity?.filter((_, at) => at % (2 * ROW_WORDS) < 2);
  const attributes = {
    confidence,
    crc32: hex(crc, 8),
    hasparity: parity && `parity/${id}`,
    id,
    npar,
    stride: STRIDE,
    syndrome: firstColumn && btoa(String.fromCharCode(...firstColumn)),
    toc: tocText(toc),
    trackcrcs: trackCrcs?.map((each) => hex(each, 8)).join(" "),
  };
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return ` <entry ${given.map(([name, value]) => `${name}="${value}"`).join(" ")} />\n`;
}

export function answerCtdb(discs: readonly ListedDisc[], path: string, query: URLSearchParams): Response {
  const missing = new Response("", { status: 404 });
  const id = Number(/parity\/(\d+)$/.exec(path)?.[1]);
  if (!Number.isNaN(id)) {
    const parity = discs[Math.floor(id / IDS_A_DISC)]?.ctdb?.[id % IDS_A_DISC]?.parity;
    return parity ? new Response(new Uint8Array(parity)) : missing;
  }
  const asked = query.get("toc") ?? "";
  const fits = (toc: Toc): boolean =>
    query.get("fuzzy") === "1" ? lengthsOf(tocText(toc)) === lengthsOf(asked) : tocText(toc) === asked;
  const elements = discs.flatMap(({ toc, ctdb = [] }, disc) =>
    fits(toc) ? ctdb.map((submission, slot) => entryElement(submission, disc * IDS_A_DISC + slot, toc)) : [],
  );
  if (elements.length === 0 || query.get("ctdb") !== "1") return missing;
  return new Response(`<ctdb xmlns="http://db.cuetools.net/ns/mmd-1.0#">\n${elements.join("")}</ctdb>`);
}
