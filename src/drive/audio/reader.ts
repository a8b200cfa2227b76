import { isDiscwireError } from "../../../protocol/index.js";
import { oncePerCode, type Warning } from "../../core/index.js";
import {
  type AudioChunk,
  bytesOf,
  type CarefulAudioReader,
  covering,
  DEFAULT_RETRIES,
  lengthOf,
  overlap,
  SAMPLE_BYTES,
  type SecureReadOptions,
  type Span,
  samplesIn,
  sectorsHolding,
  shifted,
  type Voucher,
  widened,
  without,
} from "../../disc/audio/index.js";
import { lba, type Toc } from "../../disc/index.js";
import type { CacheGuard } from "../reading/cache-guard.js";
import { type ReadingOptions, Sweeper } from "../reading/sweeper.js";
import { announce, announceSlips } from "./events.js";
import { contentsOf, holdsSound, within } from "./first-pass.js";
import { extentOf, REACH_SECTORS } from "./landmarks.js";
import { AudioMemory, type Ties, UNTIED } from "./memory.js";
import { isFlat, type Run, runsOf, type Take } from "./runs.js";
import { AudioSource } from "./source.js";
import { AudioWindow } from "./window.js";

/** A range is cut into equal windows of at least this, so that each of several pushes its own start out of any cache. */
const WINDOW_SECTORS = 4000;
/** A first pass is held in memory until its checksum is known, so only up to 13 minutes can be vouched for. */
const MOST_VOUCHED_SECTORS = 60_000;

/** One call of `read`. Samples are in the drive's own numbering. */
interface Request {
  readonly sectors: Span;
  readonly area: Span;
  readonly readable: Span;
  firstPass?: Run[];
  vouched?: Span;
}

/** One job's reader of the audio of a disc in a drive. */
export class DriveAudioReader implements CarefulAudioReader {
  readonly source: AudioSource;
  readonly #sweeper: Sweeper<Take>;
  readonly #options: ReadingOptions;
  readonly #memory: AudioMemory;
  readonly #offset: number;
  readonly #warn: (warning: Warning) => void;

  constructor(
    private readonly guard: CacheGuard,
    memory: AudioMemory,
    toc: Toc,
    options: SecureReadOptions,
  ) {
    this.#options = { ...options, retries: options.retries ?? DEFAULT_RETRIES };
    this.source = new AudioSource(guard.drive, toc.tracks[0]!.start, options);
    this.#sweeper = new Sweeper(guard, this.source, this.#options);
    // A single read proves no place, so it is neither tied to other reads nor remembered.
    this.#memory = options.verify === false ? new AudioMemory() : memory;
    this.#warn = oncePerCode(options);
    this.#offset = options.offset ?? 0;
  }

