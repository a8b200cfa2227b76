import { checkInteger, DiscwireError } from "../../protocol/index.js";
import {
  type CdTextBlock,
  DATA_SECTOR_BYTES,
  type Disc,
  type Extent,
  hasSync,
  ImageDisc,
  isIsrc,
  isMcn,
  LAYOUT_BYTES,
  LBA_OFFSET,
  lba,
  MOST_TRACKS,
  NO_FLAGS,
  RAW_SECTOR_BYTES,
  type SectorLayout,
  sessionGapAfter,
  type Toc,
  type Track,
  type TrackFlags,
  type TrackType,
  trackEnd,
} from "../../src/disc/index.js";
import { Random } from "../random.js";

/** One track for {@link buildDisc}. @public */
export interface TrackPlan {
  /** What its sectors hold. */
  readonly type: TrackType;
  /**
   * From index 1 on: little-endian PCM, or for a data track either 2048 bytes a sector or whole raw sectors, which are
   * told by their sync pattern. The last sector is padded with zeros.
   */
  readonly data?: Uint8Array;
  /** The length from index 1 on. Without `data` the content is noise, made when it is read. */
  readonly sectors?: number;
  /** Decides the noise; the default is the track's number. */
  readonly seed?: number;
  /** Sectors of index 0. The first track of a later session has 150 unless told otherwise. */
  readonly pregap?: number;
  /** What the pregap holds, in the same form as `data`; it is blank otherwise. */
  readonly pregapData?: Uint8Array;
  /** Index 2 and up, in sectors after index 1. */
  readonly indexes?: readonly number[];
  /** Those that are left out are off. */
  readonly flags?: Partial<TrackFlags>;
  /** Five capitals or digits, then seven digits. */
  readonly isrc?: string;
  /** The default is the previous track's. */
  readonly session?: number;
}

/** A disc for {@link buildDisc}. @public */
export interface DiscPlan {
  /** In order; at least one. */
  readonly tracks: readonly TrackPlan[];
  /** What messages call the disc. */
  readonly name?: string;
  /** The number of the first track; 1 unless given. */
  readonly firstTrack?: number;
  /** The 13-digit media catalogue number. */
  readonly mcn?: string;
  /** The default is `xa` if a track is Mode 2. */
  readonly discType?: Toc["discType"];
  /** CD-Text, a block for each language. */
  readonly text?: readonly CdTextBlock[];
}

const MOST_SECTORS = 450_000;

function layoutOf(type: TrackType, data?: Uint8Array): SectorLayout {
  if (type === "audio" || (data && data.length % RAW_SECTOR_BYTES === 0 && hasSync(data))) return "raw";
  return type === "mode1" ? "mode1" : "form1";
}

function sectorsIn(type: TrackType, data: Uint8Array | undefined): number | undefined {
  return data && Math.ceil(data.length / LAYOUT_BYTES[layoutOf(type, data)]);
}

function givenExtent(type: TrackType, data: Uint8Array, start: number, count: number): Extent {
  const layout = layoutOf(type, data);
  const size = LAYOUT_BYTES[layout];
  const read = async (first: number, wanted: number): Promise<Uint8Array> => {
    const bytes = new Uint8Array(wanted * size);
    bytes.set(data.subarray(first * size, (first + wanted) * size));
    return bytes;
  };
  return { start, count, layout, read };
}

function noiseExtent({ type, start, sectors }: Track, seed: number): Extent {
  const size = type === "audio" ? RAW_SECTOR_BYTES : DATA_SECTOR_BYTES;
  const base = new Random(seed).below(2 ** 32);
  const read = async (first: number, count: number): Promise<Uint8Array> => {
    const view = new DataView(new ArrayBuffer(count * size));
    // Each word is a hash of its place, so any range can be made without those before it.
    for (let at = 0, place = base + (first * size) / 4; at < view.byteLength; at += 4, place++) {
      const mixed = Math.imul(place ^ (place >>> 16), 0x21f0aaad);
      const word = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
      view.setInt32(at, word ^ (word >>> 15), true);
    }
    return new Uint8Array(view.buffer);
  };
  return { start, count: sectors, layout: layoutOf(type), read };
}

function placeTrack(plan: TrackPlan, number: number, previous: Track | undefined): Track {
  const last = previous?.session ?? 1;
  const session = checkInteger(`The session of track ${number}`, plan.session ?? last, last, previous ? last + 1 : 1);
  const wantedPregap = plan.pregap ?? sectorsIn(plan.type, plan.pregapData) ?? (session > last ? LBA_OFFSET : 0);
  const pregap = checkInteger(`The pregap of track ${number}`, wantedPregap, 0, MOST_SECTORS);
  const length = plan.sectors ?? sectorsIn(plan.type, plan.data) ?? 0;
  const sectors = checkInteger(`The sector count of track ${number}`, length, 1, MOST_SECTORS);
  const start = lba((previous ? trackEnd(previous) : 0) + (session > last ? sessionGapAfter(last) : 0) + pregap);
  const indexes = (plan.indexes ?? []).map((offset, at, all) =>
    lba(start + checkInteger(`Index ${at + 2} of track ${number}`, offset, (all[at - 1] ?? 0) + 1, sectors - 1)),
  );
  const { type, isrc } = plan;
  if (isrc !== undefined && !isIsrc(isrc)) {
    throw new DiscwireError("bad-argument", `An ISRC is five capitals or digits and seven digits, not "${isrc}".`);
  }
  const flags = { ...NO_FLAGS, ...plan.flags };
  return { number, session, type, start, pregap, sectors, indexes, flags, ...(isrc && { isrc }) };
}

/** A disc in memory, for tests and for simulated drives. @public */
export function buildDisc(plan: DiscPlan): Disc {
  const { name = "built disc", firstTrack = 1, mcn, text } = plan;
  checkInteger("The first track", firstTrack, 1, MOST_TRACKS);
  checkInteger("The number of tracks", plan.tracks.length, 1, MOST_TRACKS + 1 - firstTrack);
  if (mcn !== undefined && !isMcn(mcn)) throw new DiscwireError("bad-argument", `An MCN is 13 digits, not "${mcn}".`);
  const tracks: Track[] = [];
  const extents: Extent[] = [];
  for (const trackPlan of plan.tracks) {
    const track = placeTrack(trackPlan, firstTrack + tracks.length, tracks.at(-1));
    const { type, data, pregapData, seed = track.number } = trackPlan;
    tracks.push(track);
    if (pregapData) extents.push(givenExtent(type, pregapData, track.start - track.pregap, track.pregap));
    extents.push(data ? givenExtent(type, data, track.start, track.sectors) : noiseExtent(track, seed));
  }
  const discType = plan.discType ?? (tracks.some((track) => track.type === "mode2") ? "xa" : "cd");
  const toc: Toc = { tracks, leadOut: trackEnd(tracks.at(-1)!), discType, ...(mcn && { mcn }) };
  return new ImageDisc({ name, format: "memory", toc, extents, text });
}
