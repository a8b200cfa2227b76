import { concatBytes, DiscwireError } from "../../../protocol/index.js";
import { FLAC_BLOCK_SAMPLES, flacRoomFor, runTask, TaskLine } from "../../codecs/index.js";
import type { Hasher } from "../../core/index.js";
import { frameBytes, type PcmFormat } from "../pcm.js";
import type { SoundEncoder, SoundTags } from "./encoder.js";
import { type FlacStream, flacHeader } from "./flac-metadata.js";

/** The frames that one task made. */
interface Frames {
  readonly bytes: Uint8Array;
  readonly lengths: readonly number[];
  readonly samples: number;
}

const SEEK_INTERVAL_SECONDS = 10;
const BATCH_BYTES = 1024 * 1024;

/** Encodes on every core. Each frame is decoded again and compared before it is handed over. */
export class FlacEncoder implements SoundEncoder {
  readonly #stream: FlacStream;
  readonly #seekInterval: number;
  readonly #seekSlots: number;
  readonly #line = new TaskLine<Frames>();
  readonly #blockBytes: number;
  readonly #batchBytes: number;
  /** Samples are copied into batches of our own, which are used again once their task has ended. */
  readonly #spareBatches: Uint8Array[] = [];
  #batch: Uint8Array | undefined;
  #lastTaken: Promise<unknown> | undefined;
  #filled = 0;
  #framesSent = 0;
  #bytesDone = 0;
  #samplesDone = 0;

  constructor(
    private readonly md5: Hasher,
    private readonly format: PcmFormat,
    samples: number,
    private readonly tags: SoundTags,
  ) {
    this.#stream = { samples, shortestFrame: 0, longestFrame: 0, md5: "", seekPoints: [] };
    this.#seekInterval =
      Math.ceil((format.sampleRate * SEEK_INTERVAL_SECONDS) / FLAC_BLOCK_SAMPLES) * FLAC_BLOCK_SAMPLES;
    this.#seekSlots = Math.ceil(samples / this.#seekInterval);
    this.#blockBytes = FLAC_BLOCK_SAMPLES * frameBytes(format);
    this.#batchBytes = Math.floor(BATCH_BYTES / this.#blockBytes) * this.#blockBytes;
  }

  header(): Uint8Array {
    return flacHeader(this.format, this.#stream, this.#seekSlots, this.tags);
  }

  encode(pcm: Uint8Array): Promise<Uint8Array> {
    this.md5.update(pcm);
    const due: Promise<Frames[]>[] = [];
    for (let at = 0; at < pcm.length; ) {
      const part = pcm.subarray(at, at + this.#batchBytes - this.#filled);
      this.#batch ??= this.#spareBatches.pop() ?? new Uint8Array(this.#batchBytes);
      this.#batch.set(part, this.#filled);
      this.#filled += part.length;
      at += part.length;
      if (this.#filled === this.#batchBytes) due.push(this.#send(this.#batch));
    }
    return this.#takeInTurn(due);
  }

  async finish(): Promise<Uint8Array> {
    const bytes = await this.#takeInTurn([...(this.#batch ? [this.#send(this.#batch)] : []), this.#line.finish()]);
    this.#stream.samples = this.#samplesDone;
    this.#stream.md5 = this.md5.digest();
    return bytes;
  }

  /** Frames come out in order even if a caller does not wait for each call, and none come after a failure. */
  #takeInTurn(due: readonly Promise<Frames[]>[]): Promise<Uint8Array> {
    const taken = Promise.all([Promise.all(due), this.#lastTaken]).then(([done]) => this.#take(done.flat()));
    this.#lastTaken = taken;
    return taken;
  }

  #send(batch: Uint8Array): Promise<Frames[]> {
    const [pcm, firstFrame] = [batch.subarray(0, this.#filled), this.#framesSent];
    [this.#batch, this.#filled] = [undefined, 0];
    this.#framesSent += Math.ceil(pcm.length / this.#blockBytes);
    const take = (lengths: number[] | undefined, output: Uint8Array): Frames => {
      if (!lengths) {
        const message = "A FLAC frame did not give back its samples when it was decoded again.";
        throw new DiscwireError("flac-failed", message, { hint: "Write WAV instead." });
      }
      this.#spareBatches.push(batch);
      const bytes = output.slice(
        0,
        lengths.reduce((total, length) => total + length, 0),
      );
      return { bytes, lengths, samples: pcm.length / frameBytes(this.format) };
    };
    const { sampleRate, bits, channels } = this.format;
    const job = { sampleRate, bits, channels, firstFrame };
    return this.#line.add(
      runTask({ task: "encodeFlac", job, input: [pcm], outputBytes: flacRoomFor(pcm.length), take }),
    );
  }

  #take(done: readonly Frames[]): Uint8Array {
    const stream = this.#stream;
    for (const { lengths, samples } of done) {
      for (const [at, bytes] of lengths.entries()) {
        const length = Math.min(FLAC_BLOCK_SAMPLES, samples - at * FLAC_BLOCK_SAMPLES);
        if (this.#samplesDone % this.#seekInterval === 0) {
          stream.seekPoints.push({ sample: this.#samplesDone, offset: this.#bytesDone, length });
        }
        stream.shortestFrame = Math.min(stream.shortestFrame || bytes, bytes);
        stream.longestFrame = Math.max(stream.longestFrame, bytes);
        this.#samplesDone += length;
        this.#bytesDone += bytes;
      }
    }
    return done.length === 1 ? done[0]!.bytes : concatBytes(done.map(({ bytes }) => bytes));
  }
}
