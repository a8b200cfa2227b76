import { checkInteger } from "../../protocol/index.js";
import type { Progress, WorkOptions } from "../core/index.js";
import { readSecurely } from "../disc/audio/index.js";
import {
  type Lba,
  lba,
  RAW_SECTOR_BYTES,
  SAMPLES_PER_SECTOR,
  type Toc,
  type Track,
  trackAt,
  trackBegin,
  trackEnd,
} from "../disc/index.js";
import { DEFAULT_RETRIES, MOST_RETRIES } from "../mmc/index.js";
import { DataReader, runsOf } from "./data-reader.js";
import type { DataSource } from "./data-source.js";
import type { SectorFlaw } from "./data-verdict.js";
import type { DriveDisc } from "./drive-disc.js";
import { modeAt, rawUnsupported } from "./examine-disc.js";
import { exclusively } from "./exclusive.js";
import { type Region, regionsOf } from "./regions.js";

/** How hard to try for a drive's sectors. */
export interface SalvageOptions extends WorkOptions {
  /** How often a bad sector is read again: 0 to 1000, and 8 by default. */
  readonly retries?: number;
  /** The drive's read offset for audio, in samples. */
  readonly offset?: number;
  /** Ask the drive for audio that the offset puts beyond the disc's edges, instead of using silence. */
  readonly overread?: boolean;
  /** `false` stops asking for C2 error pointers with audio. */
  readonly c2?: boolean;
}

/** Neighbouring sectors with the same flaw. */
export interface BadSectorRun {
  readonly start: Lba;
  readonly count: number;
  readonly flaw: SectorFlaw;
}

/** Raw sectors as well as they could be read. An unreadable one is zeros. */
export interface SalvagedSectors {
  readonly start: Lba;
  readonly raw: Uint8Array;
  readonly bad: readonly BadSectorRun[];
  /** How many data sectors were mended from their parity or from several reads. */
  readonly repaired: number;
}

type BoundedOptions = SalvageOptions & { readonly retries: number };
type Reached = (address: number) => void;

/** About 10 MiB. Retries wait until the end of a window, so that one emptying of the cache serves many. */
const WINDOW_SECTORS = 4500;
const VOLUME_DESCRIPTOR = 16;

/** The same sectors in order, with neighbours of one flaw joined. Where two overlap, the earlier counts. */
export function joinBadSectors(all: readonly BadSectorRun[]): BadSectorRun[] {
  const joined: BadSectorRun[] = [];
  for (const { start, count, flaw } of [...all].sort((left, right) => left.start - right.start)) {
    const last = joined.at(-1);
    const lastEnd = last ? last.start + last.count : -Infinity;
    if (start + count <= lastEnd) continue;
    const from = last?.flaw === flaw && start <= lastEnd ? joined.pop()!.start : lba(Math.max(start, lastEnd));
    joined.push({ start: from, count: start + count - from, flaw });
  }
  return joined;
}

/** Sends each part of a disc to the reader for its kind. */
export class Salvager {
  readonly #data: DataReader;
  #hiddenData: boolean | undefined;

  constructor(
    private readonly disc: DriveDisc,
    private readonly source: DataSource,
    private readonly viewWith: (toc: Toc) => DriveDisc,
  ) {
    this.#data = new DataReader(disc.drive, disc.toc, source);
  }

