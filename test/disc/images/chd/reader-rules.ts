// What libchdr and MiSTer demand of a CHD. It uses none of the product's own reading of the container.
import { inflateRawSync } from "node:zlib";
import { expect } from "vitest";
import { crc16 } from "../../../../protocol/crc.js";
import { decodeFlacFrame } from "../../../../src/codecs/flac.js";
import { writeEcc } from "../../../../src/codecs/sector.js";
import { decodeLzma, kernels } from "../../../codecs/support.js";

const [FRAME, SECTOR, HUNK] = [2448, 2352, 8 * 2448];
const SYNC = [0, ...Array(10).fill(255), 0];

/** A raw stream that has no byte after its end. */
function inflateWhole(stream: Buffer, size: number) {
  const { buffer, engine } = inflateRawSync(stream, { info: true }) as never as { buffer: Buffer; engine };
  expect([buffer.length, engine.bytesWritten]).toEqual([size, stream.length]);
  return buffer;
}

function unpackSound(packed: Buffer): [Buffer, Buffer] {
  let at = 0;
  const blocks = [0, 1].map(() => {
    const { samples, length, pcm } = decodeFlacFrame(kernels, packed.subarray(at));
    expect([samples, packed[at + 2] & 15], "blocks of 2352 samples at 44.1 kHz").toEqual([2352, 9]);
    at += length;
    return Buffer.from(pcm).swap16();
  });
  return [Buffer.concat(blocks), packed.subarray(at)];
}

function unpackData(codec: string, packed: Buffer): [Buffer, Buffer] {
  const stream = packed.subarray(3, 3 + packed.readUInt16BE(1));
  if (codec === "cdlz") expect(decodeLzma(stream.subarray(0, -2), 8 * SECTOR), "no spare byte").toBeUndefined();
  const sectors = codec === "cdlz" ? Buffer.from(decodeLzma(stream, 8 * SECTOR)) : inflateWhole(stream, 8 * SECTOR);
  for (let frame = 0; frame < 8; frame++) {
    if (!(packed[0] & (1 << frame))) continue;
    sectors.set(SYNC, frame * SECTOR);
    writeEcc(sectors.subarray(frame * SECTOR, (frame + 1) * SECTOR));
  }
  return [sectors, packed.subarray(3 + stream.length)];
}

function unpack(codec: string, packed: Buffer) {
  expect(packed.length, "a packed hunk is shorter than a reader's buffer").toBeLessThan(HUNK);
  const [sectors, rest] = codec === "cdfl" ? unpackSound(packed) : unpackData(codec, packed);
  const subcode = inflateWhole(rest, 8 * 96);
  const frame = (at: number) => [
    sectors.subarray(at * SECTOR, (at + 1) * SECTOR),
    subcode.subarray(at * 96, (at + 1) * 96),
  ];
  return Buffer.concat([...Array(8).keys()].flatMap(frame));
}

/** Gives the kinds of hunk that the file has. */
export function expectLibchdrTakes(bytes: Uint8Array) {
  const file = Buffer.from(bytes);
  const u64 = (at: number) => Number(file.readBigUInt64BE(at));
  expect(file.toString("latin1", 0, 32)).toBe("MComprHD\0\0\0\x7c\0\0\0\x05cdlzcdzlcdfl\0\0\0\0");
  expect([u64(48), file.readUInt32BE(56), file.readUInt32BE(60)]).toEqual([124, HUNK, FRAME]);
  const [count, map] = [Math.ceil(u64(32) / HUNK), file.subarray(u64(40))];
  expect([map.readUInt32BE(0) + 16, map[14], map[15]]).toEqual([map.length, 0, 0]);
  expect(map.toString("hex", 16, 24), "a complete code").toBe("44".repeat(8));
  const stream = [...map.subarray(24)].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  let position = 0;
  const take = (width: number) => {
    position += width;
    return Number.parseInt(`0${stream.slice(position - width, position)}`, 2);
  };
  const types: number[] = [];
  while (types.length < count) {
    const type = take(4);
    const run = type === 7 ? 3 + take(4) : type === 8 ? 19 + take(8) : 0;
    types.push(...(run ? Array(run).fill(types.at(-1)) : [type]));
  }
  const entries = Buffer.alloc(12 * count);
  let [offset, copied] = [map.readUIntBE(4, 6), 0];
  for (const [hunk, type] of types.entries()) {
    const entry = entries.subarray(12 * hunk);
    if (type > 4) {
      copied = type === 5 ? take(map[13]) : copied + { 9: 0, 10: 1 }[type];
      expect(copied < hunk && types[copied] <= 4, "a copy names an earlier hunk that is stored").toBe(true);
      entry[0] = 5;
      entry.writeUIntBE(copied, 4, 6);
      continue;
    }
    const [length, crc] = [type === 4 ? HUNK : take(map[12]), take(16)];
    const packed = file.subarray(offset, offset + length);
    expect(crc16(type === 4 ? packed : unpack(["cdlz", "cdzl", "cdfl"][type], packed), 0xffff)).toBe(crc);
    entry.writeUInt32BE(type * 2 ** 24 + length);
    entry.writeUIntBE(offset, 4, 6);
    entry.writeUInt16BE(crc, 10);
    offset += length;
  }
  expect([types.length, offset, Math.ceil(position / 8)]).toEqual([count, u64(40), stream.length / 8]);
  expect(crc16(entries, 0xffff)).toBe(map.readUInt16BE(10));
  return new Set(types);
}

export function metadataOf(bytes: Uint8Array) {
  const [file, entries] = [Buffer.from(bytes), [] as [tag: string, text: string][]];
  for (let at = 124; at !== 0; at = Number(file.readBigUInt64BE(at + 8))) {
    entries.push([
      file.toString("latin1", at, at + 4),
      file.toString("latin1", at + 16, at + 16 + file.readUIntBE(at + 5, 3)),
    ]);
  }
  return entries;
}

/** It takes the nth `CHT2` for track n, knows five types, opens no parent, and pads each track to four frames. */
export function suitsMister(bytes: Uint8Array) {
  const TRACK =
    /^TRACK:(\d+) TYPE:(?:MODE[12](?:_RAW)?|AUDIO) SUBTYPE:(?:NONE|RW|RW_RAW) FRAMES:(\d+) PREGAP:\d+ PGTYPE:\w+ PGSUB:NONE POSTGAP:\d+\0$/;
  const tracks = metadataOf(bytes).flatMap(([tag, text]) => (tag === "CHT2" ? [TRACK.exec(text)] : []));
  if (tracks.length === 0 || tracks.some((match, at) => Number(match?.[1]) !== at + 1)) return false;
  const frames = tracks.reduce((total, match) => total + Math.ceil(Number(match[2]) / 4) * 4, 0);
  return Buffer.from(bytes).readBigUInt64BE(32) === BigInt(frames * FRAME) && !bytes.subarray(104, 124).some(Boolean);
}
