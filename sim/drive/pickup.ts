import { C2_BYTES, Senses } from "../../protocol/mmc/index.js";
import {
  type Disc,
  LBA_OFFSET,
  lba,
  RAW_SECTOR_BYTES,
  SAMPLES_PER_SECTOR,
  SECTORS_PER_SECOND,
  type SectorKind,
  sectorKind,
  type Toc,
  trackAt,
} from "../../src/disc/index.js";
import { Random } from "../random.js";
import type { VirtualClock } from "../virtual-clock.js";
import type { DriveStatistics, SimulatedDamage, SimulatedDriveOptions } from "./options.js";
import { Refusal } from "./refusal.js";
import { Surface } from "./surface.js";

/** One physical read of a sector. */
export interface PickedSector {
  /** Where the head really was. */
  readonly address: number;
  readonly kind: SectorKind;
  readonly bytes: Uint8Array;
  /** A bit for each damaged byte; absent if there is none. */
  readonly c2: Uint8Array | undefined;
}

const SEEK_MS = 100;
/** About 45 MB/s, for what comes from the cache. */
const BUS_MS_A_SECTOR = 0.05;
/** A drive tries for a while before it gives up. */
const HARD_ERROR_MS = 1000;
const SAMPLE_BYTES = 4;
const BURST_SAMPLES = 32;
const LONGEST_SLIP = 8;
/** Slips add up within a read, but no further than this. */
const MOST_DRIFT = 256;
const READABLE_LEAD_OUT = 100;

/** The head and the cache: what a read costs, and how it goes wrong. */
export class Pickup {
  readonly #cache = new Map<number, PickedSector>();
  readonly #random: Random;
  /** The sector that comes next without a seek. */
  #head: number | undefined;
  #idleSince = 0;
  #lastAsked = 0;
  /** Samples by which the present read is out of place, on top of the read offset. */
  #jitter = 0;
  #drift = 0;

  constructor(
    private readonly options: SimulatedDriveOptions,
    private readonly clock: VirtualClock,
    private readonly statistics: DriveStatistics,
    private readonly speed: () => number,
  ) {
    this.#random = new Random(options.seed ?? 0);
  }

  park(): void {
    this.#cache.clear();
    this.#head = undefined;
  }

  seek(address: number): void {
    this.statistics.seeks++;
    this.#spend(this.options.seekMs ?? SEEK_MS);
    if (this.options.cachePolicy !== "segments") this.#cache.clear();
    this.#head = address;
  }

  async read(disc: Disc, start: number, count: number): Promise<PickedSector[]> {
    for (let address = start; address < start + count; address++) {
      if (!this.#reaches(disc.toc, address)) throw new Refusal(Senses.addressOutOfRange);
    }
    await this.#readAhead(disc);
    const surface = await this.#load(disc, start, count);
    const { jitter = 0 } = this.options;
    [this.#jitter, this.#drift] = [this.#random.below(2 * jitter + 1) - jitter, 0];
    try {
      return Array.from({ length: count }, (_, index) => this.#fetch(surface, disc.toc, start + index));
    } finally {
      [this.#idleSince, this.#lastAsked] = [this.clock.now(), start + count];
    }
  }

  get #sectorMs(): number {
    return 1000 / (SECTORS_PER_SECOND * this.speed());
  }

  #spend(ms: number): void {
    this.clock.advanceTo(this.clock.now() + ms);
  }

  #reaches(toc: Toc, address: number): boolean {
    const { overread } = this.options;
    if (address < 0) return overread === "read" && address >= -LBA_OFFSET;
    if (address < toc.leadOut) return trackAt(toc, lba(address)) !== undefined;
    return overread === "repeat" || (overread === "read" && address < toc.leadOut + READABLE_LEAD_OUT);
  }

  /** Enough of the disc for these sectors, however far they are shifted. */
  #load(disc: Disc, start: number, count: number): Promise<Surface> {
    const { readOffset = 0, jitter = 0 } = this.options;
    const margin = 1 + Math.ceil((Math.abs(readOffset) + jitter + MOST_DRIFT) / SAMPLES_PER_SECTOR);
    const first = this.options.overread === "repeat" ? Math.min(start, disc.toc.leadOut - 1) : start;
    return Surface.load(disc, first - margin, count + 2 * margin);
  }

