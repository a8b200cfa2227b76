import { u32be, u32le } from "../../../protocol/index.js";
import type { ByteSource } from "../../core/index.js";
import { DATA_SECTOR_BYTES, RAW_SECTOR_BYTES } from "../address.js";
import type { TrackType } from "../disc.js";
import { findSync, isScrambled, scrambleSector } from "../scramble.js";
import { HEADER_AT, hasSync, MODE_AT, SECTOR_FIELDS, SUBHEADER_AT, sectorHeader } from "../sector.js";
import { NO_FLAGS } from "../toc.js";
import { VOLUME_DESCRIPTOR_AT, volumeMark } from "../volume-mark.js";
import { type SectorStorage, strideOf } from "./extent.js";
import type { ImageParts } from "./image-disc.js";
import { fileExtent, finishToc, Shortfalls } from "./layout.js";
import type { OpenDiscOptions } from "./options.js";
import { hasOtherMark, RAW_STORAGES } from "./sector-size.js";
import { isBigEndian, openTrackFile } from "./sheet/track-file.js";

/** How a file of one track is laid out. */
interface Shape {
  readonly type: TrackType;
  readonly storage: SectorStorage;
  /** The byte at which sector 0 lies; negative if the first sectors are missing. */
  readonly origin: number;
  /** The length that its volume descriptor gives. */
  readonly volumeSectors?: number;
  readonly isCdi?: boolean;
}

const VOLUME_SIZE_AT = 80;
/** Covers the 150 sectors that some programs put first, and any header. */
const SEARCHED_BYTES = 1024 * 1024;
const USUAL_BYTES = 20 * 2448;
export const PLAIN_SHAPE: Shape = { type: "mode1", storage: { layout: "mode1" }, origin: 0 };

const isDescriptor = (head: Uint8Array, at: number): boolean => volumeMark(head, at) !== undefined;

function rawShape(head: Uint8Array, sectorAt: number, sector: number): Shape | undefined {
  if (!hasSync(head, sectorAt)) return undefined;
  const storage = RAW_STORAGES.find((candidate) => hasSync(head, sectorAt + strideOf(candidate)));
  const mode = head[sectorAt + MODE_AT];
  if (!storage || (mode !== 1 && mode !== 2)) return undefined;
  return { type: mode === 1 ? "mode1" : "mode2", storage, origin: sectorAt - sector * strideOf(storage) };
}

/** The sector size is the distance to the next descriptor; one always follows the first. */
function shapeAround(head: Uint8Array, at: number): Shape | undefined {
  const raw = [SECTOR_FIELDS.mode1, SECTOR_FIELDS.form1].map(({ dataAt }) =>
    rawShape(head, at - dataAt, VOLUME_DESCRIPTOR_AT),
  );
  if (raw[0] ?? raw[1]) return raw[0] ?? raw[1];
  const stride = [DATA_SECTOR_BYTES, 2336, 2056, RAW_SECTOR_BYTES].find((size) => isDescriptor(head, at + size));
  const origin = at - VOLUME_DESCRIPTOR_AT * (stride ?? DATA_SECTOR_BYTES);
  const subheaderBytes = SECTOR_FIELDS.form1.dataAt - SUBHEADER_AT;
  if (stride === 2336) return { type: "mode2", storage: { layout: "mode2" }, origin: origin - subheaderBytes };
  if (stride === undefined && origin !== 0) return undefined;
  if (stride === 2056 || volumeMark(head, at) === "CD-I ")
    return { type: "mode2", storage: { layout: "form1", stride }, origin };
  return { type: "mode1", storage: { layout: "mode1", stride }, origin };
}

function shapeByDescriptor(head: Uint8Array): Shape | undefined {
  const tryAt = (at: number): Shape | undefined => {
    const shape = isDescriptor(head, at) ? shapeAround(head, at) : undefined;
    if (!shape || at + VOLUME_SIZE_AT + 8 > head.length) return shape;
    const size = u32le(head, at + VOLUME_SIZE_AT);
    const isPrimary = head[at] === 1 && size === u32be(head, at + VOLUME_SIZE_AT + 4);
    return { ...shape, isCdi: volumeMark(head, at) === "CD-I ", volumeSectors: isPrimary ? size : undefined };
  };
  // The system area is free for any use, and may itself hold something like a descriptor.
  const usual = tryAt(VOLUME_DESCRIPTOR_AT * DATA_SECTOR_BYTES);
  if (usual) return usual;
  for (let version = head.indexOf(1, 6); version >= 0; version = head.indexOf(1, version + 1)) {
    const shape = tryAt(version - 6);
    if (shape) return shape;
  }
  return undefined;
}

/** A copy of raw sectors that were read as audio, as a drive would give them for data. */
function descrambled(head: Uint8Array): Uint8Array {
  const plain = new Uint8Array(head);
  for (let at = findSync(plain); at >= 0; at = findSync(plain, at + RAW_SECTOR_BYTES)) {
    if (isScrambled(plain, at)) scrambleSector(plain.subarray(at));
  }
  return plain;
}

