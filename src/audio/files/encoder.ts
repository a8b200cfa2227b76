import { DiscwireError, swapBytePairs } from "../../../protocol/index.js";
import { frameBytes, type PcmFormat } from "../pcm.js";
import { aifcHeader, aiffHeader, auHeader, type HeaderBuilder, wavHeader } from "./headers.js";

/** A kind of sound file. `raw` is little-endian and `raw-be` big-endian; neither has a header. @public */
export type SoundFormat = "wav" | "aiff" | "aifc" | "au" | "raw" | "raw-be" | "flac";

/** Vorbis comments by name, such as `TITLE`. Only FLAC stores them. @public */
export type SoundTags = Readonly<Record<string, string | number | undefined>>;

export const SOUND_FORMATS: readonly SoundFormat[] = ["wav", "flac", "aiff", "aifc", "au", "raw", "raw-be"];

export const extensionOf = (format: SoundFormat): string => (format === "raw-be" ? "raw" : format);

/** Turns samples into a file's bytes. */
export interface SoundEncoder {
  /** Always the same length. It states the expected size at first, and the true one after `finish`. */
  header(): Uint8Array;
  encode(pcm: Uint8Array): Uint8Array | Promise<Uint8Array>;
  finish(): Uint8Array | Promise<Uint8Array>;
}

interface Container {
  readonly header: HeaderBuilder;
  readonly bigEndian?: boolean;
  readonly unsignedBytes?: boolean;
  readonly evenLength?: boolean;
}

const noHeader: HeaderBuilder = () => new Uint8Array();
const CONTAINERS: Readonly<Record<Exclude<SoundFormat, "flac">, Container>> = {
  wav: { header: wavHeader, unsignedBytes: true, evenLength: true },
  aiff: { header: aiffHeader, bigEndian: true, evenLength: true },
  aifc: { header: aifcHeader, bigEndian: true, evenLength: true },
  au: { header: auHeader, bigEndian: true },
  raw: { header: noHeader },
  "raw-be": { header: noHeader, bigEndian: true },
};
/** Sizes are 32-bit fields, and the header counts too. */
const MOST_DATA_BYTES = 2 ** 32 - 256;

function convert(pcm: Uint8Array, bits: number, container: Container): Uint8Array {
  if (bits === 8) return container.unsignedBytes ? pcm.map((byte) => byte ^ 0x80) : pcm;
  if (!container.bigEndian) return pcm;
  return bits === 16 ? swapBytePairs(pcm) : pcm.map((_, at) => pcm[at + 2 - 2 * (at % 3)]!);
}

export function plainEncoder(kind: Exclude<SoundFormat, "flac">, format: PcmFormat, samples: number): SoundEncoder {
  const container = CONTAINERS[kind];
  const padding = (size: number): number => (container.evenLength ? size % 2 : 0);
  let stated = samples * frameBytes(format);
  let written = 0;
  return {
    header: () => container.header(format, stated, padding(stated)),
    encode(pcm: Uint8Array): Uint8Array {
      written += pcm.length;
      if (written > MOST_DATA_BYTES && container.header !== noHeader) {
        throw new DiscwireError("sound-too-long", `A ${kind} file cannot hold more than 4 GiB.`, { hint: "Use FLAC." });
      }
      return convert(pcm, format.bits, container);
    },
    finish(): Uint8Array {
      stated = written;
      return new Uint8Array(padding(written));
    },
  };
}
