import { bigEndian, checkInteger, concatBytes, DiscwireError, encodeLatin1 } from "../../protocol/index.js";
import {
  DOUBLE_BYTE_BIT,
  ENCODING_CODES,
  FIELD_TYPES,
  GENRE_CODE_BYTES,
  MOST_BLOCKS,
  MOST_PACKS_A_BLOCK,
  PACK_BYTES,
  PAYLOAD_AT,
  PAYLOAD_BYTES,
  PackType,
  Sizes,
  sealPack,
  TAB,
} from "./cd-text-packs.js";
import type { CdTextBlock, CdTextFields, Track } from "./disc.js";

/** A string with its terminator. */
type Entry = readonly [track: number, bytes: Uint8Array];
/** A pack before it has a place: all but its sequence number, block and CRC. */
type Draft = { readonly type: number; readonly track: number; readonly bits: number; readonly payload: Uint8Array };

const SIZE_PACKS = Sizes.length / PAYLOAD_BYTES;
const SPACE = 0x20;
const LONGEST_POSITION = 15;

let shiftJisCodes: Map<string, number[]> | undefined;

/** The platform only decodes Shift JIS, so its table is turned round. */
function shiftJisTable(): Map<string, number[]> {
  const decoder = new TextDecoder("shift_jis");
  const table = new Map<string, number[]>();
  for (let code = 0xfcfc; code >= SPACE; code = code === 0x8140 ? 0xdf : code - 1) {
    const bytes = code > 0xff ? [code >> 8, code & 0xff] : [code];
    const character = decoder.decode(Uint8Array.from(bytes));
    if (character.length === 1 && character !== "\ufffd") table.set(character, bytes);
  }
  return table;
}

function encodeText(text: string, encoding: CdTextBlock["encoding"]): Uint8Array {
  const highest = encoding === "ascii" ? 0x7f : 0xff;
  const codeOf = (character: string): number[] | undefined => {
    const code = character.charCodeAt(0);
    if (encoding !== "ms-jis" || code < 0x80) return code > 0 && code <= highest ? [code] : undefined;
    shiftJisCodes ??= shiftJisTable();
    return shiftJisCodes.get(character);
  };
  const bytes = Array.from(text).flatMap((character) => {
    const code = codeOf(character);
    if (code) return code;
    throw new DiscwireError(
      "cd-text-unencodable",
      `CD-Text in ${encoding} cannot hold ${JSON.stringify(character)}, in ${JSON.stringify(text)}.`,
    );
  });
  // Players step through double-byte text two bytes at a time.
  return Uint8Array.from(encoding === "ms-jis" && bytes.length % 2 ? [...bytes, SPACE] : bytes);
}

function draftPacks(type: number, entries: readonly Entry[], characterBytes = 1): Draft[] {
  const stream = concatBytes(entries.map(([, bytes]) => bytes));
  const drafts: Draft[] = [];
  // The genre's code comes before its text, and is not counted as characters.
  const uncounted = type === PackType.genre ? GENRE_CODE_BYTES : 0;
  let start = 0;
  for (const [track, { length }] of entries) {
    for (let at = drafts.length * PAYLOAD_BYTES; at < start + length; at += PAYLOAD_BYTES) {
      const bits =
        (characterBytes === 2 ? DOUBLE_BYTE_BIT : 0) |
        Math.min(LONGEST_POSITION, Math.max(0, at - start - uncounted) / characterBytes);
      drafts.push({ type, track, bits, payload: stream.subarray(at, at + PAYLOAD_BYTES) });
    }
    start += length;
  }
  return drafts;
}

