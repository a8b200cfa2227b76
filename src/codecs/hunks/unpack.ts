import { equalBytes, u16be, u24be } from "../../../protocol/index.js";
import { decodeBareFrames } from "../flac.js";
import type { Address, Kernels } from "../kernels.js";
import { SECTOR_BYTES } from "../sector.js";
import { decodeHuffmanHunk } from "./huffman.js";
import { FRAME_BYTES, type HunkTools, loadHunkTools, SUBCODE_BYTES, usesLzma, usesZstandard } from "./tools.js";

export interface PackedHunk {
  /** A codec's tag, or empty for bytes that are stored as they are. */
  readonly codec: string;
  readonly offset: number;
  /** 0 for a hunk of zeros. */
  readonly length: number;
  /** Of the unpacked bytes. An uncompressed CHD has none. */
  readonly crc?: number;
}

export interface UnpackJob {
  readonly hunkBytes: number;
  readonly hunks: readonly PackedHunk[];
}

const BIG_ENDIAN_MARK = 0x42;
const WIDE_LENGTH_FROM = 65536;

/** Unpacks hunks of one size into the area `unpacked`. It must not be kept across an `await`. */
export class HunkUnpacker {
  readonly #kernels: Kernels;
  readonly #frames: number;
  /** What the area `subcode` was unpacked from. Nearly every hunk of a disc has the same blank subcode. */
  #packedSubcode: Uint8Array | undefined;

  constructor(
    private readonly tools: HunkTools,
    private readonly hunkBytes: number,
  ) {
    this.#kernels = tools.kernels;
    this.#frames = hunkBytes / FRAME_BYTES;
  }

  /** False if the stream is damaged. One that is not may still give wrong bytes, which the hunk's CRC shows. */
  unpack(codec: string, input: Uint8Array): boolean {
    const { at, memory } = this.#kernels;
    if (input.length > this.hunkBytes) return false;
    memory.set(input, codec === "" ? at.unpacked : at.packed);
    const end = at.packed + input.length;
    if (codec === "") return input.length === this.hunkBytes;
    if (codec === "huff") return decodeHuffmanHunk(input, this.#kernels.view(at.unpacked, this.hunkBytes));
    if (codec === "flac") return this.#unpackFlac(input, end);
    if (!codec.startsWith("cd")) return this.#unpackStream(codec, at.packed, end, at.unpacked, this.hunkBytes);
    if (!Number.isInteger(this.#frames)) return false;
    const subcodeAt = codec === "cdfl" ? this.#unpackSound(end) : this.#unpackSectors(codec, input);
    if (subcodeAt === undefined || !this.#unpackSubcode(codec, subcodeAt, end)) return false;
    this.#kernels.calls.joinFrames(at.unpacked, this.#frames, at.sectors, at.subcode);
    return true;
  }

  #unpackStream(codec: string, from: Address, end: Address, to: Address, size: number): boolean {
    const { calls, memory } = this.#kernels;
    if (usesLzma(codec)) return calls.decodeLzma(from, end - from, to, size) === 1;
    if (!usesZstandard(codec)) return calls.inflateWhole(from, end - from, to, size) === 1;
    const bytes = this.tools.unpackZstandard!(memory.subarray(from, end), size);
    if (bytes) memory.set(bytes, to);
    return bytes !== undefined;
  }

  /** The whole hunk as sound, after a letter that gives its byte order. */
  #unpackFlac(input: Uint8Array, end: Address): boolean {
    const { at, calls } = this.#kernels;
    if (decodeBareFrames(this.#kernels, [at.packed + 1, end], at.unpacked, this.hunkBytes) === undefined) return false;
    if (input[0] === BIG_ENDIAN_MARK) calls.swapPairs(at.unpacked, this.hunkBytes);
    return true;
  }

  /** Gives the place of the subcode. */
  #unpackSound(end: Address): Address | undefined {
    const { at, calls } = this.#kernels;
    const after = decodeBareFrames(this.#kernels, [at.packed, end], at.sectors, this.#frames * SECTOR_BYTES);
    calls.swapPairs(at.sectors, this.#frames * SECTOR_BYTES);
    return after;
  }

  /** A bit for each sector that was stripped, and the stream's length, come first. Gives the place of the subcode. */
  #unpackSectors(codec: string, input: Uint8Array): Address | undefined {
    const { at, calls } = this.#kernels;
    const flagBytes = Math.ceil(this.#frames / 8);
    const isWide = this.hunkBytes >= WIDE_LENGTH_FROM;
    const start = flagBytes + (isWide ? 3 : 2);
    if (start > input.length) return undefined;
    const end = start + (isWide ? u24be : u16be)(input, flagBytes);
    if (end > input.length) return undefined;
    const size = this.#frames * SECTOR_BYTES;
    if (!this.#unpackStream(codec, at.packed + start, at.packed + end, at.sectors, size)) return undefined;
    calls.restoreSectors(at.sectors, this.#frames, at.packed);
    return at.packed + end;
  }

  #unpackSubcode(codec: string, from: Address, end: Address): boolean {
    const packed = this.#kernels.view(from, end - from);
    if (this.#packedSubcode && equalBytes(this.#packedSubcode, packed)) return true;
    const [to, size] = [this.#kernels.at.subcode, this.#frames * SUBCODE_BYTES];
    const isWhole = this.#unpackStream(usesZstandard(codec) ? "zstd" : "zlib", from, end, to, size);
    this.#packedSubcode = isWhole ? packed.slice() : undefined;
    return isWhole;
  }
}

/** Fills `output` with the hunks. Gives the place in the job of the first that is damaged, if any is. */
export async function unpackHunks(job: UnpackJob, packed: Uint8Array, output: Uint8Array): Promise<number | undefined> {
  const { hunkBytes, hunks } = job;
  const tools = await loadHunkTools(hunks.map(({ codec }) => codec));
  const { at, calls } = tools.kernels;
  const unpacker = new HunkUnpacker(tools, hunkBytes);
  const unpacked = tools.kernels.view(at.unpacked, hunkBytes);
  for (const [index, { codec, offset, length, crc }] of hunks.entries()) {
    const previous = hunks[index - 1];
    if (length === 0) unpacked.fill(0);
    else if (previous?.offset !== offset || previous.length !== length) {
      if (!unpacker.unpack(codec, packed.subarray(offset, offset + length))) return index;
      if (crc !== undefined && calls.hunkCrc(at.unpacked, hunkBytes) !== crc) return index;
    }
    output.set(unpacked, index * hunkBytes);
  }
  return undefined;
}