/** How a file of one data track is laid out, if it is one. Scrambling is seen through, and left for `relabel` to undo. */
export async function findShape(source: ByteSource): Promise<Shape | undefined> {
  const readHead = async (most: number): Promise<Uint8Array> =>
    descrambled(await source.read(0, Math.min(source.size, most)));
  const head = await readHead(USUAL_BYTES);
  const usual = shapeByDescriptor(head);
  if (usual) return usual;
  if (hasOtherMark(head) && source.size % DATA_SECTOR_BYTES === 0) return PLAIN_SHAPE;
  const raw = rawShape(head, 0, 0);
  // A raw track that says it starts at 00:02:00 needs no search, which might find an image among its files.
  if (raw && sectorHeader(head)?.address === 0) return raw;
  return shapeByDescriptor(await readHead(SEARCHED_BYTES)) ?? raw;
}

function oneTrack(content: ByteSource, format: string, shape: Shape, end: number): ImageParts {
  const { type, storage, origin } = shape;
  const start = Math.max(0, Math.ceil(-origin / strideOf(storage)));
  const draft = { number: 1, session: 1, type, start: 0, pregap: 0, sectors: end, indexes: [], flags: NO_FLAGS };
  const toc = finishToc(content.name, [draft], { discType: shape.isCdi ? "cd-i" : undefined });
  const extent = fileExtent(content, origin + start * strideOf(storage), { start, count: end - start }, storage);
  return { name: content.name, format, toc, extents: [extent] };
}

function volumeShortfall({ name, size }: ByteSource, { origin, storage, volumeSectors = 0 }: Shape): string {
  const needed = origin + volumeSectors * strideOf(storage);
  return `${name} may be cut short: it has ${size} bytes, but its volume needs ${needed}.`;
}

/** For the only track of a sheet. Some pressed discs overstate their volume, so this does not fail `verify`. */
export async function warnOfShortVolume(source: ByteSource, sectors: number, options: OpenDiscOptions): Promise<void> {
  const shape = shapeByDescriptor(await source.read(0, Math.min(source.size, USUAL_BYTES)));
  if (!shape || sectors >= (shape.volumeSectors ?? 0)) return;
  options.onWarning?.({ code: "file-incomplete", message: volumeShortfall(source, shape) });
}

export async function dataImage(source: ByteSource, shape: Shape, options: OpenDiscOptions): Promise<ImageParts> {
  const { name, size } = source;
  const { origin, storage, volumeSectors = 0 } = shape;
  const stride = strideOf(storage);
  // With a subheader in front of each sector's data, the last stride ends before its padding.
  const sectors = Math.floor((size - origin + (storage.layout === "form1" ? stride - DATA_SECTOR_BYTES : 0)) / stride);
  const shortfalls = new Shortfalls(options);
  if (sectors < volumeSectors) shortfalls.add(name, volumeShortfall(source, shape));
  else if (shape.volumeSectors === undefined && origin === 0) shortfalls.checkWhole(source, size, stride);
  const parts = oneTrack(source, "iso", shape, sectors);
  if (storage.layout === "raw" && !hasSync(await source.read(origin + (sectors - 1) * stride, HEADER_AT))) {
    const message = `${name} does not end in data, so it may hold audio tracks too; only its sheet can tell where.`;
    options.onWarning?.({ code: "sheet-missing", message });
  }
  const extras = origin > 0 ? [`the ${origin} bytes before sector 0`] : [];
  return { ...parts, extras, checkContainer: shortfalls.check };
}

/** Redump's names show that a file is one track of several. */
async function warnOfOtherTracks({ name }: ByteSource, options: OpenDiscOptions): Promise<void> {
  const discOf = (file: string): string | undefined => /^(.*) \(Track \d+\)\.\w+$/i.exec(file)?.[1];
  const neighbours = discOf(name) === undefined ? [] : ((await options.folder?.list([])) ?? []);
  if (!neighbours.some((other) => other !== name && discOf(other) === discOf(name))) return;
  const message = `${name} is one track of several. Without the disc's sheet, it is read alone.`;
  options.onWarning?.({ code: "sheet-missing", message });
}

/** A file without a sheet, as one track: sound, or data whose sector size and offset are found from the content. */
export async function readBareImage(source: ByteSource, options: OpenDiscOptions): Promise<ImageParts | undefined> {
  const { content, kind } = await openTrackFile(source);
  if (kind !== "binary") {
    const shape: Shape = { type: "audio", storage: { layout: "raw", bigEndian: isBigEndian(kind) }, origin: 0 };
    return oneTrack(content, kind, shape, Math.ceil(content.size / RAW_SECTOR_BYTES));
  }
  const shape = await findShape(source);
  if (shape) await warnOfOtherTracks(source, options);
  return shape && dataImage(source, shape, options);
}
