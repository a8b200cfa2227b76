import { concatBytes, DiscwireError, decodeLatin1, u16be } from "../../protocol/index.js";
import type { WorkOptions } from "../core/index.js";
import {
  DOUBLE_BYTE_BIT,
  ENCODING_CODES,
  FIELD_TYPES,
  GENRE_CODE_BYTES,
  LARGEST_CD_TEXT_BYTES,
  MOST_BLOCKS,
  PACK_BYTES,
  PAYLOAD_AT,
  PAYLOAD_BYTES,
  PackType,
  packCrc,
  Sizes,
  TAB,
} from "./cd-text-packs.js";
import type { CdTextBlock, CdTextFields } from "./disc.js";

/** Options of {@link decodeCdText}. @public */
export interface DecodeCdTextOptions extends Pick<WorkOptions, "onWarning"> {
  /** The disc's first track, for text whose size packs are missing. */
  readonly firstTrack?: number;
  /** Its last track, for the same case. */
  readonly lastTrack?: number;
}

interface Pack {
  readonly type: number;
  readonly track: number;
  readonly sequence: number;
  readonly block: number;
  readonly doubleByte: boolean;
  /** How many characters of the pack's first string lie in earlier packs. */
  readonly position: number;
  readonly payload: Uint8Array;
}

const DRIVE_HEADER_BYTES = 4;
const UNKNOWN_LANGUAGE = 0;

function soundPacks(bytes: Uint8Array, { onWarning }: DecodeCdTextOptions): Pack[] {
  // A header begins with the length of the rest, whose high byte is below any pack type unless the text is huge.
  const hasHeader =
    bytes.length >= DRIVE_HEADER_BYTES &&
    (bytes[0]! < PackType.first ||
      (bytes.length % PACK_BYTES === DRIVE_HEADER_BYTES && u16be(bytes, 0) === bytes.length - 2));
  const body = bytes.subarray(hasHeader ? DRIVE_HEADER_BYTES : 0);
  const all = Array.from({ length: Math.floor(body.length / PACK_BYTES) }, (_, index) =>
    body.subarray(index * PACK_BYTES).subarray(0, PACK_BYTES),
  );
  const checks = all.map(packCrc);
  // Some drives zero the last pack's CRC, and some programs store none at all.
  const unchecked = checks.every((check) => check === "absent");
  const sound = all.filter(
    (_, index) => checks[index] === "good" || (checks[index] === "absent" && (unchecked || index === all.length - 1)),
  );
  if (sound.length < all.length) {
    const message = `${all.length - sound.length} of ${all.length} CD-Text packs are damaged; the text in them is left out.`;
    onWarning?.({ code: "cd-text-damaged", message });
  }
  return sound.map((pack) => ({
    type: pack[0]!,
    track: pack[1]!,
    sequence: pack[2]!,
    block: (pack[3]! >> 4) & 7,
    doubleByte: (pack[3]! & DOUBLE_BYTE_BIT) !== 0,
    position: pack[3]! & 15,
    payload: pack.subarray(PAYLOAD_AT, PAYLOAD_AT + PAYLOAD_BYTES),
  }));
}

/** Runs of packs with none missing between them. */
function unbrokenRuns(packs: readonly Pack[]): Pack[][] {
  const runs: Pack[][] = [];
  for (const [index, pack] of packs.entries()) {
    if (packs[index - 1]?.sequence === pack.sequence - 1) runs.at(-1)!.push(pack);
    else runs.push([pack]);
  }
  return runs;
}

/** The complete strings of one pack type, by track; 0 is the disc. */
function stringsOf(packs: readonly Pack[], firstTrack: number): Map<number, Uint8Array> {
  const strings = new Map<number, Uint8Array>();
  for (const run of unbrokenRuns(packs)) {
    const bytes = concatBytes(run.map(({ payload }) => payload));
    let track = run[0]!.track;
    for (let start = 0, end = bytes.indexOf(0); end >= 0; end = bytes.indexOf(0, start)) {
      // A pack names the track of its first character, which lets a disc skip tracks.
      const lastPack = Math.floor(end / PAYLOAD_BYTES);
      if (lastPack * PAYLOAD_BYTES >= start) track = run[lastPack]!.track;
      const text = bytes.subarray(start, end);
      const repeats = text.length > 0 && text.length <= 2 && text.every((byte) => byte === TAB);
      const value = repeats ? strings.get(track === firstTrack ? 0 : track - 1) : text;
      if (value?.length && (start > 0 || run[0]!.position === 0)) strings.set(track, value);
      track = track === 0 ? firstTrack : track + 1;
      start = end + (run[0]!.doubleByte ? 2 : 1);
    }
  }
  return strings;
}

