import { checkInteger, DiscwireError } from "../../protocol/error.js";

/** The shape of audio whose samples are signed, little-endian and interleaved. */
export interface PcmFormat {
  readonly sampleRate: number;
  readonly bits: 8 | 16 | 24;
  readonly channels: number;
}

export const CD_AUDIO: PcmFormat = { sampleRate: 44_100, bits: 16, channels: 2 };
/** One sample of CD audio: a left and a right word. */
export const SAMPLE_BYTES = 4;

/** The bytes of one sample in every channel. */
export const frameBytes = ({ bits, channels }: PcmFormat): number => (bits / 8) * channels;

export function checkPcmFormat(format: PcmFormat): PcmFormat {
  checkInteger("A sample rate", format.sampleRate, 1, 655_350);
  checkInteger("The number of channels", format.channels, 1, 8);
  if ([8, 16, 24].includes(format.bits)) return format;
  throw new DiscwireError("bad-argument", `A sample has 8, 16 or 24 bits, not ${format.bits}.`);
}

/** CD audio as one 32-bit value a sample, left in the low half. It may share memory with `bytes`. */
export function samplesOf(bytes: Uint8Array): Uint32Array {
  const aligned = bytes.byteOffset % SAMPLE_BYTES === 0 ? bytes : new Uint8Array(bytes);
  return new Uint32Array(aligned.buffer, aligned.byteOffset, Math.floor(aligned.length / SAMPLE_BYTES));
}