function draftField(
  block: CdTextBlock,
  name: keyof CdTextFields,
  tracks: readonly number[],
  useTabs: boolean,
): Draft[] {
  const texts = tracks.map((track) => (track === 0 ? block.disc : block.tracks[track])?.[name] ?? "");
  if (texts.every((text) => text === "")) return [];
  const encoding = name === "code" ? "latin1" : block.encoding;
  const width = encoding === "ms-jis" ? 2 : 1;
  const entries = texts.map((text, index): Entry => {
    const repeats = useTabs && index > 1 && text !== "" && text === texts[index - 1];
    return [
      tracks[index]!,
      concatBytes([repeats ? Array(width).fill(TAB) : encodeText(text, encoding), new Uint8Array(width)]),
    ];
  });
  return draftPacks(FIELD_TYPES[name], entries, width);
}

function draftBlock(block: CdTextBlock, tracks: readonly number[], useTabs = false): Draft[] {
  const { discId, genre, genreCode } = block;
  const record = (type: number, prefix: ArrayLike<number>, text = ""): Draft[] =>
    draftPacks(type, [[0, concatBytes([prefix, encodeLatin1(text), [0]])]]);
  const drafts = [
    ...(Object.keys(FIELD_TYPES) as (keyof CdTextFields)[]).flatMap((name) => draftField(block, name, tracks, useTabs)),
    ...(discId ? record(PackType.discId, [], discId) : []),
    ...(genre || genreCode !== undefined
      ? record(PackType.genre, bigEndian(genreCode ?? 0, GENRE_CODE_BYTES), genre)
      : []),
  ].sort((left, right) => left.type - right.type);
  if (drafts.length + SIZE_PACKS <= MOST_PACKS_A_BLOCK) return drafts;
  // Not every player knows the sign for a repeat, so it is used only to make room.
  if (!useTabs) return draftBlock(block, tracks, true);
  const room = (MOST_PACKS_A_BLOCK - SIZE_PACKS) * PAYLOAD_BYTES;
  throw new DiscwireError(
    "cd-text-too-large",
    `One language of CD-Text holds ${room} bytes, but this needs ${drafts.length * PAYLOAD_BYTES}.`,
  );
}

/** The 18-byte packs of up to eight languages for the tracks of `toc`, with no header. @public */
export function encodeCdText(
  blocks: readonly CdTextBlock[],
  toc: { readonly tracks: readonly Pick<Track, "number">[] },
): Uint8Array {
  const [firstTrack, lastTrack] = [toc.tracks[0]?.number ?? 1, toc.tracks.at(-1)?.number ?? 1];
  checkInteger("The number of CD-Text languages", blocks.length, 0, MOST_BLOCKS);
  checkInteger("The last track", lastTrack, checkInteger("The first track", firstTrack, 1, 99), 99);
  const tracks = [0, ...Array.from({ length: lastTrack - firstTrack + 1 }, (_, index) => firstTrack + index)];
  const drafted = blocks.map((block) => draftBlock(block, tracks));
  const packs = drafted.flatMap((drafts, block) => {
    const sizes = new Uint8Array(Sizes.length);
    sizes.set([ENCODING_CODES[blocks[block]!.encoding], firstTrack, lastTrack]);
    sizes.set(
      drafted.map(({ length }) => length + SIZE_PACKS - 1),
      Sizes.lastPacks,
    );
    sizes.set(
      blocks.map(({ language }) => language),
      Sizes.languages,
    );
    const sizePacks = draftPacks(PackType.sizes, [[0, sizes]]).map((draft, track) => ({ ...draft, track, bits: 0 }));
    const all = [...drafts, ...sizePacks];
    for (const { type } of all) sizes[Sizes.packCounts + type - PackType.first]!++;
    return all.map(({ type, track, bits, payload }, sequence) => {
      const pack = new Uint8Array(PACK_BYTES);
      pack.set([type, track, sequence, bits | (block << 4)]);
      pack.set(
        type === PackType.sizes ? sizes.subarray(track * PAYLOAD_BYTES, (track + 1) * PAYLOAD_BYTES) : payload,
        PAYLOAD_AT,
      );
      return sealPack(pack);
    });
  });
  return concatBytes(packs);
}
