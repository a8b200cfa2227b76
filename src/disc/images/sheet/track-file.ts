import { DiscwireError, decodeLatin1, u16be, u16le, u32be, u32le } from "../../../../protocol/index.js";
import { type ByteSource, closable } from "../../../core/index.js";
import { checkCdAudio, unsupportedSound } from "../../sound-format.js";

/** The sectors or samples in a file, without its header. */
export interface TrackFile {
  readonly content: ByteSource;
  readonly kind: "binary" | "wave" | "aiff" | "au" | "flac";
}

/** Of a headerless file, only the sheet can say. */
export const isBigEndian = (kind: TrackFile["kind"]): boolean => kind === "aiff" || kind === "au";

const MOST_CHUNKS = 1000;
const AU_PCM_16 = 3;
const WAVE_PCM = 1;
const WAVE_EXTENSIBLE = 0xfffe;
/** What a program that streams its output leaves in the length of `data`. */
const UNKNOWN_LENGTHS = [0, 0x7fffffff, 0xffffffff];

function slice(source: ByteSource, start: number, size: number): ByteSource {
  if (start + size > source.size) {
    const message = `${source.name} has ${source.size} bytes, but its header calls for ${start + size}.`;
    throw new DiscwireError("file-short", message, { hint: "The file is cut short; copy it again." });
  }
  return { name: source.name, size, read: (offset, length) => source.read(start + offset, length), ...closable() };
}

/** The place and length of a RIFF or IFF chunk's content. */
async function findChunk(source: ByteSource, id: string, readSize: typeof u32le): Promise<[number, number]> {
  for (let at = 12, seen = 0; at + 8 <= source.size && seen < MOST_CHUNKS; seen++) {
    const header = await source.read(at, 8);
    const size = readSize(header, 4);
    if (decodeLatin1(header.subarray(0, 4)) === id) return [at + 8, size];
    at += 8 + size + (size & 1);
  }
  throw new DiscwireError("sound-damaged", `${source.name} is damaged: it has no "${id}" chunk.`);
}

async function waveContent(source: ByteSource): Promise<ByteSource> {
  const [formatAt, formatSize] = await findChunk(source, "fmt ", u32le);
  const format = await source.read(formatAt, Math.min(formatSize, 40));
  const tag = u16le(format, u16le(format, 0) === WAVE_EXTENSIBLE ? 24 : 0);
  if (tag !== WAVE_PCM) throw unsupportedSound(source.name, `a WAVE file of format ${tag}, not plain PCM`);
  checkCdAudio(source.name, { channels: u16le(format, 2), rate: u32le(format, 4), bits: u16le(format, 14) });
  const [start, size] = await findChunk(source, "data", u32le);
  return slice(source, start, UNKNOWN_LENGTHS.includes(size) ? source.size - start : size);
}

async function aiffContent(source: ByteSource): Promise<ByteSource> {
  const common = await source.read((await findChunk(source, "COMM", u32be))[0], 18);
  // The rate is an 80-bit float: a biased exponent, then the mantissa.
  const rate = Math.round(u32be(common, 10) * 2 ** (u16be(common, 8) - 16383 - 31));
  checkCdAudio(source.name, { channels: u16be(common, 0), bits: u16be(common, 6), rate });
  const [start] = await findChunk(source, "SSND", u32be);
  return slice(source, start + 8 + u32be(await source.read(start, 4), 0), u32be(common, 2) * 4);
}

async function auContent(source: ByteSource): Promise<ByteSource> {
  const header = await source.read(0, 24);
  const [start, size, coding] = [u32be(header, 4), u32be(header, 8), u32be(header, 12)];
  if (coding !== AU_PCM_16) throw unsupportedSound(source.name, `an AU file of coding ${coding}, not 16-bit PCM`);
  checkCdAudio(source.name, { rate: u32be(header, 16), channels: u32be(header, 20), bits: 16 });
  return slice(source, start, UNKNOWN_LENGTHS.includes(size) ? Math.max(0, source.size - start) : size);
}

/** Where a FLAC stream starts; some taggers put an ID3 tag in front. */
async function flacStart(source: ByteSource, head: Uint8Array): Promise<number | undefined> {
  const hasTag = decodeLatin1(head).startsWith("ID3");
  const start = hasTag ? 10 + head.subarray(6, 10).reduce((size, byte) => size * 128 + (byte & 127), 0) : 0;
  return start + 4 <= source.size && decodeLatin1(await source.read(start, 4)) === "fLaC" ? start : undefined;
}

/** Tells a track's file by its content, since sheets often give the wrong type. */
export async function openTrackFile(source: ByteSource): Promise<TrackFile> {
  const head = await source.read(0, Math.min(12, source.size));
  const magic = decodeLatin1(head);
  if (/^RIFF.{4}WAVE/s.test(magic)) return { kind: "wave", content: await waveContent(source) };
  if (/^FORM.{4}AIFF/s.test(magic)) return { kind: "aiff", content: await aiffContent(source) };
  if (magic.startsWith(".snd\0")) return { kind: "au", content: await auContent(source) };
  const start = await flacStart(source, head);
  if (start !== undefined) {
    const { openFlac } = await import("../../flac-source.js");
    return { kind: "flac", content: await openFlac(source, start) };
  }
  if (/^(OggS|MAC |wvpk|TTA1|FORM.{4}AIFC|.{4}ftyp)/s.test(magic) || /\.(mp3|ogg|ape|m4a)$/i.test(source.name)) {
    throw unsupportedSound(source.name, "compressed in a form that Discwire does not read");
  }
  return { kind: "binary", content: source };
}
