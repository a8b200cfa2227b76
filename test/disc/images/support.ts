import { concatBytes, littleEndian } from "../../../protocol/bytes.js";
import { Random } from "../../../sim/random.js";
import { bufferSource } from "../../../src/core/byte-source.js";
import { lba } from "../../../src/disc/address.js";
import type { Disc } from "../../../src/disc/disc.js";
import { openDisc } from "../../../src/disc/images/open.js";
import type { OpenDiscOptions } from "../../../src/disc/images/options.js";
import { scrambleSector } from "../../../src/disc/scramble.js";
import { buildSector, type DataSectorKind } from "../../../src/disc/sector.js";

export type Files = Record<string, string | Uint8Array>;

export const utf8 = (text: string) => new TextEncoder().encode(text);
export const noise = (sectors: number, seed = 1, size = 2352) => new Random(seed).bytes(sectors * size);
export const cut = (bytes: Uint8Array, first: number, count: number, size = 2352) =>
  bytes.subarray(first * size, (first + count) * size);
/** Far quicker than `toEqual` on megabytes. */
export const same = (left: Uint8Array, right: Uint8Array) => Buffer.compare(left, right) === 0;
export const raw = (disc: Disc, start = 0, count = disc.toc.leadOut - start) => disc.readRaw(lba(start), count);
/** Start, pregap and length of each track. */
export const layout = (disc: Disc) => disc.toc.tracks.map(({ start, pregap, sectors }) => [start, pregap, sectors]);

/** Raw sectors that hold `data`, 2048 bytes each. */
export function rawSectors(data: Uint8Array, start = 0, kind: DataSectorKind = "mode1") {
  const sectors = Array.from({ length: data.length / 2048 }, (_, at) => cut(data, at, 1, 2048));
  return concatBytes(sectors.map((sector, at) => buildSector(kind, lba(start + at), sector)));
}

export async function openFiles(files: Files, options: OpenDiscOptions = {}) {
  const warnings: string[] = [];
  const sources = Object.entries(files).map(([name, content]) =>
    bufferSource(typeof content === "string" ? utf8(content) : content, name),
  );
  const disc = await openDisc(sources, { ...options, onWarning: ({ code }) => warnings.push(code) });
  return Object.assign(disc, { warnings });
}

/** A WAVE file with a chunk of odd length before its sound and another after it. */
export function wave(pcm: Uint8Array, rate = 44100) {
  const chunk = (id: string, body: Uint8Array) =>
    concatBytes([utf8(id), littleEndian(body.length, 4), body, new Uint8Array(body.length % 2)]);
  const format = concatBytes([[1, 0, 2, 0], littleEndian(rate, 4), littleEndian(rate * 4, 4), [4, 0, 16, 0]]);
  const chunks = [chunk("fmt ", format), chunk("LIST", utf8("odd")), chunk("data", pcm), chunk("id3 ", utf8("tag!"))];
  return chunk("RIFF", concatBytes([utf8("WAVE"), ...chunks]));
}

/** User data with a primary volume descriptor and a terminator. */
export function isoData(sectors: number, volumeSectors = sectors) {
  const data = noise(sectors, 7, 2048).fill(0, 16 * 2048, 18 * 2048);
  data.set([1, ...utf8("CD001"), 1], 16 * 2048);
  data.set([...littleEndian(volumeSectors, 4), ...littleEndian(volumeSectors, 4).reverse()], 16 * 2048 + 80);
  data.set([255, ...utf8("CD001"), 1], 17 * 2048);
  return data;
}

/** A sheet with a file for each track. An entry is a file, a mode, and any lines that come before its FILE. */
export function sheetOf(...tracks: [file: string, mode: string, before?: string][]) {
  return tracks
    .map(
      ([file, mode, before = ""], at) =>
        `${before}\nFILE "${file}" BINARY\nTRACK ${at + 1} ${mode}\nINDEX 01 00:00:00\n`,
    )
    .join("");
}

export function scrambled(sectors: Uint8Array) {
  const copy = sectors.slice();
  for (let at = 0; at < copy.length; at += 2352) scrambleSector(copy.subarray(at));
  return copy;
}

/** A sine wave, as little-endian sound. */
export const tone = (sectors: number) =>
  new Uint8Array(Int16Array.from({ length: sectors * 1176 }, (_, at) => 9000 * Math.sin((at >> 1) / 20)).buffer);
