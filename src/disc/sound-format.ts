import { DiscwireError } from "../../protocol/index.js";

export interface SoundFormat {
  readonly rate: number;
  readonly bits: number;
  readonly channels: number;
}

const CONVERT_HINT = "Convert it to WAVE or FLAC at 44100 Hz, 16 bits, stereo.";

export function unsupportedSound(name: string, what: string): DiscwireError {
  return new DiscwireError("sound-unsupported", `${name} is ${what}.`, { hint: CONVERT_HINT });
}

export function checkCdAudio(name: string, { rate, bits, channels }: SoundFormat): void {
  if (rate === 44100 && bits === 16 && channels === 2) return;
  throw unsupportedSound(name, `${rate} Hz, ${bits} bits, ${channels} channel(s), which is not CD audio`);
}
