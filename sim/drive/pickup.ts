import { concatBytes } from "../../protocol/index.js";
import { C2_BYTES, Senses } from "../../protocol/mmc/index.js";
import { SAMPLE_BYTES } from "../../src/disc/audio/index.js";
import {
  type Disc,
  LBA_OFFSET,
  lba,
  RAW_SECTOR_BYTES,
  SAMPLES_PER_SECTOR,
  type SectorKind,
  sectorKind,
  type Toc,
  trackAt,
} from "../../src/disc/index.js";
import { Random } from "../random.js";
import type { DriveStatistics, SimulatedDamage, SimulatedDriveOptions, SimulatedScratch } from "./options.js";
import { Hang, Refusal } from "./refusal.js";
import { Surface } from "./surface.js";
import type { Timing } from "./timing.js";

/** One physical read of a sector. */
export interface PickedSector {
  /** Where the head really was. */
  readonly address: number;
  readonly kind: SectorKind;
  readonly bytes: Uint8Array;
  /** A bit for each damaged byte; absent if there is none. */
  readonly c2: Uint8Array | undefined;
}

const BURST_SAMPLES = 32;
const LONGEST_SLIP = 8;
/** Slips add up within a read, but no further than this. */
const MOST_DRIFT = 256;
const READABLE_LEAD_OUT = 100;
/** Even a drive without a cache buffers this much, so that it keeps its place between commands. */
const SPARE_SECTORS = 32;

/** The head and the cache: what a read costs, and how it goes wrong. */
export class Pickup {
  readonly #cache = new Map<number, PickedSector>();
  /** One live iterator, since a new one would step over every deleted entry again. */
  readonly #oldestFirst = this.#cache.keys();
  readonly #random: Random;
  readonly #struck = new Map<SimulatedDamage, number>();
  /** The sector that comes next without a seek. */
  #head: number | undefined;
  #surface: Surface | undefined;
  #idleSince = 0;
  #lastAsked = 0;
  /** Whether the drive stopped reading, with its buffer full, and so must find its place again. */
  #paused = false;
  /** Samples by which the present read is out of place, on top of the read offset. */
  #jitter = 0;
  #drift = 0;

  constructor(
    private readonly options: SimulatedDriveOptions,
    private readonly timing: Timing,
    private readonly statistics: DriveStatistics,
  ) {
    this.#random = new Random(options.seed ?? 0);
  }

  park(keepsCache = false): void {
    if (!keepsCache) this.#cache.clear();
    this.#head = undefined;
  }

  seek(address: number): void {
    this.statistics.seeks++;
    this.timing.seek(address);
    if (this.options.cachePolicy !== "segments") this.#cache.clear();
    this.#land(address);
  }

