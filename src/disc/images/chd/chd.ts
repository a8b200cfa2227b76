import { hexBytes, isDiscwireError } from "../../../../protocol/index.js";
import { type ByteSource, createHasher, type WorkOptions } from "../../../core/index.js";
import { LBA_OFFSET, lba } from "../../address.js";
import { readChunks, type SectorRange } from "../../chunks.js";
import type { ContainerCheck } from "../../disc.js";
import { sectorHeader } from "../../sector.js";
import { NO_FLAGS, sessionGapAfter } from "../../toc.js";
import type { Extent } from "../extent.js";
import type { ImageParts } from "../image-disc.js";
import { damagedImage, finishToc, type TrackDraft } from "../layout.js";
import type { OpenDiscOptions } from "../options.js";
import { FrameReader } from "./frames.js";
import { type ChdHeader, FRAME_BYTES, readChdHeader, unsupportedChd } from "./header.js";
import { CHD_CODECS, HunkDecoder, type HunkRunner } from "./hunks.js";
import { readHunkMap } from "./map.js";
import { type ChdTrack, overallSha1, readMetadata, tracksOf } from "./metadata.js";

/** Each track is padded to a multiple of this many frames, which have no address. */
const TRACK_PADDING = 4;

interface Placed {
  readonly drafts: TrackDraft[];
  readonly extents: Extent[];
  /** The frame after the last one in use. */
  end: number;
}

/** Where a raw data track's own headers put its index 1. Two must agree, since no Mode 2 check covers a header. */
async function statedStart(track: ChdTrack, firstFrame: number, frames: FrameReader): Promise<number | undefined> {
  const skipped = track.isPregapStored ? track.pregap : 0;
  if (track.type === "audio" || track.layout !== "raw" || skipped + 2 > track.frames) return undefined;
  try {
    const bytes = await frames.read(firstFrame + skipped, 2);
    const [first, second] = [0, FRAME_BYTES].map((at) => sectorHeader(bytes.subarray(at))?.address);
    return first !== undefined && second === first + 1 ? first : undefined;
  } catch (error) {
    // A damaged hunk is reported when its sectors are asked for.
    if (!isDiscwireError(error)) throw error;
    return undefined;
  }
}

async function placeTracks(
  tracks: readonly ChdTrack[],
  frames: FrameReader,
  options: OpenDiscOptions,
): Promise<Placed> {
  const placed: Placed = { drafts: [], extents: [], end: 0 };
  let [address, session] = [0, 1];
  for (const track of tracks) {
    const { number, type, layout } = track;
    const firstFrame = Math.ceil(placed.end / TRACK_PADDING) * TRACK_PADDING;
    const stated = address > 0 ? await statedStart(track, firstFrame, frames) : undefined;
    // A CHD drops the gap between sessions, which the addresses in the next one's file system still count.
    const opensSession = stated !== undefined && stated - track.pregap - address >= sessionGapAfter(session);
    const room = opensSession ? stated - address - sessionGapAfter(session) : 0;
    if (opensSession) session++;
    const pregap = track.pregap || (room >= LBA_OFFSET ? LBA_OFFSET : 0);
    const start = opensSession ? stated : address + pregap;
    const storedFrom = start - (track.isPregapStored ? track.pregap : 0);
    address = storedFrom + track.frames + track.postgap;
    placed.end = firstFrame + track.frames;
    placed.drafts.push({
      number,
      session,
      type,
      start,
      pregap,
      sectors: address - start,
      indexes: [],
      flags: NO_FLAGS,
    });
    placed.extents.push({
      start: storedFrom,
      count: track.frames,
      layout,
      stride: FRAME_BYTES,
      // chdman swaps what it takes for little-endian sound, so a file that was big-endian is now the right way round.
      bigEndian: type === "audio" && options.audioByteOrder !== "big",
      subcode: layout === "raw" && track.subcode === "RW_RAW" ? "raw" : undefined,
      read: (first: number, count: number, signal?: AbortSignal) => frames.read(firstFrame + first, count, signal),
    });
  }
  return placed;
}

async function dataSha1(frames: FrameReader, { logicalBytes }: ChdHeader, options: WorkOptions): Promise<string> {
  const hasher = await createHasher("sha1");
  const all = [{ start: lba(0), count: Math.ceil(logicalBytes / FRAME_BYTES) }];
  const read = ({ start, count }: SectorRange): Promise<Uint8Array> => frames.read(start, count, options.signal);
  for await (const { start, bytes } of readChunks({ format: "chd" }, all, read, options)) {
    hasher.update(bytes.subarray(0, logicalBytes - start * FRAME_BYTES));
    const done = start * FRAME_BYTES + bytes.length;
    options.onProgress?.({
      phase: "hash",
      done,
      total: logicalBytes,
      unit: "bytes",
    });
  }
  return hasher.digest();
}

/** Opens a CHD of version 5. `run` can move its unpacking to other threads. */
export async function readChd(
  source: ByteSource,
  options: OpenDiscOptions,
  run: HunkRunner = new HunkDecoder().run,
): Promise<ImageParts> {
  const { name } = source;
  const header = await readChdHeader(source);
  const unknown = header.codecs.find((codec) => codec !== "" && !CHD_CODECS.includes(codec));
  if (unknown) throw unsupportedChd(name, `with the codec "${unknown}"`, "Rewrite it with: chdman copy -i OLD -o NEW");
  const metadata = await readMetadata(source, header);
  const tracks = tracksOf(name, metadata);
  const frames = new FrameReader(source, header.hunkBytes, await readHunkMap(source, header), run);
  const { drafts, extents, end } = await placeTracks(tracks, frames, options);
  if (end * FRAME_BYTES > header.logicalBytes) {
    throw damagedImage(name, `its tracks need ${end * FRAME_BYTES} bytes, and it holds ${header.logicalBytes}`);
  }
  // An uncompressed CHD has no hashes. Otherwise this is the track list's only check, so it cannot wait for `verify`.
  const hasHashes = header.dataSha1.some((byte) => byte !== 0);
  if (hasHashes && (await overallSha1(header.dataSha1, metadata)) !== header.overallSha1) {
    throw damagedImage(name, "its header and track list do not match their SHA-1");
  }
  const checkContainer = async (work: WorkOptions): Promise<ContainerCheck[]> => [
    { name: "data SHA-1", ok: (await dataSha1(frames, header, work)) === hexBytes(header.dataSha1) },
    { name: "overall SHA-1", ok: true },
  ];
  const hasOtherSubcode = tracks.some(({ subcode }) => subcode !== "NONE") && !extents.some(({ subcode }) => subcode);
  const extras = hasOtherSubcode ? ["stored subcode"] : [];
  return { name, format: "chd", toc: finishToc(name, drafts), extents, extras, ...(hasHashes && { checkContainer }) };
}
