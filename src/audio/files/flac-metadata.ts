import { bigEndian, concatBytes, DiscwireError, encodeLatin1, littleEndian } from "../../../protocol/index.js";
import { FLAC_BLOCK_SAMPLES } from "../../codecs/index.js";
import { VERSION } from "../../core/index.js";
import type { PcmFormat } from "../pcm.js";
import type { SoundTags } from "./encoder.js";

const BlockType = { streamInfo: 0, padding: 1, seekTable: 3, comments: 4 } as const;
const LAST_BLOCK = 0x80;
const MOST_BLOCK_BYTES = 2 ** 24 - 1;
/** Room for a tag editor to work without moving the audio. */
const PADDING_BYTES = 4096;
const SEEK_POINT_BYTES = 18;
const TAG_NAME = /^[ -<>-}]+$/;

/** What is known of a stream. Zero means "not known" throughout. */
export interface FlacStream {
  samples: number;
  shortestFrame: number;
  longestFrame: number;
  md5: string;
  readonly seekPoints: { sample: number; offset: number; length: number }[];
}

const block = (type: number, body: Uint8Array): Uint8Array => concatBytes([[type], bigEndian(body.length, 3), body]);

function streamInfo({ sampleRate, channels, bits }: PcmFormat, stream: FlacStream): Uint8Array {
  const shape = sampleRate * 2 ** 12 + (channels - 1) * 2 ** 9 + (bits - 1) * 2 ** 4;
  return concatBytes([
    ...[bigEndian(FLAC_BLOCK_SAMPLES, 2), bigEndian(FLAC_BLOCK_SAMPLES, 2)],
    ...[bigEndian(stream.shortestFrame, 3), bigEndian(stream.longestFrame, 3)],
    ...[bigEndian(shape + Math.floor(stream.samples / 2 ** 32), 4), bigEndian(stream.samples, 4)],
    Array.from({ length: 16 }, (_, at) => Number.parseInt(stream.md5.slice(2 * at, 2 * at + 2) || "0", 16)),
  ]);
}

/** Slots that are not used yet hold placeholders, so the table keeps its length. */
function seekTable({ seekPoints }: FlacStream, slots: number): Uint8Array {
  const table = new Uint8Array(slots * SEEK_POINT_BYTES);
  for (let slot = 0; slot < slots; slot++) {
    const point = seekPoints[slot];
    const fields = point
      ? [bigEndian(point.sample, 8), bigEndian(point.offset, 8), bigEndian(point.length, 2)]
      : [bigEndian(-1, 8)];
    table.set(concatBytes(fields), slot * SEEK_POINT_BYTES);
  }
  return table;
}

function counted(text: string): Uint8Array {
  const bytes = new TextEncoder().encode(text);
  return concatBytes([littleEndian(bytes.length, 4), bytes]);
}

function comments(tags: SoundTags): Uint8Array {
  const given = Object.entries(tags).filter(([, value]) => value !== undefined && value !== "");
  const wrong = given.find(([name]) => !TAG_NAME.test(name));
  if (wrong) throw new DiscwireError("bad-argument", `A tag's name is ASCII without "=", so "${wrong[0]}" is not one.`);
  const fields = given.map(([name, value]) => counted(`${name}=${value}`));
  const body = concatBytes([counted(`Discwire ${VERSION}`), littleEndian(fields.length, 4), ...fields]);
  if (body.length > MOST_BLOCK_BYTES) throw new DiscwireError("bad-argument", "FLAC tags cannot exceed 16 MiB.");
  return body;
}

/** Everything before the first frame. */
export function flacHeader(format: PcmFormat, stream: FlacStream, seekSlots: number, tags: SoundTags): Uint8Array {
  return concatBytes([
    encodeLatin1("fLaC"),
    block(BlockType.streamInfo, streamInfo(format, stream)),
    ...(seekSlots > 0 ? [block(BlockType.seekTable, seekTable(stream, seekSlots))] : []),
    block(BlockType.comments, comments(tags)),
    block(BlockType.padding | LAST_BLOCK, new Uint8Array(PADDING_BYTES)),
  ]);
}
