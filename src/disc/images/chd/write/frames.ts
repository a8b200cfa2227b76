// A disc's sectors as the bytes that a CHD holds, before they are packed.
import { FRAME_BYTES, swapInPlace } from "../../../../codecs/index.js";
import { type AbortOptions, breathe } from "../../../../core/index.js";
import { DATA_SECTOR_BYTES, type Lba, RAW_SECTOR_BYTES } from "../../../address.js";
import { readChunks, type SectorRange } from "../../../chunks.js";
import type { Disc } from "../../../disc.js";
import { SECTOR_FIELDS, SUBHEADER_AT } from "../../../sector.js";
import { RAW_SUBCODE_BYTES } from "../../../subcode.js";
import { LAYOUT_BYTES, type SectorLayout } from "../../extent.js";
import { TRACK_PADDING } from "../tracks.js";
import type { PackedTrack } from "./track-list.js";

/** Some of a CHD's content. */
export interface Chunk {
  readonly bytes: Uint8Array;
  readonly isSound: boolean;
}

/** Where the sectors come from, which need not be the disc itself. */
export interface SectorSource extends Pick<Disc, "readRaw" | "readData" | "careful"> {
  readSubcode?(start: Lba, count: number, options?: AbortOptions): Promise<Uint8Array>;
}

const BLANK_FRAMES_A_CHUNK = 448;

/** With the filler, and with the padding that has no address. */
export const framesOf = ({ range, filler }: PackedTrack): number =>
  Math.ceil((range.count + filler) / TRACK_PADDING) * TRACK_PADDING;

const isUserData = (layout: SectorLayout): boolean => LAYOUT_BYTES[layout] === DATA_SECTOR_BYTES;

/** A frame has what is stored of its sector, then any subcode straight after that, then zeros. */
export async function readFrames(
  source: SectorSource,
  { track, layout, subcode }: PackedTrack,
  { start, count }: SectorRange,
  options: AbortOptions,
): Promise<Uint8Array> {
  const size = LAYOUT_BYTES[layout];
  const sectors = await (isUserData(layout)
    ? source.readData(start, count, options)
    : source.readRaw(start, count, options));
  const stride = isUserData(layout) ? size : RAW_SECTOR_BYTES;
  const from = layout === "mode2" ? SUBHEADER_AT : layout === "form2" ? SECTOR_FIELDS.form2.dataAt : 0;
  const frames = new Uint8Array(count * FRAME_BYTES);
  for (let at = 0; at < count; at++)
    frames.set(sectors.subarray(at * stride + from, at * stride + from + size), at * FRAME_BYTES);
  if (track.type === "audio") swapInPlace(frames);
  const codes = subcode && (await source.readSubcode?.(start, count, options));
  for (let at = 0; codes && at < count; at++) {
    frames.set(codes.subarray(at * RAW_SUBCODE_BYTES, (at + 1) * RAW_SUBCODE_BYTES), at * FRAME_BYTES + size);
  }
  return frames;
}

export async function* cdChunks(
  source: SectorSource,
  tracks: readonly PackedTrack[],
  options: AbortOptions,
): AsyncGenerator<Chunk> {
  for (const packed of tracks) {
    const read = (chunk: SectorRange): Promise<Uint8Array> => readFrames(source, packed, chunk, options);
    for await (const { bytes } of readChunks(source, [packed.range], read, options)) {
      yield { bytes, isSound: packed.track.type === "audio" };
    }
    for (let left = framesOf(packed) - packed.range.count; left > 0; left -= BLANK_FRAMES_A_CHUNK) {
      await breathe(options.signal);
      yield { bytes: new Uint8Array(Math.min(left, BLANK_FRAMES_A_CHUNK) * FRAME_BYTES), isSound: false };
    }
  }
}

export async function* dvdChunks(
  source: SectorSource,
  range: SectorRange,
  options: AbortOptions,
): AsyncGenerator<Chunk> {
  // A copy, since a disc may use its memory again while the bytes still wait to be packed.
  const read = async ({ start, count }: SectorRange): Promise<Uint8Array> =>
    new Uint8Array(await source.readData(start, count, options));
  for await (const { bytes } of readChunks(source, [range], read, options)) yield { bytes, isSound: false };
}
