import { createRequire } from "node:module";
import { concatBytes, DiscwireError } from "../../../protocol/index.js";
import type { PcmFormat } from "../pcm.js";
import type { SoundEncoder, SoundTags } from "./encoder.js";
import { FLAC_BLOCK_SAMPLES, type FlacStream, flacHeader } from "./flac-metadata.js";

type Libflac = typeof import("libflacjs/dist/index.js");

const COMPRESSION_LEVEL = 5;
const SEEK_INTERVAL_SECONDS = 10;
/** The library copies each piece into its own small heap. */
const PIECE_SAMPLES = 32_768;

/** The package's WebAssembly builds fail to load on Node 20; this one is plain JavaScript. */
export async function loadLibflac(): Promise<Libflac> {
  const flac: Libflac = createRequire(import.meta.url)("libflacjs/dist/libflac.js");
  if (!flac.isReady()) await new Promise((ready) => flac.on("ready", ready));
  return flac;
}

function widen(pcm: Uint8Array, bits: number): Int32Array<ArrayBuffer> {
  if (bits === 16) return new Int32Array(new Int16Array(new Uint8Array(pcm).buffer));
  const width = bits / 8;
  const values = new Int32Array(pcm.length / width);
  for (let index = 0, at = 0; index < values.length; index++, at += width) {
    let value = (pcm[at + width - 1]! << 24) >> 24;
    for (let byte = width - 2; byte >= 0; byte--) value = (value << 8) | pcm[at + byte]!;
    values[index] = value;
  }
  return values;
}

/** libFLAC with its verifier on: each frame is decoded again and compared before it is handed over. */
export class FlacEncoder implements SoundEncoder {
  readonly #flac: Libflac;
  readonly #stream: FlacStream;
  readonly #seekInterval: number;
  readonly #seekSlots: number;
  #handle: number;
  #frames: Uint8Array[] = [];
  #bytesDone = 0;
  #samplesDone = 0;

  constructor(
    flac: Libflac,
    private readonly format: PcmFormat,
    samples: number,
    private readonly tags: SoundTags,
  ) {
    const { sampleRate, channels, bits } = format;
    this.#flac = flac;
    this.#stream = { samples, shortestFrame: 0, longestFrame: 0, md5: "", seekPoints: [] };
    this.#seekInterval = Math.ceil((sampleRate * SEEK_INTERVAL_SECONDS) / FLAC_BLOCK_SAMPLES) * FLAC_BLOCK_SAMPLES;
    this.#seekSlots = Math.ceil(samples / this.#seekInterval);
    this.#handle = this.#flac.create_libflac_encoder(
      sampleRate,
      channels,
      bits,
      COMPRESSION_LEVEL,
      0,
      true,
      FLAC_BLOCK_SAMPLES,
    );
    const status = this.#flac.init_encoder_stream(
      this.#handle,
      (frame, _bytes, length) => this.#take(frame, length),
      (summary) => {
        this.#stream.md5 = summary?.md5sum ?? "";
      },
    );
    if (status === 0) return;
    this.release();
    throw new DiscwireError(
      "flac-failed",
      `FLAC cannot store ${channels} channels of ${bits} bits at ${sampleRate} Hz.`,
    );
  }

  header(): Uint8Array {
    return flacHeader(this.format, this.#stream, this.#seekSlots, this.tags);
  }

  encode(pcm: Uint8Array): Uint8Array {
    const { bits, channels } = this.format;
    const step = (PIECE_SAMPLES * channels * bits) / 8;
    for (let at = 0; at < pcm.length; at += step) {
      const values = widen(pcm.subarray(at, at + step), bits);
      this.#check(this.#flac.FLAC__stream_encoder_process_interleaved(this.#handle, values, values.length / channels));
    }
    return this.#drain();
  }

  finish(): Uint8Array {
    this.#check(this.#flac.FLAC__stream_encoder_finish(this.#handle));
    this.#stream.samples = this.#samplesDone;
    return this.#drain();
  }

  release(): void {
    if (this.#handle) this.#flac.FLAC__stream_encoder_delete(this.#handle);
    this.#handle = 0;
  }

  /** The library's own metadata arrives with a length of no samples, and is left out. */
  #take(frame: Uint8Array, length: number): undefined {
    if (length === 0) return;
    const stream = this.#stream;
    if (this.#samplesDone % this.#seekInterval === 0) {
      stream.seekPoints.push({ sample: this.#samplesDone, offset: this.#bytesDone, length });
    }
    stream.shortestFrame = Math.min(stream.shortestFrame || frame.length, frame.length);
    stream.longestFrame = Math.max(stream.longestFrame, frame.length);
    this.#samplesDone += length;
    this.#bytesDone += frame.length;
    this.#frames.push(frame.slice());
  }

  #drain(): Uint8Array {
    return concatBytes(this.#frames.splice(0));
  }

  #check(succeeded: boolean): void {
    if (succeeded) return;
    const state = this.#flac.FLAC__stream_encoder_get_state(this.#handle);
    throw new DiscwireError("flac-failed", `The FLAC encoder stopped in state ${state}.`, {
      hint: "Write WAV instead.",
    });
  }
}
