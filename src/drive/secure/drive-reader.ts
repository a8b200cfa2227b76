import { oncePerCode, type Warning } from "../../core/index.js";
import {
  type AudioChunk,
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
import { type Lba, lba, SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { DriveDisc } from "../drive-disc.js";
import { exclusively } from "../exclusive.js";
import { CacheGuard } from "./cache.js";
import { endOf, type Fragment, MATCH_SAMPLES, REACH_SECTORS } from "./fragment.js";
import { Pickup } from "./pickup.js";
import { announce, settleWindow } from "./window.js";

/** A range is cut into equal windows of at most this, so each of several is longer than any cache. */
const WINDOW_SECTORS = 8000;
/** A first pass is held in memory until its checksum is known, so only up to 13 minutes can be vouched for. */
const MOST_VOUCHED_SECTORS = 60_000;

/** One call of `read`. Samples are in the drive's own numbering. */
interface Request {
  readonly sectors: Span;
  readonly area: Span;
  readonly readable: Span;
  firstPass?: Fragment[];
  vouched?: Span;
}

/** The last samples handed over from a disc. Under jitter, a read that follows on is joined to them by content. */
const leads = new WeakMap<DriveDisc, { readonly end: number; readonly samples: Uint32Array }>();

const bytesOf = (samples: Uint32Array): Uint8Array =>
  new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);

/** The samples of one pass as the drive placed them, with silence where it gave none. */
function* contentsOf(pass: readonly Fragment[], span: Span): Generator<Uint8Array> {
  let at = span.start;
  for (const fragment of pass) {
    const part = overlap({ start: fragment.start, end: endOf(fragment) }, span);
    if (lengthOf(part) === 0) continue;
    if (part.start > at) yield new Uint8Array((part.start - at) * SAMPLE_BYTES);
    yield bytesOf(fragment.samples.subarray(part.start - fragment.start, part.end - fragment.start));
    at = part.end;
  }
  if (at < span.end) yield new Uint8Array((span.end - at) * SAMPLE_BYTES);
}

/** Reads ranges of one disc in a drive, and keeps what it learns about the drive from one to the next. */
export class DriveAudioReader {
  readonly #pickup: Pickup;
  readonly #guard: CacheGuard;
  readonly #offset: number;
  readonly #warn: (warning: Warning) => void;

  constructor(
    private readonly disc: DriveDisc,
    areas: readonly Span[],
    private readonly options: SecureReadOptions,
  ) {
    this.#pickup = new Pickup(disc.drive, options);
    this.#guard = new CacheGuard(this.#pickup, areas, options);
    this.#warn = oncePerCode(options);
    this.#offset = options.offset ?? 0;
  }

  async *read(sectors: Span, area: Span, voucher?: Voucher): AsyncGenerator<AudioChunk> {
    const needed = sectorsHolding(this.#driveSamples(sectors));
    const beyond = { start: Math.min(area.start, needed.start), end: Math.max(area.end, needed.end) };
    const request: Request = { sectors, area, readable: this.options.overread ? beyond : area };
    if (voucher && lengthOf(sectors) <= MOST_VOUCHED_SECTORS) {
      const wanted = this.#driveSamples(sectors);
      request.firstPass = await this.#alone(() => this.#firstPass(this.#toRead(sectors, request)));
      const vouched = voucher(contentsOf(request.firstPass, wanted));
      request.vouched = vouched && shifted(vouched, wanted.start);
    }
    const size = Math.ceil(lengthOf(sectors) / Math.ceil(lengthOf(sectors) / WINDOW_SECTORS));
    for (let start = sectors.start; start < sectors.end; start += size) {
      yield await this.#alone(() => this.#readWindow(lba(start), Math.min(start + size, sectors.end), request));
    }
  }

  #alone<Result>(job: () => Promise<Result>): Promise<Result> {
    return exclusively(this.disc.drive, job, this.options.signal);
  }

  #driveSamples(sectors: Span): Span {
    return shifted(samplesIn(sectors), this.#offset);
  }

  #toRead(sectors: Span, { readable }: Request): Span {
    return overlap(widened(sectorsHolding(this.#driveSamples(sectors)), REACH_SECTORS), readable);
  }

  #firstPass(sectors: Span): Promise<Fragment[]> {
    return this.#pickup.run(sectors, 0, (sector) => this.options.onEvent?.({ kind: "read", sector }));
  }

  /** Samples that the offset puts where the drive has no audio to give. They are silence, and not in doubt. */
  #padding(wanted: Span, firstPass: readonly Fragment[], { area, readable, sectors }: Request): Span[] {
    const delivered = firstPass.map((fragment) => ({ start: fragment.start, end: endOf(fragment) }));
    const outside = without([overlap(wanted, samplesIn(readable))], [samplesIn(area)]);
    const refused = without(outside, outside.length > 0 ? delivered : []);
    if (refused.length > 0) {
      const message = "The drive does not read beyond the disc's edge, so silence is used there.";
      this.#warn({ code: "overread-refused", message });
    }
    const neighbours = [...this.#pickup.foreign].filter((sector) => sector < sectors.start || sector >= sectors.end);
    const foreign = neighbours.map((start) => overlap(samplesIn({ start, end: start + 1 }), wanted));
    return [...without([wanted], [samplesIn(readable)]), ...refused, ...foreign].filter(lengthOf);
  }

  async #readWindow(start: Lba, end: number, request: Request): Promise<AudioChunk> {
    const { options } = this;
    const wanted = this.#driveSamples({ start, end });
    const sectors = this.#toRead({ start, end }, request);
    const firstPass = request.firstPass ? within(request.firstPass, sectors) : await this.#firstPass(sectors);
    const padding = this.#padding(wanted, firstPass, request);
    const vouched = overlap(request.vouched ?? { start: wanted.start, end: wanted.start }, wanted);
    const unproven = without([wanted], [...padding, vouched].filter(lengthOf));
    const onSector = (sector: number): void => options.onEvent?.({ kind: "verify", sector });
    const before = leads.get(this.disc);
    const lead = before?.end === wanted.start ? before.samples : undefined;
    const job = { wanted, unproven, sectors, firstPass, lead, onSector };
    const { samples, doubts, jitter } = await settleWindow(job, this.#guard, options);
    const audio = bytesOf(samples);
    let at = (vouched.start - wanted.start) * SAMPLE_BYTES;
    for (const piece of contentsOf(firstPass, vouched)) {
      audio.set(piece, at);
      at += piece.length;
    }
    for (const span of padding) samples.fill(0, span.start - wanted.start, span.end - wanted.start);
    leads.set(this.disc, { end: wanted.end, samples: samples.slice(-MATCH_SAMPLES) });
    if (jitter) {
      const effect = "The audio is joined up by content, so as a whole it may be shifted by a few samples.";
      const message = `The drive does not start its reads at the same sample each time. ${effect}`;
      this.#warn({ code: "read-jitter", message });
    }
    announce(options, "skip", doubts);
    return { start, audio, doubts: doubts.map((doubt) => ({ ...doubt, ...shifted(doubt, -this.#offset) })) };
  }
}

/** The parts of a pass that lie in `sectors`. */
function within(pass: readonly Fragment[], sectors: Span): Fragment[] {
  return pass.flatMap((fragment) => {
    const part = overlap({ start: fragment.start, end: endOf(fragment) }, samplesIn(sectors));
    if (lengthOf(part) < SAMPLES_PER_SECTOR) return [];
    const { start, end } = shifted(part, -fragment.start);
    const flags = fragment.flags?.subarray(start, end);
    return [{ pass: fragment.pass, start: part.start, samples: fragment.samples.subarray(start, end), flags }];
  });
}
