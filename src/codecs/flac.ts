// FLAC frames. The kernels are ours because packaged decoders take a stream from its start: a CHD needs to know where
// a bare frame ends, and a track needs any frame on demand.
import { type Address, AREA_BYTES, type Kernels, loadKernels } from "./kernels.js";

/** The shape of samples that are signed, little-endian and interleaved. */
export interface FlacShape {
  readonly sampleRate: number;
  readonly bits: number;
  readonly channels: number;
}

/** A frame of CD audio. */
export interface FlacFrame {
  /** Stereo samples in the frame. */
  readonly samples: number;
  /** The frame's number or, where block sizes vary, that of its first sample. */
  readonly number: number;
  readonly isVariable: boolean;
  /** The frame's own bytes. */
  readonly length: number;
  /** Good only until the next call of any codec, or the next `await`. */
  readonly pcm: Uint8Array;
}

export interface FlacJob extends FlacShape {
  /** The number of the first frame. */
  readonly firstFrame: number;
}

export const FLAC_BLOCK_SAMPLES = 4096;
export const CD_SHAPE: FlacShape = { sampleRate: 44_100, bits: 16, channels: 2 };
export const CD_SAMPLE_BYTES = 4;
const LARGEST_BLOCK = 65536;
const LONGEST_HEADER_BYTES = 16;
/** A frame's header and CRC, and the headers of eight subframes. */
const MOST_ADDED_BYTES = 64;

const lastHeader = ({ calls }: Kernels): Float64Array => new Float64Array(calls.memory.buffer, calls.flacHeader(), 3);

/** Whether the header of a frame of CD audio, with a good CRC, starts `bytes`. */
export function startsFlacFrame({ calls, at, memory }: Kernels, bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, LONGEST_HEADER_BYTES);
  memory.set(head, at.packed);
  return calls.readFlacHeader(at.packed, head.length, CD_SHAPE.channels, CD_SHAPE.bits) === 1;
}

/** The frame of CD audio that starts `bytes`, unless it is damaged or cut short. */
export function decodeFlacFrame(kernels: Kernels, bytes: Uint8Array): FlacFrame | undefined {
  const { calls, at, memory } = kernels;
  const given = bytes.subarray(0, AREA_BYTES);
  memory.set(given, at.packed);
  const { channels, bits } = CD_SHAPE;
  const length = calls.decodeFlacFrame(at.packed, given.length, channels, bits, at.unpacked, LARGEST_BLOCK);
  if (length === 0) return undefined;
  const [samples = 0, number = 0, isVariable] = lastHeader(kernels);
  const pcm = kernels.view(at.unpacked, samples * CD_SAMPLE_BYTES);
  return { samples, number, isVariable: isVariable === 1, length, pcm };
}

/** Fills `pcmBytes` at `pcm` from bare frames of CD audio, and gives the place after them; undefined on damage. */
export function decodeBareFrames(
  kernels: Kernels,
  [from, end]: readonly [Address, Address],
  pcm: Address,
  pcmBytes: number,
): Address | undefined {
  const header = lastHeader(kernels);
  const { channels, bits } = CD_SHAPE;
  let next = from;
  for (let done = 0; done < pcmBytes; done += header[0]! * CD_SAMPLE_BYTES) {
    const room = Math.floor((pcmBytes - done) / CD_SAMPLE_BYTES);
    const length = kernels.calls.decodeFlacFrame(next, end - next, channels, bits, pcm + done, room);
    if (length === 0) return undefined;
    next += length;
  }
  return next;
}

/** The room that `encodeFlac` needs for this much PCM. */
export function flacRoomFor(pcmBytes: number): number {
  // A difference of two channels takes one more bit, which is a sixteenth more for samples of 8 bits.
  return pcmBytes + Math.ceil(pcmBytes / 16) + Math.ceil(pcmBytes / FLAC_BLOCK_SAMPLES) * MOST_ADDED_BYTES;
}

/** Writes frames into `output`, and gives their lengths; undefined if one does not decode to its samples again. */
export async function encodeFlac(job: FlacJob, pcm: Uint8Array, output: Uint8Array): Promise<number[] | undefined> {
  const kernels = await loadKernels();
  const { calls, at, memory } = kernels;
  const { sampleRate, bits, channels, firstFrame } = job;
  const sampleBytes = (channels * bits) / 8;
  const lengths: number[] = [];
  for (let from = 0, to = 0; from < pcm.length; from += FLAC_BLOCK_SAMPLES * sampleBytes) {
    const block = pcm.subarray(from, from + FLAC_BLOCK_SAMPLES * sampleBytes);
    const [samples, number] = [block.length / sampleBytes, firstFrame + lengths.length];
    memory.set(block, at.source);
    const length = calls.encodeFlacFrame(at.source, samples, channels, bits, sampleRate, number, at.result);
    const isWhole = calls.decodeFlacFrame(at.result, length, channels, bits, at.unpacked, samples) === length;
    if (!isWhole || !calls.areEqual(at.source, at.unpacked, block.length)) return undefined;
    output.set(kernels.view(at.result, length), to);
    lengths.push(length);
    to += length;
  }
  return lengths;
}
