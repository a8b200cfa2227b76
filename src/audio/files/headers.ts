import { bigEndian, concatBytes, encodeLatin1, littleEndian } from "../../../protocol/index.js";
import { frameBytes, type PcmFormat } from "../pcm.js";

/** Builds a header of fixed length for this many bytes of samples, followed by `padding` bytes. */
export type HeaderBuilder = (format: PcmFormat, dataBytes: number, padding: number) => Uint8Array;

const WAVE_PCM = 1;
const AIFC_VERSION = 0xa2805140;
const AU_HEADER_BYTES = 28;
const AU_LINEAR_ENCODING = { 8: 2, 16: 3, 24: 4 } as const;
const EXTENDED_BIAS = 16_383;

const tag = encodeLatin1;
const le16 = (value: number): Uint8Array => littleEndian(value, 2);
const le32 = (value: number): Uint8Array => littleEndian(value, 4);
const be16 = (value: number): Uint8Array => bigEndian(value, 2);
const be32 = (value: number): Uint8Array => bigEndian(value, 4);

export const wavHeader: HeaderBuilder = (format, dataBytes, padding) => {
  const frame = frameBytes(format);
  const body = concatBytes([
    ...[tag("WAVEfmt "), le32(16), le16(WAVE_PCM), le16(format.channels)],
    ...[le32(format.sampleRate), le32(format.sampleRate * frame), le16(frame), le16(format.bits)],
    ...[tag("data"), le32(dataBytes)],
  ]);
  return concatBytes([tag("RIFF"), le32(body.length + dataBytes + padding), body]);
};

/** A whole number as an 80-bit IEEE float. */
function extendedFloat(value: number): Uint8Array {
  const shift = Math.clz32(value);
  return concatBytes([be16(EXTENDED_BIAS + 31 - shift), be32((value << shift) >>> 0), be32(0)]);
}

function formHeader(opening: Uint8Array, compression: Uint8Array): HeaderBuilder {
  return (format, dataBytes, padding) => {
    const common = concatBytes([
      ...[be16(format.channels), be32(Math.floor(dataBytes / frameBytes(format))), be16(format.bits)],
      ...[extendedFloat(format.sampleRate), compression],
    ]);
    const sound = [tag("SSND"), be32(dataBytes + 8), be32(0), be32(0)];
    const body = concatBytes([opening, tag("COMM"), be32(common.length), common, ...sound]);
    return concatBytes([tag("FORM"), be32(body.length + dataBytes + padding), body]);
  };
}

export const aiffHeader: HeaderBuilder = formHeader(tag("AIFF"), new Uint8Array());

export const aifcHeader: HeaderBuilder = formHeader(
  concatBytes([tag("AIFCFVER"), be32(4), be32(AIFC_VERSION)]),
  tag("NONE\x0enot compressed\0"),
);

export const auHeader: HeaderBuilder = ({ bits, sampleRate, channels }, dataBytes) =>
  concatBytes([
    tag(".snd"),
    ...[AU_HEADER_BYTES, dataBytes, AU_LINEAR_ENCODING[bits], sampleRate, channels, 0].map(be32),
  ]);