  async *read(start: number, end: number, options: SalvageOptions): AsyncGenerator<SalvagedSectors> {
    const { toc, name } = this.disc;
    const retries = checkInteger("The number of retries", options.retries ?? DEFAULT_RETRIES, 0, MOST_RETRIES);
    const hasMode2 = toc.tracks.some(
      (track) => track.type === "mode2" && trackBegin(track) < end && trackEnd(track) > start,
    );
    if (this.source.generated && hasMode2) throw rawUnsupported(name);
    const onReached = (address: number): void =>
      options.onProgress?.({ phase: "read", done: address - start, total: end - start, unit: "sectors" });
    for (const region of regionsOf(toc, start, end, await this.#hidesData(start, options))) {
      yield* this.#region(region, { ...options, retries }, onReached);
    }
  }

  async *#region(region: Region, options: BoundedOptions, onReached: Reached): AsyncGenerator<SalvagedSectors> {
    if (region.kind === "audio") return yield* readAudio(this.disc, region.start, region.end, options, onReached);
    for (let start = region.start; start < region.end; start += WINDOW_SECTORS) {
      yield await this.#window(
        { ...region, start, end: Math.min(region.end, start + WINDOW_SECTORS) },
        options,
        onReached,
      );
    }
  }

  /** A CD-i Ready disc keeps its program in the pregap of an audio track 1. */
  async #hidesData(start: number, options: WorkOptions): Promise<boolean> {
    const first = this.disc.toc.tracks[0]!;
    if (first.type !== "audio" || start >= first.start || first.pregap <= VOLUME_DESCRIPTOR) return false;
    this.#hiddenData ??= (await modeAt(this.source, VOLUME_DESCRIPTOR, options)) !== undefined;
    return this.#hiddenData;
  }

  async #window({ kind, start, end }: Region, options: BoundedOptions, onReached: Reached): Promise<SalvagedSectors> {
    const reading = { ...options, mayBeAudio: kind === "either", onReached };
    const read = (): ReturnType<DataReader["read"]> => this.#data.read(start, end - start, reading);
    const { raw, verdicts } = await exclusively(this.disc.drive, read, options.signal);
    const bad = verdicts.flatMap(({ address, flaw }) => (flaw ? [{ start: address, count: 1, flaw }] : []));
    for (const run of runsOf(verdicts.filter(({ state }) => state === "audio"))) {
      const [from, to] = [run[0]!.address, run.at(-1)!.address + 1];
      for await (const piece of readAudio(this.viewWith(withAudioUpTo(this.disc.toc, to)), from, to, options)) {
        raw.set(piece.raw, (piece.start - start) * RAW_SECTOR_BYTES);
        bad.push(...piece.bad);
      }
    }
    return {
      start: lba(start),
      raw,
      bad: joinBadSectors(bad),
      repaired: verdicts.filter(({ state }) => state === "repaired").length,
    };
  }
}

async function* readAudio(
  disc: DriveDisc,
  start: number,
  end: number,
  options: SalvageOptions,
  onReached?: Reached,
): AsyncGenerator<SalvagedSectors> {
  const onProgress = ({ phase, done }: Progress): void => (phase === "read" ? onReached?.(start + done) : undefined);
  const { signal, onWarning, offset, overread, retries, c2 } = options;
  for await (const piece of readSecurely(disc, lba(start), end - start, {
    signal,
    onWarning,
    onProgress,
    offset,
    overread,
    retries,
    c2,
  })) {
    const bad = piece.doubts.map((doubt): BadSectorRun => {
      const first = Math.floor(doubt.start / SAMPLES_PER_SECTOR);
      const flaw = doubt.reason === "unreadable" ? "unreadable" : "unconfirmed";
      return { start: lba(first), count: Math.ceil(doubt.end / SAMPLES_PER_SECTOR) - first, flaw };
    });
    yield { start: piece.start, raw: piece.audio, bad: joinBadSectors(bad), repaired: 0 };
  }
}

/** The same layout, with the pregap of a data track counted as audio up to `end`. */
function withAudioUpTo(toc: Toc, end: number): Toc {
  const asAudio = (track: Track): Track => ({
    ...track,
    type: "audio",
    start: trackBegin(track),
    pregap: 0,
    sectors: end - trackBegin(track),
  });
  const holder = trackAt(toc, lba(end - 1));
  return {
    ...toc,
    tracks: toc.tracks.map((track) => (track === holder && track.type !== "audio" ? asAudio(track) : track)),
  };
}
