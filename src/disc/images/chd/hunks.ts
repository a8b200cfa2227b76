import { equalBytes, u16be, u24be } from "../../../../protocol/index.js";
import { RAW_SECTOR_BYTES } from "../../address.js";
import { writeEcc } from "../../ecc.js";
import { decodeFlacFrame } from "../../flac/frame.js";
import { SECTOR_SYNC, sectorAt } from "../../sector.js";
import { RAW_SUBCODE_BYTES } from "../../subcode.js";
import { swapInPlace } from "../extent.js";
import { chdCrc } from "./crc.js";
import { FRAME_BYTES } from "./header.js";
import { decodeHuffmanHunk } from "./huffman.js";
import { decodeLzma } from "./lzma.js";
import type { HunkPlace } from "./map.js";

/** Hunks to unpack. It is plain data, so that it can go to another thread. */
export interface HunkJob {
  readonly hunkBytes: number;
  readonly packed: Uint8Array;
  /** With offsets into `packed`. */
  readonly hunks: readonly HunkPlace[];
}

export interface HunkResult {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Which of the job's hunks was the first to be damaged, if any was. */
  readonly damaged?: number;
}

export type HunkRunner = (job: HunkJob) => Promise<HunkResult>;
/** Gives at most `size` bytes, or throws. */
export type Unpack = (input: Uint8Array, size: number) => Uint8Array;

export const CHD_CODECS: readonly string[] = ["cdlz", "cdzl", "cdfl", "cdzs", "lzma", "zlib", "zstd", "huff", "flac"];
const SAMPLE_BYTES = 4;
const BIG_ENDIAN_MARK = 0x42;
const WIDE_LENGTH_FROM = 65536;

async function loadInflate(): Promise<Unpack> {
  const { inflateSync } = await import("fflate");
  return (input, size) => inflateSync(input, { out: new Uint8Array(size) });
}

async function loadZstandard(): Promise<Unpack> {
  const decoder = new (await import("zstddec")).ZSTDDecoder();
  await decoder.init();
  return (input, size) => decoder.decode(input, size);
}

/** Fills `output` with little-endian sound from bare FLAC frames, and gives the offset after the last of them. */
function decodeFlacFrames(input: Uint8Array, offset: number, output: Uint8Array<ArrayBuffer>): number {
  const samples = new Int16Array(output.buffer);
  let at = offset;
  for (let done = 0; done < output.length / SAMPLE_BYTES; ) {
    const frame = decodeFlacFrame(input, at, samples, done, { checkCrc: false });
    at = frame.end;
    done += frame.samples;
  }
  return at;
}

/** Unpacks hunks on the thread that it is made in. */
export class HunkDecoder {
  #inflate: Unpack | undefined;
  #zstandard: Unpack | undefined;
  #sectors = new Uint8Array(0);
  /** Nearly every hunk of a disc has the same blank subcode, so the last one is kept. */
  #subcode: { readonly packed: Uint8Array; readonly bytes: Uint8Array } | undefined;

  /** `inflate` is the platform's own, where it has one that need not be awaited. */
  constructor(inflate?: Unpack) {
    this.#inflate = inflate;
  }

  readonly run: HunkRunner = async ({ hunkBytes, packed, hunks }) => {
    this.#inflate ??= await loadInflate();
    if (hunks.some(({ codec }) => codec === "cdzs" || codec === "zstd")) this.#zstandard ??= await loadZstandard();
    const bytes = new Uint8Array(hunks.length * hunkBytes);
    for (const [at, place] of hunks.entries()) {
      const output = bytes.subarray(at * hunkBytes, (at + 1) * hunkBytes);
      const previous = hunks[at - 1];
      if (place.length === 0) continue;
      if (previous?.offset === place.offset && previous.length === place.length) {
        bytes.copyWithin(at * hunkBytes, (at - 1) * hunkBytes, at * hunkBytes);
      } else if (!this.#decodes(place, packed.subarray(place.offset, place.offset + place.length), output)) {
        return { bytes, damaged: at };
      }
    }
    return { bytes };
  };

