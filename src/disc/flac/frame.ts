import { type DiscwireError, highBitFirstCrc } from "../../../protocol/index.js";
import { BitReader, damagedFlac } from "./bits.js";
import { readSubframe } from "./subframe.js";

// Ours because the packaged decoders take a stream from its start. A CHD needs to know where a bare frame ends, and
// a track needs any frame on demand.

export interface FlacFrameHeader {
  /** Stereo samples in the frame. */
  readonly samples: number;
  /** The frame's number or, where block sizes vary, that of its first sample. */
  readonly number: number;
  readonly isVariable: boolean;
  readonly channelCoding: number;
  /** The offset after the header. */
  readonly bodyAt: number;
}

export interface FlacFrame extends FlacFrameHeader {
  /** The offset after the frame. */
  readonly end: number;
}

export const LARGEST_FLAC_BLOCK = 65536;
const [INDEPENDENT, LEFT_SIDE, SIDE_RIGHT, MID_SIDE] = [1, 8, 9, 10];
const SAMPLE_BITS = 16;
const headerCrc = highBitFirstCrc(8, 0x07);
const frameCrc = highBitFirstCrc(16, 0x8005);
const first = new Int32Array(LARGEST_FLAC_BLOCK);
const second = new Int32Array(LARGEST_FLAC_BLOCK);

const refuseBits = (fault: string): DiscwireError => damagedFlac(`it ${fault}`);

function blockSize(code: number, bytes: Uint8Array, extraAt: number): number {
  if (code === 6) return (bytes[extraAt] ?? 0) + 1;
  if (code === 7) return (bytes[extraAt] ?? 0) * 256 + (bytes[extraAt + 1] ?? 0) + 1;
  if (code >= 8) return 256 << (code - 8);
  return code === 1 ? 192 : 144 << code;
}

/** The header of a 16-bit stereo frame at `offset`, if one with a good CRC is there. */
export function readFlacFrameHeader(bytes: Uint8Array, offset: number): FlacFrameHeader | undefined {
  if (offset + 6 > bytes.length || bytes[offset] !== 0xff || (bytes[offset + 1]! & 0xfe) !== 0xf8) return undefined;
  const [sizeCode, rateCode] = [bytes[offset + 2]! >> 4, bytes[offset + 2]! & 15];
  const [channelCoding, depthCode] = [bytes[offset + 3]! >> 4, bytes[offset + 3]! & 15];
  const isStereo = channelCoding === INDEPENDENT || (channelCoding >= LEFT_SIDE && channelCoding <= MID_SIDE);
  if (sizeCode === 0 || !isStereo || (depthCode !== 0 && depthCode !== 8)) return undefined;
  // The number is coded like a UTF-8 character.
  const ones = Math.clz32(~(bytes[offset + 4]! << 24));
  let number = bytes[offset + 4]! & (0x7f >> ones);
  let at = offset + 5;
  for (let left = ones - 1; left > 0; left--) number = number * 64 + ((bytes[at++] ?? 0) & 63);
  const samples = blockSize(sizeCode, bytes, at);
  at += (sizeCode === 6 || sizeCode === 7 ? sizeCode - 5 : 0) + (rateCode === 12 ? 1 : rateCode > 12 ? 2 : 0);
  if (headerCrc(bytes.subarray(offset, at), 0) !== bytes[at]) return undefined;
  return { samples, number, isVariable: (bytes[offset + 1]! & 1) === 1, channelCoding, bodyAt: at + 1 };
}

function interleave({ samples, channelCoding }: FlacFrameHeader, output: Int16Array, outputSample: number): void {
  for (let at = 0, to = outputSample * 2; at < samples; at++, to += 2) {
    const one = first[at]!;
    const other = second[at]!;
    let left = one;
    if (channelCoding === SIDE_RIGHT) left = one + other;
    else if (channelCoding === MID_SIDE) left = one + ((other + 1) >> 1);
    output[to] = left;
    output[to + 1] = channelCoding === INDEPENDENT || channelCoding === SIDE_RIGHT ? other : left - other;
  }
}

/**
 * Decodes the 16-bit stereo frame at `offset` into `output`, left then right, from stereo sample `outputSample` on.
 * `checkCrc: false` is for a caller that checks the decoded bytes itself.
 */
export function decodeFlacFrame(
  bytes: Uint8Array,
  offset: number,
  output: Int16Array,
  outputSample: number,
  { checkCrc = true }: { readonly checkCrc?: boolean } = {},
): FlacFrame {
  const header = readFlacFrameHeader(bytes, offset);
  if (!header) throw damagedFlac("its header is not that of 16-bit stereo sound");
  const { samples, channelCoding } = header;
  if ((outputSample + samples) * 2 > output.length) throw damagedFlac("it holds more samples than expected");
  const bits = new BitReader(bytes, header.bodyAt, refuseBits);
  // A difference of two samples needs one bit more.
  readSubframe(bits, first, samples, SAMPLE_BITS + Number(channelCoding === SIDE_RIGHT));
  readSubframe(bits, second, samples, SAMPLE_BITS + Number(channelCoding === LEFT_SIDE || channelCoding === MID_SIDE));
  const end = Math.ceil(bits.position / 8) + 2;
  if (end > bytes.length) throw damagedFlac("it is cut short");
  if (checkCrc && frameCrc(bytes.subarray(offset, end), 0) !== 0) throw damagedFlac("it fails its CRC");
  interleave(header, output, outputSample);
  return { ...header, end };
}
