import { DiscwireError } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { DATA_SECTOR_BYTES, lba, RAW_SECTOR_BYTES } from "../address.js";
import type { Disc } from "../disc.js";
import { findSync, scrambleSector } from "../scramble.js";
import { sectorAt, sectorHeader, sectorKind, sectorUserData } from "../sector.js";
import { edcMatches, repairSector } from "../sector-check.js";
import { corrupt } from "./faults.js";

/** The sectors that a file system's block numbers refer to. */
export interface Blocks {
  /** The first block number that is past the end. */
  readonly end: number;
  data(block: number, count: number, options: AbortOptions): Promise<Uint8Array>;
  raw(block: number, count: number, options: AbortOptions): Promise<Uint8Array>;
}

/** A rip of a CD-i Ready disc may begin at 00:00:00, which puts the label 150 sectors later. */
const READY_PROBES: readonly number[] = [16, 166];
const SHORTEST_READY_PREGAP = 200;

export const sectorsFor = (size: number): number => Math.ceil(size / DATA_SECTOR_BYTES);

export function checkExtent(blocks: Blocks, what: string, start: number, size: number): void {
  if (size === 0 || start + sectorsFor(size) <= blocks.end) return;
  throw corrupt(`${what} needs sectors ${start} to ${start + sectorsFor(size) - 1}, but the disc has ${blocks.end}`);
}

export function blocksOf(disc: Disc): Blocks {
  return {
    end: disc.toc.leadOut,
    data: (block, count, options) => disc.readData(lba(block), count, options),
    raw: (block, count, options) => disc.readRaw(lba(block), count, options),
  };
}

/** A raw data sector whose EDC holds, mended if need be. */
export function soundSector(sector: Uint8Array, block: number): Uint8Array {
  const sound = edcMatches(sector) ? sector : repairSector(sector, { address: lba(block) });
  if (sound) return sound;
  throw new DiscwireError("sector-damaged", `Sector ${block} is damaged beyond repair.`, {
    details: { address: block },
  });
}

/** Data that was read as audio: `shift` bytes from its place, and perhaps still scrambled. */
function shiftedBlocks(disc: Disc, shift: number, scrambled: boolean): Blocks {
  const raw = async (block: number, count: number, options: AbortOptions): Promise<Uint8Array> => {
    const from = block * RAW_SECTOR_BYTES + shift;
    const first = Math.floor(from / RAW_SECTOR_BYTES);
    const skip = from - first * RAW_SECTOR_BYTES;
    const sectors = (await disc.readRaw(lba(first), count + Math.sign(skip), options)).slice(
      skip,
      skip + count * RAW_SECTOR_BYTES,
    );
    for (let index = 0; scrambled && index < count; index++) scrambleSector(sectorAt(sectors, index));
    return sectors;
  };
  const data = async (block: number, count: number, options: AbortOptions): Promise<Uint8Array> => {
    const sectors = await raw(block, count, options);
    const bytes = new Uint8Array(count * DATA_SECTOR_BYTES);
    for (let index = 0; index < count; index++) {
      const sector = soundSector(sectorAt(sectors, index), block + index);
      bytes.set(sectorUserData(sector).subarray(0, DATA_SECTOR_BYTES), index * DATA_SECTOR_BYTES);
    }
    return bytes;
  };
  return { end: Math.floor(disc.toc.leadOut - shift / RAW_SECTOR_BYTES), raw, data };
}

/** The data that a CD-i Ready disc hides before its first audio track. A sector's own header says where it belongs. */
export async function hiddenBlocks(disc: Disc, options: AbortOptions): Promise<Blocks | undefined> {
  const first = disc.toc.tracks[0]!;
  if (first.type !== "audio" || first.start < SHORTEST_READY_PREGAP) return undefined;
  for (const probe of READY_PROBES) {
    const bytes = await disc.readRaw(lba(probe), 2, options);
    const at = findSync(bytes);
    if (at < 0 || at >= RAW_SECTOR_BYTES) continue;
    const sector = bytes.slice(at, at + RAW_SECTOR_BYTES);
    const scrambled = sectorHeader(sector)?.mode !== 2;
    if (scrambled) scrambleSector(sector);
    const address = sectorHeader(sector)?.address;
    if (address === undefined || !sectorKind(sector).startsWith("form")) continue;
    return shiftedBlocks(disc, (probe - address) * RAW_SECTOR_BYTES + at, scrambled);
  }
  return undefined;
}
