import { equalBytes } from "../../../protocol/index.js";
import { CD_SAMPLE_BYTES, CD_SHAPE } from "../flac.js";
import type { Kernels } from "../kernels.js";
import type { Pack } from "../libraries.js";
import { SECTOR_BYTES } from "../sector.js";
import { FRAME_BYTES, SUBCODE_BYTES, usesLzma, usesZstandard } from "./tools.js";

/** A hunk in one codec, or with none. */
export interface Packing {
  readonly codec: string;
  readonly bytes: Uint8Array;
}

export interface PackingTools {
  readonly kernels: Kernels;
  readonly deflate: Pack;
  /** Only if one of the codecs needs it. */
  readonly zstandard: Pack | undefined;
}

/** Readers expect a hunk's sound in blocks of this many samples. */
const FLAC_BLOCK = 2352;
const LENGTH_BYTES = 2;

// Much of the speed comes from not trying every codec on every hunk. These figures say where a codec may still win.
/** At best, LZMA spends this share of the survey's bytes on literals, and this many bytes on a match. */
const [BEST_LITERAL_SHARE, BEST_MATCH_BYTES] = [0.8, 0.4];
/** Data is tried as sound if the estimate for that is below this many times LZMA's best. */
const SOUND_LIKE = 1.2;
/** With fewer matches than one in this many literals, LZMA has little to gain over Deflate. */
const LITERALS_A_MATCH = 64;
/** Literals that keep more than this share of their size are noise, which LZMA makes 1.4% larger. */
const NOISE_LIKE = 0.98;
/** Up to this size, LZMA's slow start can cost more than it gains. */
const FEW_BYTES = 400;

/** Packs hunks of one size, of at most 32 KiB, with the best of some codecs. It must not be kept across an `await`. */
export class HunkPacker {
  readonly #kernels: Kernels;
  /** 0 for the hunks of a DVD. */
  readonly #frames: number;
  /** The length of the stream that the codecs get. */
  readonly #size: number;
  readonly #lzma: string | undefined;
  readonly #library: string | undefined;
  /** For each library, the last subcode that it packed. Nearly every hunk of a disc has the same blank subcode. */
  readonly #subcodes = new Map<Pack, { readonly bytes: Uint8Array; readonly packed: Uint8Array }>();
  #flags: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly tools: PackingTools,
    private readonly hunkBytes: number,
    private readonly codecs: readonly string[],
  ) {
    this.#kernels = tools.kernels;
    this.#frames = codecs[0]!.startsWith("cd") ? hunkBytes / FRAME_BYTES : 0;
    this.#size = this.#frames * SECTOR_BYTES || hunkBytes;
    this.#lzma = codecs.find(usesLzma);
    this.#library = codecs.find((codec) => !usesLzma(codec) && codec !== "cdfl");
  }

  /** Packs the hunk in the area `source`. `isSound` tells that it is of an audio track. The result lasts until the next. */
  pack(isSound: boolean): Packing {
    const { at, calls, memory } = this.#kernels;
    this.#separate();
    const survey = new Uint32Array(calls.memory.buffer, calls.surveyData(at.stripped, this.#size), 3);
    const [matches = 0, literals = 0, literalBytes = 0] = survey;
    const bestAsData = BEST_LITERAL_SHARE * literalBytes + BEST_MATCH_BYTES * matches;
    const hasFewMatches = matches * LITERALS_A_MATCH < literals;
    let best: Packing = { codec: "", bytes: this.#kernels.view(at.source, this.hunkBytes) };
    const offer = (packing: Packing): void => {
      if (packing.bytes.length >= best.bytes.length) return;
      memory.set(packing.bytes, at.best);
      best = { codec: packing.codec, bytes: this.#kernels.view(at.best, packing.bytes.length) };
    };
    const seemsSound = (): boolean => calls.estimateAsSound(at.stripped, this.#size) < SOUND_LIKE * bestAsData;
    if (this.codecs.includes("cdfl") && (isSound || seemsSound())) offer(this.#asSound());
    if (best.bytes.length < bestAsData) return best;
    const lzma = hasFewMatches && literalBytes > NOISE_LIKE * literals ? undefined : this.#lzma;
    if (lzma) offer(this.#asData(lzma));
    // The hunks of a DVD are too small for LZMA to learn much.
    const isLzmaSure = lzma && !isSound && !hasFewMatches && this.#frames > 0 && best.bytes.length > FEW_BYTES;
    if (this.#library && !isLzmaSure) offer(this.#asData(this.#library));
    return best;
  }

  /** Fills the area `stripped` with the stream, and `rest` with any subcode. */
  #separate(): void {
    const { at, calls, memory } = this.#kernels;
    if (this.#frames === 0) {
      memory.copyWithin(at.stripped, at.source, at.source + this.#size);
      return;
    }
    calls.splitFrames(at.source, this.#frames, at.stripped, at.rest);
    calls.stripSectors(at.stripped, this.#frames, at.result);
    this.#flags = memory.slice(at.result, at.result + Math.ceil(this.#frames / 8));
  }

  #asData(codec: string): Packing {
    const { at, calls, memory } = this.#kernels;
    const start = this.#frames > 0 ? this.#flags.length + LENGTH_BYTES : 0;
    const packed = usesLzma(codec) ? undefined : this.#libraryOf(codec)(this.#kernels.view(at.stripped, this.#size));
    if (packed) memory.set(packed, at.result + start);
    const length = packed?.length ?? calls.encodeLzma(at.stripped, this.#size, at.result + start);
    if (this.#frames === 0) return { codec, bytes: this.#kernels.view(at.result, length) };
    memory.set([...this.#flags, length >> 8, length], at.result);
    return this.#withSubcode(codec, start + length);
  }

  /** FLAC takes the sectors unstripped, as big-endian samples. */
  #asSound(): Packing {
    const { at, calls } = this.#kernels;
    const { sampleRate, bits, channels } = CD_SHAPE;
    calls.splitFrames(at.source, this.#frames, at.sectors, at.rest);
    calls.swapPairs(at.sectors, this.#size);
    let length = 0;
    for (let block = 0; block * FLAC_BLOCK * CD_SAMPLE_BYTES < this.#size; block++) {
      const pcm = at.sectors + block * FLAC_BLOCK * CD_SAMPLE_BYTES;
      length += calls.encodeFlacFrame(pcm, FLAC_BLOCK, channels, bits, sampleRate, block, at.result + length);
    }
    return this.#withSubcode("cdfl", length);
  }

  /** Ends the `length` bytes in the area `result`. */
  #withSubcode(codec: string, length: number): Packing {
    const { at, memory } = this.#kernels;
    const subcode = this.#subcode(codec);
    memory.set(subcode, at.result + length);
    return { codec, bytes: this.#kernels.view(at.result, length + subcode.length) };
  }

  /** That of a codec which is not LZMA or FLAC, and that of any codec's subcode. */
  #libraryOf(codec: string): Pack {
    return usesZstandard(codec) ? this.tools.zstandard! : this.tools.deflate;
  }

  #subcode(codec: string): Uint8Array {
    const library = this.#libraryOf(codec);
    const bytes = this.#kernels.view(this.#kernels.at.rest, this.#frames * SUBCODE_BYTES);
    const last = this.#subcodes.get(library);
    if (last && equalBytes(last.bytes, bytes)) return last.packed;
    const packed = library(bytes);
    this.#subcodes.set(library, { bytes: bytes.slice(), packed });
    return packed;
  }
}
