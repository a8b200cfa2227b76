// Builders of zips, ECM files and Alcohol descriptors. What other programs write is checked in the peer tests.
import { deflateRawSync, type ZlibOptions } from "node:zlib";
import { concatBytes, littleEndian as le } from "../../../protocol/bytes.js";
import { crc32, lowBitFirstCrc } from "../../../protocol/crc.js";
import { sectorKind } from "../../../src/disc/sector.js";
import { cut, type Files, utf8 } from "./support.js";

interface ZipPlan {
  method?: number;
  zip64?: boolean;
  flags?: number;
  zlib?: ZlibOptions;
  encode?: (name: string) => Uint8Array;
  /** What the zip claims of each file, in place of the truth. */
  claim?: { size?: number; crc?: number; headerAt?: number };
}

export function buildZip(files: Files | [string, string][], plan: ZipPlan = {}) {
  const { method = 8, zip64 = false, flags = 0, encode = utf8, claim } = plan;
  const [bodies, records]: Uint8Array[][] = [[], []];
  let at = 0;
  for (const [path, content] of Array.isArray(files) ? files : Object.entries(files)) {
    const [name, bytes] = [encode(path), typeof content === "string" ? utf8(content) : content];
    const packed = method === 8 ? deflateRawSync(bytes, plan.zlib) : bytes;
    const { size = bytes.length, crc = crc32(bytes), headerAt = at } = claim ?? {};
    const narrow = (value: number) => le(zip64 ? 0xffffffff : value, 4);
    const extra = zip64 ? concatBytes([[1, 0, 24, 0], le(size, 8), le(packed.length, 8), le(headerAt, 8)]) : [];
    const shared = [[20, 0, flags, 0, method, 0, 0, 0, 0, 0], le(crc, 4), narrow(packed.length), narrow(size)];
    const lengths = [le(name.length, 2), le(extra.length, 2)];
    bodies.push(concatBytes([utf8("PK\x03\x04"), ...shared, ...lengths, name, extra, packed]));
    records.push(
      concatBytes([utf8("PK\x01\x02\x14\0"), ...shared, ...lengths, le(0, 10), narrow(headerAt), name, extra]),
    );
    at += bodies[bodies.length - 1].length;
  }
  const [directory, count] = [concatBytes(records), records.length];
  const wide = [
    ...[utf8("PK\x06\x06"), le(44, 8), le(45, 12), le(count, 8), le(count, 8), le(directory.length, 8), le(at, 8)],
    ...[utf8("PK\x06\x07"), le(0, 4), le(at + directory.length, 8), le(1, 4)],
  ];
  const end = [
    utf8("PK\x05\x06"),
    le(0, 4),
    le(count, 2),
    le(count, 2),
    le(directory.length, 4),
    le(zip64 ? -1 : at, 4),
  ];
  return concatBytes([...bodies, directory, ...(zip64 ? wide : []), ...end, [2, 0], utf8("hi")]);
}

function ecmHead(type: number, count: number) {
  let rest = (count - 1) >>> 0;
  const bytes = [((rest & 31) << 2) | type];
  for (rest >>>= 5; rest > 0; rest >>>= 7) {
    bytes[bytes.length - 1] |= 128;
    bytes.push(rest & 127);
  }
  return bytes;
}

/** Neighbouring sectors of Mode 1 or of audio share a record. */
export function buildEcm(bin: Uint8Array) {
  const records: { type: number; count: number; parts: Uint8Array[] }[] = [];
  const add = (type: number, count: number, ...parts: Uint8Array[]) => {
    const last = records.at(-1);
    if (last?.type === type) Object.assign(last, { count: last.count + count, parts: [...last.parts, ...parts] });
    else records.push({ type, count, parts });
  };
  for (let at = 0; at < bin.length / 2352; at++) {
    const sector = cut(bin, at, 1);
    const kind = sectorKind(sector);
    if (kind === "mode1") add(1, 1, sector.subarray(12, 15), sector.subarray(16, 2064));
    else add(0, kind === "audio" ? 2352 : 16, sector.subarray(0, kind === "audio" ? 2352 : 16));
    if (kind === "form1") add(2, 1, sector.subarray(20, 2072));
    if (kind === "form2") add(3, 1, sector.subarray(20, 2348));
  }
  const body = records.flatMap(({ type, count, parts }) => [ecmHead(type, count), ...parts]);
  return concatBytes([utf8("ECM\0"), ...body, ecmHead(0, 0), le(lowBitFirstCrc(0xd8018001)(bin, 0), 4)]);
}

export interface MdsTrackPlan {
  mode: number;
  start: number;
  sectors: number;
  offset: number;
  pregap?: number;
  stride?: number;
  session?: number;
}

/** Each session also gets an entry that is no track, as in Alcohol's own files. */
export function buildMds(tracks: MdsTrackPlan[], { files = ["*.mdf"], isDvd = false } = {}) {
  const bytes = new Uint8Array(2048);
  const sessions = [...new Set(tracks.map(({ session = 1 }) => session))];
  let free = 88 + 24 * sessions.length;
  const append = (...parts: ArrayLike<number>[]) => {
    const joined = concatBytes(parts);
    bytes.set(joined, free);
    free += joined.length;
    return free - joined.length;
  };
  bytes.set([...utf8("MEDIA DESCRIPTOR\x01\x03"), isDvd ? 16 : 0, 0, sessions.length]);
  bytes[80] = 88;
  const names = files.map((name) => append(Buffer.from(`${name}\0`, "utf16le")));
  const filesAt = append(...names.flatMap((at) => [le(at, 4), le(1, 12)]));
  const lengths = tracks.map(({ pregap = 0, sectors }) => (isDvd ? sectors : append(le(pregap, 4), le(sectors, 4))));
  for (const number of sessions) {
    const blocks = tracks.flatMap(({ mode, start, offset, stride = 2352, session = 1 }, at) => {
      const head = [mode, stride === 2448 ? 8 : 0, mode === 0xa9 ? 0x11 : 0x14, 0, at + 1];
      const place = [le(start, 4), le(offset, 8), le(files.length, 4), le(filesAt, 28)];
      return session === number ? [concatBytes([head, le(0, 7), le(lengths[at], 4), le(stride, 20), ...place])] : [];
    });
    const blocksAt = append([0, 0, 0x10, 0, 0xa0], le(0, 75), ...blocks);
    bytes.set([number, 0, blocks.length + 1, 1, ...le(0, 8), ...le(blocksAt, 4)], 88 + 24 * (number - 1) + 8);
  }
  return bytes.slice(0, free);
}
