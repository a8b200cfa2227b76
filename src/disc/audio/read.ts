import { checkInteger, DiscwireError } from "../../../protocol/index.js";
import { type Lba, lba } from "../address.js";
import type { Disc } from "../disc.js";
import { trackBegin, trackEnd } from "../toc.js";
import { carefulOf, readPlainly } from "./plain.js";
import { audioAreas, merged } from "./spans.js";
import {
  type AudioChunk,
  type AudioReadEvent,
  type CarefulAudioReader,
  LARGEST_OFFSET,
  type SecureReadOptions,
  type Span,
  type Voucher,
} from "./types.js";

const MOST_SECTORS = 450_000;

function checkOptions({ offset = 0, retries = 0, cacheSectors = 0, sectorsPerRead = 1 }: SecureReadOptions): void {
  checkInteger("A read offset", offset, -LARGEST_OFFSET, LARGEST_OFFSET);
  if (retries !== Infinity) checkInteger("The number of retries", retries, 0, 2 ** 31);
  checkInteger("A cache size", cacheSectors, 0, MOST_SECTORS);
  checkInteger("The number of sectors in a read", sectorsPerRead, 1, MOST_SECTORS);
}

/** Reads audio from one disc, whether it is an image or in a drive. */
export class AudioReader {
  readonly #areas: readonly Span[];
  readonly #drive: CarefulAudioReader | undefined;

  constructor(
    private readonly disc: Disc,
    private readonly options: SecureReadOptions,
  ) {
    checkOptions(options);
    this.#areas = audioAreas(disc.toc);
    this.#drive = carefulOf(disc)?.audioReader(options);
  }

  get isDrive(): boolean {
    return this.#drive !== undefined;
  }

  read(sectors: Span, voucher?: Voucher): AsyncGenerator<AudioChunk> {
    // The pregap of a data track can hold audio too.
    const possible = merged(
      this.disc.toc.tracks.map((track) => ({
        start: Math.max(0, trackBegin(track)),
        end: track.type === "audio" ? trackEnd(track) : track.start,
      })),
    );
    const holdsAll = ({ start, end }: Span): boolean => start <= sectors.start && sectors.end <= end;
    const area = this.#areas.find(holdsAll) ?? possible.find(holdsAll);
    if (area) return this.readNear(sectors, area, voucher);
    const range = `Sectors ${sectors.start} to ${sectors.end - 1}`;
    throw new DiscwireError("not-audio", `${range} of ${this.disc.name} are not all in audio tracks.`);
  }

  /** Like `read`, but the sectors may reach out of `area`, a stretch of audio, and are silence there. */
  readNear(sectors: Span, area: Span, voucher?: Voucher): AsyncGenerator<AudioChunk> {
    return this.#drive ? this.#drive.read(sectors, area, voucher) : readPlainly(this.disc, sectors, area, this.options);
  }
}

/**
 * The audio of `count` sectors, in order. From a drive, a sample is confirmed only when independent reads of the disc
 * agree on it, and every other sample is listed in its chunk's `doubts`.
 * @public
 */
export async function* readSecurely(
  disc: Disc,
  start: Lba,
  count: number,
  options: SecureReadOptions = {},
): AsyncGenerator<AudioChunk> {
  const end = lba(start) + checkInteger("A number of sectors", count, 0, MOST_SECTORS);
  const onEvent = (event: AudioReadEvent): void => {
    options.onEvent?.(event);
    if (event.kind !== "read" && event.kind !== "verify") return;
    const done = Math.max(0, Math.min(count, event.sector - start));
    options.onProgress?.({ phase: event.kind, done, total: count, unit: "sectors" });
  };
  const reader = new AudioReader(disc, { ...options, onEvent });
  if (count > 0) yield* reader.read({ start, end });
}
