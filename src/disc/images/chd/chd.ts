import { hexBytes } from "../../../../protocol/index.js";
import { type ByteSource, closable, createHasher, type WorkOptions } from "../../../core/index.js";
import { DATA_SECTOR_BYTES, lba } from "../../address.js";
import { readChunks, type SectorRange } from "../../chunks.js";
import type { ContainerCheck } from "../../disc.js";
import { dataImage, findShape, PLAIN_SHAPE } from "../bare.js";
import type { ImageParts } from "../image-disc.js";
import { damagedImage, overLimit } from "../layout.js";
import type { OpenDiscOptions } from "../options.js";
import { ChdContent } from "./content.js";
import { type ChdHeader, FRAME_BYTES, readChdHeader, unsupportedChd } from "./header.js";
import { CHD_CODECS, HunkDecoder, type HunkRunner } from "./hunks.js";
import { readHunkMap } from "./map.js";
import { hasTag, overallSha1, readMetadata, tracksOf } from "./metadata.js";
import { findParent } from "./parent.js";
import { placeTracks } from "./tracks.js";

const MOST_ANCESTORS = 8;

/** `children` are the CHDs that led to this one as their parent. */
async function openContent(
  source: ByteSource,
  options: OpenDiscOptions,
  run: HunkRunner,
  children: readonly string[] = [],
): Promise<ChdContent> {
  const { name } = source;
  if (children.length > MOST_ANCESTORS) throw overLimit(children[0]!, `it has over ${MOST_ANCESTORS} ancestors`);
  const header = await readChdHeader(source);
  const unknown = header.codecs.find((codec) => codec !== "" && !CHD_CODECS.includes(codec));
  if (unknown) throw unsupportedChd(name, `with the codec "${unknown}"`, "Rewrite it with: chdman copy -i OLD -o NEW");
  const family = [...children, name];
  const parentSource = header.parentSha1 && (await findParent(header.parentSha1, family, options));
  const parent = parentSource ? await openContent(parentSource, options, run, family) : undefined;
  return new ChdContent(source, header, await readHunkMap(source, header), run, parent);
}

async function dataSha1(content: ChdContent, options: WorkOptions): Promise<string> {
  const { size, header } = content;
  const hasher = await createHasher("sha1");
  const unit = header.unitBytes === FRAME_BYTES ? FRAME_BYTES : DATA_SECTOR_BYTES;
  const read = ({ start, count }: SectorRange): Promise<Uint8Array> =>
    content.read(start * unit, Math.min(count * unit, size - start * unit), options.signal);
  for await (const { start, bytes } of readChunks(
    {},
    [{ start: lba(0), count: Math.ceil(size / unit) }],
    read,
    options,
  )) {
    hasher.update(bytes);
    options.onProgress?.({ phase: "hash", done: start * unit + bytes.length, total: size, unit: "bytes" });
  }
  return hasher.digest();
}

/** A CHD without tracks holds an ISO. Before chdman knew DVDs, people stored them as raw data or as hard disks. */
async function readPlainImage(content: ChdContent, isDvd: boolean, options: OpenDiscOptions): Promise<ImageParts> {
  const { name, size } = content;
  const image: ByteSource = { name, size, read: (offset, length) => content.read(offset, length), ...closable() };
  const shape = (await findShape(image)) ?? (isDvd ? PLAIN_SHAPE : undefined);
  if (!shape || (!isDvd && (shape.origin !== 0 || shape.volumeSectors === undefined))) {
    throw unsupportedChd(name, "of a hard disk or of other data, not of a CD or DVD", "Unpack it with chdman.");
  }
  const parts = await dataImage(image, shape, options);
  return { ...parts, format: "chd", toc: { ...parts.toc, ...(isDvd && { medium: "dvd" }) } };
}

/** An uncompressed CHD has none. */
const hasHashes = ({ dataSha1 }: ChdHeader): boolean => dataSha1.some((byte) => byte !== 0);

/** Opens a CHD of version 5. `run` can move its unpacking to other threads. */
export async function readChd(
  source: ByteSource,
  options: OpenDiscOptions,
  run: HunkRunner = new HunkDecoder().run,
): Promise<ImageParts> {
  const content = await openContent(source, options, run);
  const { name, header } = content;
  const metadata = await readMetadata(source, header);
  const tracks = tracksOf(name, metadata);
  // This is the track list's only check, so it cannot wait for `verify`.
  if (hasHashes(header) && (await overallSha1(header.dataSha1, metadata)) !== header.overallSha1) {
    throw damagedImage(name, "its header and track list do not match their SHA-1");
  }
  const parts =
    tracks.length > 0 || header.unitBytes === FRAME_BYTES
      ? await placeTracks(tracks, content, options)
      : await readPlainImage(content, hasTag(metadata, "DVD "), options);
  if (!hasHashes(header)) return parts;
  const checkContainer = async (work: WorkOptions): Promise<ContainerCheck[]> => [
    { name: "data SHA-1", ok: (await dataSha1(content, work)) === hexBytes(header.dataSha1) },
    { name: "overall SHA-1", ok: true },
    ...((await parts.checkContainer?.(work)) ?? []),
  ];
  return { ...parts, imageSha1: header.overallSha1, checkContainer };
}