  #decodes({ codec, crc }: HunkPlace, input: Uint8Array, output: Uint8Array): boolean {
    try {
      if (codec === "") output.set(input);
      else if (codec === "cdfl") this.#decodeSound(input, output);
      else if (codec === "flac") this.#decodeFlac(input, output);
      else if (codec === "huff") decodeHuffmanHunk(input, output);
      else if (codec.startsWith("cd")) this.#decodeData(codec, input, output);
      else output.set(this.#unpack(codec, input, output.length));
    } catch {
      // Each library has its own errors for a damaged stream.
      return false;
    }
    return crc === undefined || chdCrc(output) === crc;
  }

  #room(size: number): Uint8Array<ArrayBuffer> {
    if (this.#sectors.length !== size) this.#sectors = new Uint8Array(size);
    return this.#sectors;
  }

  #unpack(codec: string, input: Uint8Array, size: number): Uint8Array {
    const isLzma = codec === "cdlz" || codec === "lzma";
    const unpack = codec === "cdzs" || codec === "zstd" ? this.#zstandard! : this.#inflate!;
    const bytes = isLzma ? this.#room(size) : unpack(input, size);
    if (isLzma ? decodeLzma(input, bytes) : bytes.length === size) return bytes;
    throw new RangeError("The stream does not fill its hunk.");
  }

  #decodeData(codec: string, input: Uint8Array, output: Uint8Array): void {
    const frames = output.length / FRAME_BYTES;
    const flagBytes = Math.ceil(frames / 8);
    const isWide = output.length >= WIDE_LENGTH_FROM;
    const start = flagBytes + (isWide ? 3 : 2);
    const end = start + (isWide ? u24be : u16be)(input, flagBytes);
    const sectors = this.#unpack(codec, input.subarray(start, end), frames * RAW_SECTOR_BYTES);
    for (let frame = 0; frame < frames; frame++) {
      if (!(input[frame >> 3]! & (1 << (frame & 7)))) continue;
      const sector = sectorAt(sectors, frame);
      sector.set(SECTOR_SYNC);
      writeEcc(sector);
    }
    this.#weave(sectors, codec === "cdzs" ? "zstd" : "zlib", input.subarray(end), output);
  }

  #decodeSound(input: Uint8Array, output: Uint8Array): void {
    const frames = output.length / FRAME_BYTES;
    const sectors = this.#room(frames * RAW_SECTOR_BYTES);
    const end = decodeFlacFrames(input, 0, sectors);
    swapInPlace(sectors);
    this.#weave(sectors, "zlib", input.subarray(end), output);
  }

  /** The whole hunk as sound, after a letter that gives its byte order. */
  #decodeFlac(input: Uint8Array, output: Uint8Array): void {
    const sound = this.#room(output.length);
    decodeFlacFrames(input, 1, sound);
    if (input[0] === BIG_ENDIAN_MARK) swapInPlace(sound);
    output.set(sound);
  }

  /** Puts each sector's subcode after it. */
  #weave(sectors: Uint8Array, codec: string, packed: Uint8Array, output: Uint8Array): void {
    const frames = output.length / FRAME_BYTES;
    if (!this.#subcode || !equalBytes(this.#subcode.packed, packed)) {
      this.#subcode = {
        packed: new Uint8Array(packed),
        bytes: this.#unpack(codec, packed, frames * RAW_SUBCODE_BYTES),
      };
    }
    for (let frame = 0; frame < frames; frame++) {
      const subcode = this.#subcode.bytes.subarray(frame * RAW_SUBCODE_BYTES, (frame + 1) * RAW_SUBCODE_BYTES);
      output.set(sectorAt(sectors, frame), frame * FRAME_BYTES);
      output.set(subcode, frame * FRAME_BYTES + RAW_SECTOR_BYTES);
    }
  }
}
