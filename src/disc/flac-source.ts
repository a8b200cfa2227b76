import { DiscwireError, u8, u16be, u24be, u32be } from "../../protocol/index.js";
import { decodeFlacFrame, type Kernels, loadKernels, startsFlacFrame } from "../codecs/index.js";
import { type ByteSource, checkRange, JobQueue, Resource } from "../core/index.js";
import { checkCdAudio, unsupportedSound } from "./sound-format.js";

interface StreamInfo {
  readonly blockSize: number;
  readonly samples: number;
  readonly framesAt: number;
}

/** A frame's place in the file and in the sound. */
interface FramePlace {
  readonly offset: number;
  readonly end: number;
  readonly firstSample: number;
  readonly samples: number;
}

const SAMPLE_BYTES = 4;
const STREAM_INFO_BYTES = 34;
const MOST_METADATA_BLOCKS = 1000;
const MOST_FALSE_HEADERS = 64;
/** Decoding this many blocks to reach a sample is cheaper than searching for it. */
const NEAR_BLOCKS = 4;

async function readStreamInfo(source: ByteSource, start: number): Promise<StreamInfo> {
  const info = await source.read(start + 8, STREAM_INFO_BYTES);
  const packed = u32be(info, 10);
  checkCdAudio(source.name, { rate: packed >>> 12, channels: ((packed >> 9) & 7) + 1, bits: ((packed >> 4) & 31) + 1 });
  const samples = (packed & 15) * 2 ** 32 + u32be(info, 14);
  if (samples === 0) throw unsupportedSound(source.name, "a FLAC stream that does not state its length");
  let framesAt = start + 4;
  for (let blocks = 0; blocks < MOST_METADATA_BLOCKS; blocks++) {
    const header = await source.read(framesAt, 4);
    framesAt += 4 + u24be(header, 1);
    if (u8(header, 0) & 0x80) return { blockSize: u16be(info, 2), samples, framesAt };
  }
  throw new DiscwireError("sound-damaged", `${source.name} is damaged: its metadata has no end.`);
}

/** A FLAC file's sound as little-endian PCM. Any range is found by bisection, so no seek table is needed. */
class FlacSource extends Resource implements ByteSource {
  readonly name: string;
  readonly size: number;
  readonly #queue = new JobQueue();
  /** No frame is larger than its samples stored plainly. */
  readonly #largestFrame: number;
  #window: { readonly offset: number; readonly bytes: Uint8Array } | undefined;
  #last: FramePlace | undefined;

  constructor(
    private readonly source: ByteSource,
    private readonly info: StreamInfo,
    private readonly kernels: Kernels,
  ) {
    super();
    this.name = source.name;
    this.size = info.samples * SAMPLE_BYTES;
    this.#largestFrame = info.blockSize * (SAMPLE_BYTES + 1) + 1024;
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    checkRange(this.name, this.size, offset, length);
    return this.#queue.run(() => this.#decodeRange(offset, length));
  }

  close(): Promise<void> {
    return this.source.close();
  }

  async #decodeRange(offset: number, length: number): Promise<Uint8Array> {
    const output = new Uint8Array(length);
    let next = await this.#seek(Math.floor(offset / SAMPLE_BYTES));
    while (next.firstSample * SAMPLE_BYTES < offset + length) {
      const wanted = Math.min(offset + length - next.firstSample * SAMPLE_BYTES, 1024 * 1024);
      const bytes = await this.#bytesAt(next.offset, this.#largestFrame, wanted);
      const [frame, pcm] = this.#decode(bytes, next.offset) ?? [];
      if (!pcm || frame?.firstSample !== next.firstSample) throw this.#damaged(next);
      const lead = frame.firstSample * SAMPLE_BYTES - offset;
      const end = Math.max(0, Math.min(frame.samples * SAMPLE_BYTES, length - lead));
      output.set(pcm.subarray(Math.max(0, -lead), end), Math.max(0, lead));
      this.#last = frame;
      next = { offset: frame.end, firstSample: frame.firstSample + frame.samples };
    }
    // A disc may have 99 of these files, and only the one in use should hold memory.
    this.#window = undefined;
    return output;
  }

  /** A frame that starts at or shortly before `sample`. */
  async #seek(sample: number): Promise<Pick<FramePlace, "offset" | "firstSample">> {
    let low =
      this.#last && this.#last.firstSample <= sample ? this.#last : { offset: this.info.framesAt, firstSample: 0 };
    let high = this.source.size;
    while (sample - low.firstSample > NEAR_BLOCKS * this.info.blockSize && high - low.offset > this.#largestFrame) {
      const middle = Math.floor((low.offset + high) / 2);
      const frame = await this.#frameAfter(middle);
      if (frame && frame.firstSample <= sample && frame.firstSample > low.firstSample) low = frame;
      else high = middle;
    }
    return low;
  }

  /** Sound can look like a header, so only a frame that decodes counts. */
  async #frameAfter(offset: number): Promise<FramePlace | undefined> {
    const bytes = await this.#bytesAt(offset, 2 * this.#largestFrame, 0);
    let misses = 0;
    for (let at = bytes.indexOf(0xff); at >= 0 && misses < MOST_FALSE_HEADERS; at = bytes.indexOf(0xff, at + 1)) {
      if (!startsFlacFrame(this.kernels, bytes.subarray(at))) continue;
      const [frame] = this.#decode(bytes.subarray(at), offset + at) ?? [];
      if (frame) return frame;
      misses++;
    }
    return undefined;
  }

  /** The samples must be copied out before anything is awaited. */
  #decode(bytes: Uint8Array, offset: number): [FramePlace, pcm: Uint8Array] | undefined {
    const frame = decodeFlacFrame(this.kernels, bytes.subarray(0, 2 * this.#largestFrame));
    if (!frame) return undefined;
    const { length, samples, number, isVariable, pcm } = frame;
    const firstSample = isVariable ? number : number * this.info.blockSize;
    return [{ offset, end: offset + length, samples, firstSample }, pcm];
  }

  /** At least `least` bytes, or all that are left; a new read takes `ahead` more. */
  async #bytesAt(offset: number, least: number, ahead: number): Promise<Uint8Array> {
    const left = this.source.size - offset;
    if (left <= 0) return new Uint8Array(0);
    const held =
      this.#window && offset >= this.#window.offset && this.#window.bytes.subarray(offset - this.#window.offset);
    if (held && held.length >= Math.min(least, left)) return held;
    this.#window = { offset, bytes: await this.source.read(offset, Math.min(least + ahead, left)) };
    return this.#window.bytes;
  }

  #damaged({ offset, firstSample }: Pick<FramePlace, "offset" | "firstSample">): DiscwireError {
    const where = `byte ${offset} of ${this.source.size}, sample ${firstSample} of ${this.info.samples}`;
    return new DiscwireError("sound-damaged", `${this.name} is damaged or cut short at ${where}.`, {
      hint: "Copy or rip it again.",
    });
  }
}

/** Opens the FLAC stream whose `fLaC` mark is at `start`. It must be CD audio. */
export async function openFlac(source: ByteSource, start: number): Promise<ByteSource> {
  return new FlacSource(source, await readStreamInfo(source, start), await loadKernels());
}