  async *read(sectors: Span, area: Span, voucher?: Voucher): AsyncGenerator<AudioChunk> {
    const { overread, signal } = this.#options;
    const wanted = this.#driveSamples(sectors);
    const request: Request = { sectors, area, readable: overread ? covering(area, sectorsHolding(wanted)) : area };
    if (voucher && lengthOf(sectors) <= MOST_VOUCHED_SECTORS) {
      request.firstPass = await this.guard.queue.run(() => this.#firstPass(this.#toRead(wanted, request)), signal);
      const vouched = voucher(contentsOf(request.firstPass, wanted));
      request.vouched = vouched && shifted(vouched, wanted.start);
    }
    const size = Math.ceil(lengthOf(sectors) / Math.max(1, Math.floor(lengthOf(sectors) / WINDOW_SECTORS)));
    for (let start = sectors.start; start < sectors.end; start += size) {
      const window = { start, end: Math.min(start + size, sectors.end) };
      yield await this.guard.queue.run(() => this.#readWindow(window, request), signal);
    }
  }

  #driveSamples(sectors: Span): Span {
    return shifted(samplesIn(sectors), this.#offset);
  }

  /** With a margin, and back to the landmarks that tie it to the window before. */
  #toRead(wanted: Span, { readable }: Request, { pins }: Ties = this.#memory.tiesFor(wanted.start)): Span {
    const start = Math.min(wanted.start, ...pins.map((pin) => extentOf(pin).start));
    return overlap(widened(sectorsHolding({ ...wanted, start }), REACH_SECTORS), readable);
  }

  async #firstPass(sectors: Span): Promise<Run[]> {
    const pass = { number: 0, onReached: (sector: number): void => this.#options.onEvent?.({ kind: "read", sector }) };
    const isTimed = this.#options.verify !== false;
    const sweep = await (isTimed ? this.#sweeper.sweepAndTime(sectors, pass) : this.#sweeper.sweep(sectors, pass));
    return runsOf(sweep, { pass: 0, isFresh: true }, samplesIn(sectors));
  }

  /** Samples that the offset puts where the drive has no audio to give. They are silence, and not in doubt. */
  #padding(wanted: Span, { area, readable, sectors }: Request): Span[] {
    const refused = this.#sweeper.missingIn(without([sectorsHolding(wanted)], [area]));
    if (refused.length > 0) {
      const message = "The drive does not read beyond the disc's edge, so silence is used there.";
      this.#warn({ code: "overread-refused", message });
    }
    const notAudio = this.#sweeper
      .missingIn(without([sectorsHolding(wanted)], [sectors]))
      .filter(({ start }) =>
        isDiscwireError(this.#sweeper.missing.get(start), "sector-out-of-range", "sector-wrong-kind"),
      );
    const absent = [...refused, ...notAudio].map((span) => overlap(samplesIn(span), wanted));
    return [...without([wanted], [samplesIn(readable)]), ...absent].filter(lengthOf);
  }

  async #readWindow(window: Span, request: Request): Promise<AudioChunk> {
    const wanted = this.#driveSamples(window);
    const near = this.#toRead(wanted, request);
    const firstPass = request.firstPass ? within(request.firstPass, near) : await this.#firstPass(near);
    this.#sweeper.checkRecorded(overlap(sectorsHolding(wanted), request.area));
    const padding = this.#padding(wanted, request);
    const vouched = overlap(request.vouched ?? { start: wanted.start, end: wanted.start }, wanted);
    const unproven = without([wanted], [...padding, vouched]);
    // A checksum fixes the place of a sound by itself. It says nothing of where a silence lies.
    const isFixed = holdsSound(firstPass, vouched);
    const ties = isFixed ? UNTIED : this.#memory.tiesFor(wanted.start, holdsSound(firstPass, samplesIn(near)));
    const sectors = isFixed ? near : this.#toRead(wanted, request, ties);
    const job = { ...ties, wanted, unproven, vouched, sectors, firstPass, steadiness: this.#memory.steadiness };
    const reading = new AudioWindow(job, this.#sweeper, this.#options);
    const verifies = this.#options.verify !== false;
    if (verifies) await reading.settle();
    const { assembly, samples } = reading;
    const doubts = reading.doubts.filter(({ reason }) => verifies || reason === "unreadable");
    const audio = bytesOf(samples);
    let at = (vouched.start - wanted.start) * SAMPLE_BYTES;
    for (const piece of contentsOf(firstPass, vouched)) {
      audio.set(piece, at);
      at += piece.length;
    }
    for (const span of padding) samples.fill(0, span.start - wanted.start, span.end - wanted.start);
    const isSound = ({ start, end }: Span): boolean =>
      !isFlat(samples.subarray(start - wanted.start, end - wanted.start));
    this.#memory.keep(wanted, assembly, ties, verifies && without([wanted], doubts).some(isSound));
    announceSlips(this.#options, assembly.streams);
    if (assembly.hasJitter) this.#reportJitter(wanted);
    announce(this.#options, "skip", doubts);
    const corrected = doubts.map((doubt) => ({ ...doubt, ...shifted(doubt, -this.#offset) }));
    return { start: lba(window.start), audio, doubts: corrected };
  }

  #reportJitter(wanted: Span): void {
    announce(this.#options, "jitter", [wanted]);
    const effect = "The audio is joined up by content, so as a whole it may be shifted by a few samples.";
    this.#warn({
      code: "read-jitter",
      message: `The drive does not start its reads at the same sample each time. ${effect}`,
    });
  }
}
