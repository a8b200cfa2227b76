import { createHash } from "node:crypto";
import { deflateRawSync } from "node:zlib";
import { bigEndian, concatBytes } from "../../../../protocol/bytes.js";
import { crc16 } from "../../../../protocol/crc.js";
import { cut, same, utf8 } from "../support.js";

const HUNK_BYTES = 8 * 2448;
const sha1 = (bytes: Uint8Array) => new Uint8Array(createHash("sha1").update(bytes).digest());
const bitsOf = (value: number, width: number) => value.toString(2).padStart(width, "0");

/** Raw sectors as frames with blank subcode, padded as a track is. */
export function framesOf(sectors: Uint8Array) {
  const count = sectors.length / 2352;
  const frames = new Uint8Array(Math.ceil(count / 4) * 4 * 2448);
  for (let at = 0; at < count; at++) frames.set(cut(sectors, at, 1), at * 2448);
  return frames;
}

function packHunk(hunk: Uint8Array, compress: (bytes: Uint8Array) => Uint8Array) {
  const frames = Array.from({ length: 8 }, (_, at) => cut(hunk, at, 1, 2448));
  const sectors = compress(concatBytes(frames.map((frame) => frame.subarray(0, 2352))));
  return concatBytes([
    [0],
    bigEndian(sectors.length, 2),
    sectors,
    compress(concatBytes(frames.map((frame) => frame.subarray(2352)))),
  ]);
}

/** Every symbol gets a code of four bits, and every hunk the first codec. */
function packMap(hunks: Uint8Array[], packed: Uint8Array[], firstAt: number) {
  const crcs = hunks.map((hunk) => crc16(hunk, 0xffff));
  const fields = packed.map((bytes, at) => bitsOf(bytes.length, 16) + bitsOf(crcs[at], 16));
  const bits = "0100".repeat(16) + "0000".repeat(hunks.length) + fields.join("");
  const stream = bits.match(/.{1,8}/g)?.map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2)) ?? [];
  const offsetOf = (hunk: number) => packed.slice(0, hunk).reduce((total, bytes) => total + bytes.length, firstAt);
  const entries = packed.flatMap((bytes, at) => [
    bigEndian(bytes.length, 4),
    bigEndian(offsetOf(at), 6),
    bigEndian(crcs[at], 2),
  ]);
  const crc = crc16(concatBytes(entries), 0xffff);
  return concatBytes([bigEndian(stream.length, 4), bigEndian(firstAt, 6), bigEndian(crc, 2), [16, 0, 0, 0], stream]);
}

/** A CHD with one codec. What chdman itself writes is checked in the peer tests. */
export function buildChd(
  frames: Uint8Array,
  tracks: string[],
  { codec = "cdzl", compress = (bytes: Uint8Array): Uint8Array => deflateRawSync(bytes) } = {},
) {
  const padded = concatBytes([frames, new Uint8Array(frames.length % HUNK_BYTES)]);
  const hunks = Array.from({ length: padded.length / HUNK_BYTES }, (_, at) => cut(padded, at, 1, HUNK_BYTES));
  const packed = hunks.map((hunk) => packHunk(hunk, compress));
  const texts = tracks.map((text) => utf8(`${text}\0`));
  const tagOf = (index: number) =>
    /^SESSION/.test(tracks[index]) ? "CHSE" : /PAD:/.test(tracks[index]) ? "CHGD" : "CHT2";
  let at = 124;
  const metadata = texts.flatMap((text, index) => {
    at += 16 + text.length;
    return [
      utf8(`${tagOf(index)}\x01`),
      bigEndian(text.length, 3),
      bigEndian(index + 1 < texts.length ? at : 0, 8),
      text,
    ];
  });
  const records = texts.map((text, index) => concatBytes([utf8(tagOf(index)), sha1(text)])).sort(Buffer.compare);
  const body = concatBytes(packed);
  return concatBytes([
    ...[utf8("MComprHD"), bigEndian(124, 4), bigEndian(5, 4), utf8(codec.padEnd(16, "\0"))],
    ...[frames.length, at + body.length, 124].map((value) => bigEndian(value, 8)),
    ...[bigEndian(HUNK_BYTES, 4), bigEndian(2448, 4)],
    ...[sha1(frames), sha1(concatBytes([sha1(frames), ...records])), new Uint8Array(20)],
    ...[...metadata, body, packMap(hunks, packed, at)],
  ]);
}

/** An uncompressed CHD in hunks of two units. With `parent`, the hunks that equal those of `parent.content` are left out. */
export function buildPlainChd(
  content: Uint8Array,
  unitBytes: number,
  [tag, text]: [string, string],
  parent?: { chd: Uint8Array; content: Uint8Array },
) {
  const hunkBytes = 2 * unitBytes;
  const hunks = Array.from({ length: content.length / hunkBytes }, (_, at) => cut(content, at, 1, hunkBytes));
  const own = hunks.filter((hunk, at) => !parent || !same(hunk, cut(parent.content, at, 1, hunkBytes)));
  const head = new Uint8Array(hunkBytes);
  head.set(
    concatBytes([
      ...[utf8("MComprHD"), bigEndian(124, 4), bigEndian(5, 4), new Uint8Array(16)],
      ...[content.length, (1 + own.length) * hunkBytes, 124].map((value) => bigEndian(value, 8)),
      ...[bigEndian(hunkBytes, 4), bigEndian(unitBytes, 4), new Uint8Array(40)],
      parent?.chd.subarray(84, 104) ?? new Uint8Array(20),
      ...[utf8(`${tag}\x01`), bigEndian(text.length + 1, 3), new Uint8Array(8), utf8(text)],
    ]),
  );
  return concatBytes([head, ...own, ...hunks.map((hunk) => bigEndian(own.indexOf(hunk) + 1, 4))]);
}
