import { checkInteger, DiscwireError } from "../../protocol/index.js";

/** The shape of audio whose samples are signed, little-endian and interleaved. @public */
export interface PcmFormat {
  /** Samples a second, in each channel. */
  readonly sampleRate: number;
  /** The size of one sample of one channel. */
  readonly bits: 8 | 16 | 24;
  /** From 1 to 8. */
  readonly channels: number;
}

export const CD_AUDIO: PcmFormat = { sampleRate: 44_100, bits: 16, channels: 2 };

/** The bytes of one sample in every channel. */
export const frameBytes = ({ bits, channels }: PcmFormat): number => (bits / 8) * channels;

export function checkPcmFormat(format: PcmFormat): PcmFormat {
  checkInteger("A sample rate", format.sampleRate, 1, 655_350);
  checkInteger("The number of channels", format.channels, 1, 8);
  if ([8, 16, 24].includes(format.bits)) return format;
  throw new DiscwireError("bad-argument", `A sample has 8, 16 or 24 bits, not ${format.bits}.`);
}