  async read(disc: Disc, start: number, count: number): Promise<PickedSector[]> {
    for (let address = start; address < start + count; address++) {
      if (!this.#reaches(disc.toc, address)) throw new Refusal(Senses.addressOutOfRange);
    }
    await this.#readAhead(disc);
    const surface = await this.#load(disc, start, count);
    if (this.options.jitterAt !== "seek") this.#drawJitter();
    if (this.options.slipsUntil !== "seek") this.#drift = 0;
    try {
      const sectors: PickedSector[] = [];
      while (sectors.length < count) sectors.push(this.#fetch(surface, disc.toc, start + sectors.length));
      return sectors;
    } finally {
      [this.#idleSince, this.#lastAsked] = [this.timing.clock.now(), start + count];
    }
  }

  #drawJitter(): void {
    const { jitter = 0 } = this.options;
    this.#jitter = this.#random.below(2 * jitter + 1) - jitter;
  }

  #land(address: number): void {
    [this.#head, this.#paused] = [address, false];
    this.timing.awaitSector(address);
    if (this.options.jitterAt === "seek") this.#drawJitter();
    if (this.options.slipsUntil === "seek") this.#drift = 0;
  }

  #reaches(toc: Toc, address: number): boolean {
    const { overread } = this.options;
    if (address < 0) return overread === "read" && address >= -LBA_OFFSET;
    if (address < toc.leadOut) return trackAt(toc, lba(address)) !== undefined;
    return overread === "repeat" || (overread === "read" && address < toc.leadOut + READABLE_LEAD_OUT);
  }

  /** Enough of the disc for these sectors, however far they are shifted. */
  async #load(disc: Disc, start: number, count: number): Promise<Surface> {
    const { readOffset = 0, jitter = 0 } = this.options;
    const margin = 1 + Math.ceil((Math.abs(readOffset) + jitter + MOST_DRIFT) / SAMPLES_PER_SECTOR);
    const first = this.options.overread === "repeat" ? Math.min(start, disc.toc.leadOut - 1) : start;
    if (this.#surface?.disc !== disc) this.#surface = new Surface(disc);
    await this.#surface.load(first - margin, first + count + margin + 1);
    return this.#surface;
  }

  /** Catches up with what the drive has read by itself since the last command. */
  async #readAhead(disc: Disc): Promise<void> {
    const start = this.#head;
    if (start === undefined) return;
    const { readAhead = 0, cacheSectors = 0 } = this.options;
    const passed = Math.floor((this.timing.clock.now() - this.#idleSince) / this.timing.sectorMs(start));
    const room = this.#lastAsked + Math.min(readAhead, cacheSectors) - start;
    this.#paused ||= passed > room + SPARE_SECTORS;
    const count = Math.min(passed, room);
    if (count <= 0) return;
    const surface = await this.#load(disc, start, count);
    for (let address = start; address < start + count; address++) {
      if (!this.#reaches(disc.toc, address) || this.#stopsReadAhead(address)) return;
      this.#pick(surface, disc.toc, address);
    }
  }

  /** Damage that strikes a set number of times is saved for a command of the host's. */
  #stopsReadAhead(address: number): boolean {
    const { hardErrors = [], timeouts = [] } = this.options;
    return [...hardErrors, ...timeouts].some((damage) => this.#threatens(damage, address, 1));
  }

  #fetch(surface: Surface, toc: Toc, address: number): PickedSector {
    const cached = this.#cache.get(address);
    if (cached) {
      this.statistics.cacheHits++;
      this.timing.cacheHit();
      return cached;
    }
    if (address !== this.#head) this.seek(address);
    else if (this.#paused) this.#land(address);
    this.timing.pass(address);
    const hangs = this.#strikes(this.options.timeouts, address, 1);
    const error = this.#strikes(this.options.hardErrors, address, 1);
    if (!hangs && !error) return this.#pick(surface, toc, address);
    this.#head = undefined;
    if (hangs) throw new Hang();
    this.timing.struggle();
    throw new Refusal(error?.sense ?? Senses.uncorrectable);
  }

  #pick(surface: Surface, toc: Toc, wanted: number): PickedSector {
    const { overread, wrongSectors, dataAsAudio, cacheSectors = 0 } = this.options;
    const astray = this.#strikes(wrongSectors, wanted, 1) ? wanted + 1 : wanted;
    const address = overread === "repeat" ? Math.min(astray, toc.leadOut - 1) : astray;
    const isData = surface.isData(address) && !dataAsAudio;
    const bytes = isData ? surface.sector(address) : this.#audio(surface, address);
    const kind = isData ? sectorKind(bytes) : "audio";
    const clean: PickedSector = { address, kind: isData && kind === "audio" ? "unknown" : kind, bytes, c2: undefined };
    const scratch = this.#strikes(this.options.scratches, address, 0.5);
    const picked = scratch ? this.#scratched(clean, scratch) : clean;
    this.statistics.sectorsRead++;
    this.#head = wanted + 1;
    if (cacheSectors > 0) this.#cache.set(wanted, picked);
    if (this.#cache.size > cacheSectors) this.#cache.delete(this.#oldestFirst.next().value!);
    return picked;
  }

  #audio(surface: Surface, address: number): Uint8Array {
    const { readOffset = 0, slips = 0 } = this.options;
    const position = (): number =>
      address * RAW_SECTOR_BYTES + (this.#jitter + this.#drift - readOffset) * SAMPLE_BYTES;
    const bytes = surface.stream(position(), RAW_SECTOR_BYTES);
    if (!this.#random.chance(slips)) return bytes;
    const slip = (1 + this.#random.below(LONGEST_SLIP)) * this.#random.pick([-1, 1]);
    this.#drift += Math.abs(this.#drift + slip) > MOST_DRIFT ? -slip : slip;
    const at = this.#random.below(SAMPLES_PER_SECTOR) * SAMPLE_BYTES;
    return concatBytes([bytes.subarray(0, at), surface.stream(position() + at, RAW_SECTOR_BYTES - at)]);
  }

  /** The sector as a scratch leaves it, with the C2 bits that say where. */
  #scratched({ address, kind, bytes: clean }: PickedSector, scratch: SimulatedScratch): PickedSector {
    const bytes = clean.slice();
    const random = scratch.repeatable ? new Random(address) : this.#random;
    const samples = 1 + random.below(Math.min(SAMPLES_PER_SECTOR, scratch.samples ?? BURST_SAMPLES));
    const first = random.below(SAMPLES_PER_SECTOR - samples + 1) * SAMPLE_BYTES;
    const c2 = new Uint8Array(C2_BYTES);
    for (let at = first; at < first + samples * SAMPLE_BYTES; at++) {
      bytes[at]! ^= 1 + random.below(255);
      c2[at >> 3]! |= 0x80 >> (at & 7);
    }
    return { address, kind, bytes, c2 };
  }

  #strikes<Damage extends SimulatedDamage>(
    all: readonly Damage[] | undefined,
    address: number,
    usual: number,
  ): Damage | undefined {
    const damage = all?.find((each) => this.#threatens(each, address, usual));
    if (damage) this.#struck.set(damage, (this.#struck.get(damage) ?? 0) + 1);
    return damage;
  }

  #threatens(damage: SimulatedDamage, address: number, usual: number): boolean {
    const { start, count, probability = usual, times = Infinity } = damage;
    const applies = address >= start && address < start + count && (this.#struck.get(damage) ?? 0) < times;
    return applies && this.#random.chance(probability);
  }
}