/** The payloads of a type whose packs form one record; undefined if any seems to be missing. */
function recordOf(packs: readonly Pack[]): Uint8Array | undefined {
  const whole = unbrokenRuns(packs).length === 1 && packs[0]!.position === 0;
  return whole ? concatBytes(packs.map(({ payload }) => payload)) : undefined;
}

function terminated(bytes: Uint8Array | undefined): string | undefined {
  const end = bytes?.indexOf(0) ?? -1;
  return bytes && end > 0 ? decodeLatin1(bytes.subarray(0, end)) : undefined;
}

function decodeBlock(
  packs: readonly Pack[],
  languages: Uint8Array | undefined,
  options: DecodeCdTextOptions,
): CdTextBlock {
  const ofType = (type: number): Pack[] => packs.filter((pack) => pack.type === type);
  const sizes = ofType(PackType.sizes).find(({ track }) => track === 0)?.payload;
  const firstTrack = sizes?.[Sizes.firstTrack] || (options.firstTrack ?? 1);
  const lastTrack = options.lastTrack ?? 99;
  const japanese = sizes ? sizes[Sizes.encoding] === ENCODING_CODES["ms-jis"] : packs.some((pack) => pack.doubleByte);
  const fields: Record<number, Partial<Record<keyof CdTextFields, string>>> = {};
  let eightBit = false;
  for (const [name, type] of Object.entries(FIELD_TYPES)) {
    for (const [track, bytes] of stringsOf(ofType(type), firstTrack)) {
      if (track > lastTrack) continue;
      eightBit ||= bytes.some((byte) => byte > 0x7f);
      const text = japanese ? new TextDecoder("shift_jis").decode(bytes).replace(/ $/, "") : decodeLatin1(bytes);
      fields[track] = { ...fields[track], [name]: text };
    }
  }
  const { 0: disc = {}, ...tracks } = fields;
  const western = sizes?.[Sizes.encoding] === ENCODING_CODES.ascii && !eightBit ? "ascii" : "latin1";
  const genreRecord = recordOf(ofType(PackType.genre));
  const [discId, genre] = [
    terminated(recordOf(ofType(PackType.discId))),
    terminated(genreRecord?.subarray(GENRE_CODE_BYTES)),
  ];
  return {
    language: languages?.[packs[0]!.block] ?? UNKNOWN_LANGUAGE,
    encoding: japanese ? "ms-jis" : western,
    disc,
    tracks,
    ...(discId && { discId }),
    ...(genreRecord && { genreCode: u16be(genreRecord, 0) }),
    ...(genre && { genre }),
  };
}

/**
 * Reads CD-Text packs, with or without a drive's four-byte header. A string that touches a damaged pack is left out,
 * with a warning.
 * @public
 */
export function decodeCdText(bytes: Uint8Array, options: DecodeCdTextOptions = {}): CdTextBlock[] {
  if (bytes.length > LARGEST_CD_TEXT_BYTES) {
    throw new DiscwireError(
      "cd-text-too-large",
      `CD-Text has at most ${LARGEST_CD_TEXT_BYTES} bytes, not ${bytes.length}.`,
    );
  }
  const packs = soundPacks(bytes, options).filter(({ type }) => type >= PackType.first && type <= PackType.sizes);
  // Every block's last size pack lists the languages of all of them.
  const languages = packs
    .find(({ type, track }) => type === PackType.sizes && track === 2)
    ?.payload.subarray(Sizes.languages % PAYLOAD_BYTES);
  return Array.from({ length: MOST_BLOCKS }, (_, block) => {
    // The lead-in repeats the packs, and some drives pass the repeats on.
    const unique = new Map(packs.filter((pack) => pack.block === block).map((pack) => [pack.sequence, pack]));
    return [...unique.values()].sort((left, right) => left.sequence - right.sequence);
  })
    .filter((block) => block.length > 0)
    .map((block) => decodeBlock(block, languages, options));
}
