import { SECTORS_PER_SECOND } from "../../src/disc/index.js";
import { Random } from "../random.js";
import type { VirtualClock } from "../virtual-clock.js";
import type { DriveFaults, DriveTiming, SimulatedDriveOptions } from "./options.js";

const USUAL = { seekMs: 100, commandMs: 0.1, cacheHitMs: 0.05, errorMs: 1000 } as const;
const LONGEST_STALL_MS = 50;
/** The spiral begins 25 mm from the centre and ends at 58. It has a pitch of 1.6 µm, and a sector is 16 mm of it. */
const [HUB_MM, RIM_MM, PITCH_MM, SECTOR_MM] = [25, 58, 0.0016, 16];

const radiusAt = (address: number): number => Math.sqrt(HUB_MM ** 2 + (address * SECTOR_MM * PITCH_MM) / Math.PI);

/** What each movement of a simulated drive costs. Its noise has a seed of its own, so it changes no fault. */
export class Timing {
  readonly #random: Random;
  #radius = HUB_MM;
  /** When the head last left a sector, and at which angle, in turns. */
  #left = { at: 0, angle: 0 };

  constructor(
    private readonly options: SimulatedDriveOptions,
    readonly clock: VirtualClock,
    private readonly speed: () => number,
  ) {
    this.#random = new Random((options.seed ?? 0) ^ 0x7131);
  }

  sectorMs(address: number): number {
    const share = this.options.constantRotation ? Math.min(1, radiusAt(address) / RIM_MM) : 1;
    return 1000 / (SECTORS_PER_SECOND * this.speed() * share);
  }

  commandMs(): number {
    const stall = this.#random.chance(this.options.stalls ?? 0) ? this.#random.next() * LONGEST_STALL_MS : 0;
    return this.#noisy(this.options.commandMs ?? USUAL.commandMs) + stall;
  }

  seek(address: number): void {
    const { seekMs = USUAL.seekMs, strokeMs = 0 } = this.options;
    const stroke = Math.abs(radiusAt(address) - this.#radius) / (RIM_MM - HUB_MM);
    this.#spend(seekMs + strokeMs * Math.sqrt(stroke));
    this.#radius = radiusAt(address);
  }

  /** Waits for the sector to come round. */
  awaitSector(address: number): void {
    if (!this.options.waitsForRotation) return;
    const turnMs = (this.sectorMs(address) * 2 * Math.PI * radiusAt(address)) / SECTOR_MM;
    const angleNow = this.#left.angle + (this.clock.now() - this.#left.at) / turnMs;
    const ahead = radiusAt(address) / PITCH_MM - angleNow;
    this.#spend((ahead - Math.floor(ahead)) * turnMs);
  }

  /** One sector goes by under the head. */
  pass(address: number): void {
    this.#spend(this.sectorMs(address));
    this.#radius = radiusAt(address + 1);
    this.#left = { at: this.clock.now(), angle: this.#radius / PITCH_MM };
  }

  cacheHit(): void {
    this.#spend(this.options.cacheHitMs ?? USUAL.cacheHitMs);
  }

  /** The drive tries for a while before it gives up on a sector. */
  struggle(): void {
    this.#spend(this.options.errorMs ?? USUAL.errorMs);
  }

  #noisy(ms: number): number {
    const { timingNoise } = this.options;
    return timingNoise ? ms * (1 + timingNoise * (2 * this.#random.next() - 1)) : ms;
  }

  #spend(ms: number): void {
    this.clock.advanceTo(this.clock.now() + this.#noisy(ms));
  }
}

/**
 * Timing and a cache for {@link simulateDrive}, drawn from the range that real and virtual drives span. One seed in four
 * gives a virtual drive, with next to no mechanics, and one in five a busy machine.
 * @public
 */
export function drawDriveTiming(
  seed: number,
): DriveTiming & Pick<DriveFaults, "cacheSectors" | "cachePolicy" | "readAhead"> {
  const random = new Random(seed ^ 0x5eed);
  const between = (least: number, most: number): number => least * (most / least) ** random.next();
  const mechanics: DriveTiming = random.chance(0.25)
    ? { speed: random.pick([24, 52, 200]), seekMs: random.pick([0, 2, 7]), errorMs: between(1, 100) }
    : {
        speed: random.pick([4, 8, 16, 24, 48]),
        constantRotation: random.chance(0.7),
        seekMs: between(5, 120),
        strokeMs: between(60, 200),
        waitsForRotation: true,
        errorMs: between(500, 10_000),
      };
  return {
    ...mechanics,
    commandMs: between(0.1, 3),
    cacheHitMs: between(0.05, 0.2),
    timingNoise: between(0.02, 0.3),
    stalls: random.chance(0.2) ? between(0.01, 0.2) : 0,
    spinUpMs: between(500, 4000),
    cacheSectors: random.pick([0, 0, 0, 30, 250, 800, 1250, 1700, 3500]),
    cachePolicy: random.pick(["window", "segments"] as const),
    readAhead: random.pick([0, 50, 234, 1231]),
  };
}