  /** Catches up with what the drive has read by itself since the last command. */
  async #readAhead(disc: Disc): Promise<void> {
    const start = this.#head;
    if (start === undefined) return;
    const { readAhead = 0, cacheSectors = 0 } = this.options;
    const passed = Math.floor((this.clock.now() - this.#idleSince) / this.#sectorMs);
    const count = Math.min(passed, this.#lastAsked + Math.min(readAhead, cacheSectors) - start);
    if (count <= 0) return;
    const surface = await this.#load(disc, start, count);
    for (let address = start; address < start + count; address++) {
      if (!this.#reaches(disc.toc, address) || this.#strikes(this.options.hardErrors, address, 1)) return;
      this.#pick(surface, disc.toc, address);
    }
  }

  #fetch(surface: Surface, toc: Toc, address: number): PickedSector {
    const cached = this.#cache.get(address);
    if (cached) {
      this.statistics.cacheHits++;
      this.#spend(BUS_MS_A_SECTOR);
      return cached;
    }
    if (address !== this.#head) this.seek(address);
    this.#spend(this.#sectorMs);
    if (!this.#strikes(this.options.hardErrors, address, 1)) return this.#pick(surface, toc, address);
    this.#spend(HARD_ERROR_MS);
    this.#head = undefined;
    throw new Refusal(Senses.uncorrectable);
  }

  #pick(surface: Surface, toc: Toc, wanted: number): PickedSector {
    const { overread, wrongSectors, dataAsAudio, cacheSectors = 0 } = this.options;
    const astray = this.#strikes(wrongSectors, wanted, 1) ? wanted + 1 : wanted;
    const address = overread === "repeat" ? Math.min(astray, toc.leadOut - 1) : astray;
    const isData = surface.isData(address) && !dataAsAudio;
    const bytes = isData ? surface.sector(address) : this.#audio(surface, address);
    const kind = isData ? sectorKind(bytes) : "audio";
    const picked: PickedSector = {
      address,
      kind: isData && kind === "audio" ? "unknown" : kind,
      bytes,
      c2: this.#scratch(bytes, address),
    };
    this.statistics.sectorsRead++;
    this.#head = wanted + 1;
    this.#cache.set(wanted, picked);
    if (this.#cache.size > cacheSectors) this.#cache.delete(this.#cache.keys().next().value!);
    return picked;
  }

  #audio(surface: Surface, address: number): Uint8Array {
    const { readOffset = 0, slips = 0 } = this.options;
    const position = (): number =>
      address * RAW_SECTOR_BYTES + (this.#jitter + this.#drift - readOffset) * SAMPLE_BYTES;
    const bytes = surface.stream(position(), RAW_SECTOR_BYTES).slice();
    if (!this.#random.chance(slips)) return bytes;
    const slip = (1 + this.#random.below(LONGEST_SLIP)) * this.#random.pick([-1, 1]);
    this.#drift += Math.abs(this.#drift + slip) > MOST_DRIFT ? -slip : slip;
    const at = this.#random.below(SAMPLES_PER_SECTOR) * SAMPLE_BYTES;
    bytes.set(surface.stream(position() + at, RAW_SECTOR_BYTES - at), at);
    return bytes;
  }

  /** Damages `bytes` if a scratch strikes, and gives the C2 bits that say where. */
  #scratch(bytes: Uint8Array, address: number): Uint8Array | undefined {
    const scratch = this.#strikes(this.options.scratches, address, 0.5);
    if (scratch === undefined) return undefined;
    const random = scratch.repeatable ? new Random(address) : this.#random;
    const samples = 1 + random.below(Math.min(SAMPLES_PER_SECTOR, scratch.samples ?? BURST_SAMPLES));
    const first = random.below(SAMPLES_PER_SECTOR - samples + 1) * SAMPLE_BYTES;
    const c2 = new Uint8Array(C2_BYTES);
    for (let at = first; at < first + samples * SAMPLE_BYTES; at++) {
      bytes[at]! ^= 1 + random.below(255);
      c2[at >> 3]! |= 0x80 >> (at & 7);
    }
    return c2;
  }

  #strikes<Damage extends SimulatedDamage>(
    all: readonly Damage[] | undefined,
    address: number,
    usual: number,
  ): Damage | undefined {
    return all?.find(
      ({ start, count, probability = usual }) =>
        address >= start && address < start + count && this.#random.chance(probability),
    );
  }
}
