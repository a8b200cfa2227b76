import { checkInteger, DiscwireError, u16be } from "../../protocol/index.js";
import { buildSense, MmcOpcode, mmcCommandLength, ScsiStatus, Senses } from "../../protocol/mmc/index.js";
import { type AbortOptions, JobQueue, Resource } from "../../src/core/index.js";
import type { Disc } from "../../src/disc/index.js";
import {
  checkCommand,
  DEFAULT_TIMEOUT_MS,
  driveClosed,
  driveTimeout,
  FASTEST_FACTOR,
  LONGEST_CDB_BYTES,
  type ScsiCommand,
  type ScsiResult,
  type ScsiTransport,
  transferTooLarge,
  USUAL_TRANSFER_BYTES,
} from "../../src/mmc/index.js";
import { VirtualClock } from "../virtual-clock.js";
import { Firmware } from "./firmware.js";
import type { DriveStatistics, SimulatedDriveOptions } from "./options.js";
import { Hang, Refusal } from "./refusal.js";

const PACKET_BYTES = 1024;
const FARTHEST_SHIFT = 100_000;

function checkOptions(options: SimulatedDriveOptions): void {
  const { speed = 1, readOffset = 0, jitter = 0, cacheSectors = 0, timingNoise = 0 } = options;
  checkInteger("A drive's speed", speed, 1, FASTEST_FACTOR);
  checkInteger("A read offset", readOffset, -FARTHEST_SHIFT, FARTHEST_SHIFT);
  checkInteger("Jitter", jitter, 0, FARTHEST_SHIFT);
  checkInteger("The size of a cache", cacheSectors, 0, 2 ** 20);
  for (const name of ["seekMs", "strokeMs", "commandMs", "cacheHitMs", "errorMs"] as const) {
    if (!((options[name] ?? 0) >= 0))
      throw new DiscwireError("bad-argument", `\`${name}\` cannot be ${options[name]}.`);
  }
  if (timingNoise >= 0 && timingNoise <= 1) return;
  throw new DiscwireError("bad-argument", `\`timingNoise\` is a share from 0 to 1, not ${timingNoise}.`);
}

/** A CD drive behind its adapter. Give it to `Drive.open` as you would a real transport. @public */
export class SimulatedDrive extends Resource implements ScsiTransport {
  /** What messages call the drive. */
  readonly name: string;
  /** The drive's time, which passes only as it works or is waited for. */
  readonly clock: VirtualClock;
  /** The files of the image that the drive was started with. */
  readonly sourceFiles: readonly string[] | undefined;
  /** The limit that the host is told. `transferLimit` can be lower. */
  readonly maxTransferBytes: number = USUAL_TRANSFER_BYTES;
  /** Counts that grow as the drive works. */
  readonly statistics: DriveStatistics = { commands: 0, seeks: 0, sectorsRead: 0, cacheHits: 0 };
  readonly #firmware: Firmware;
  readonly #queue = new JobQueue();
  #closed = false;

  constructor(private readonly options: SimulatedDriveOptions = {}) {
    super();
    checkOptions(options);
    this.name = options.name ?? "the simulated drive";
    this.sourceFiles = options.disc?.sourceFiles;
    this.clock = options.clock ?? new VirtualClock();
    this.#firmware = new Firmware(options, this.clock, this.statistics);
  }

  /** What a person does: opens the tray, leaves this disc or none in it, and closes it. */
  changeDisc(disc: Disc | undefined, { medium }: Pick<SimulatedDriveOptions, "medium"> = {}): void {
    this.#firmware.mechanism.change(disc, medium);
  }

  /** Carries out one command, after any that were sent before it. */
  async execute(command: ScsiCommand, { signal }: AbortOptions = {}): Promise<ScsiResult> {
    checkCommand(command);
    if (this.#closed) throw driveClosed(this.name);
    return await this.#queue.run(async () => {
      const { readLength = 0 } = command;
      const { transferLimit = Infinity, cutTransfers } = this.options;
      await this.clock.sleep(this.#firmware.timing.commandMs(), signal);
      this.statistics.commands++;
      if (readLength > transferLimit && !cutTransfers) throw transferTooLarge(this.name, readLength);
      const result = await this.#answer(command);
      const length = this.#carried(Math.min(result.data.length, readLength, transferLimit));
      // Sectors come in memory of their own, which need not be copied again.
      const isOwn = command.cdb[0] === MmcOpcode.readCd && length === result.data.length;
      return { ...result, data: isOwn ? result.data : result.data.slice(0, length) };
    }, signal);
  }

  /** Ends the drive, and closes its disc if `closeDisc` is set. */
  async close(): Promise<void> {
    this.#closed = true;
    if (this.options.closeDisc) await this.options.disc?.close();
  }

  #carried(length: number): number {
    const tail = length % PACKET_BYTES;
    return this.options.cutTails && tail > PACKET_BYTES / 2 ? length - tail + PACKET_BYTES / 2 : length;
  }

  async #answer({ cdb, data = new Uint8Array(), timeoutMs = DEFAULT_TIMEOUT_MS }: ScsiCommand): Promise<ScsiResult> {
    const block = new Uint8Array(LONGEST_CDB_BYTES);
    block.set(cdb);
    try {
      if (cdb.length < (mmcCommandLength(cdb[0]!) ?? 0)) throw new Refusal(Senses.invalidField);
      const reply = await this.#firmware.carryOut(block, data);
      // An odd length has to be rounded up to a word, which even such a drive allows.
      if (this.options.stallsOnLongToc && cdb[0] === MmcOpcode.readToc && u16be(block, 7) > reply.length + 1) {
        throw new Hang();
      }
      this.#firmware.lastSense = Senses.none;
      return { status: ScsiStatus.good, data: reply, sense: new Uint8Array() };
    } catch (error) {
      if (error instanceof Hang) {
        await this.clock.sleep(timeoutMs);
        throw driveTimeout(this.name);
      }
      if (!(error instanceof Refusal)) throw error;
      this.#firmware.lastSense = error.sense;
      return { status: ScsiStatus.checkCondition, data: new Uint8Array(), sense: buildSense(error.sense) };
    }
  }
}

/** A simulated drive that answers real command blocks for any disc, on a virtual clock. @public */
export function simulateDrive(options: SimulatedDriveOptions = {}): SimulatedDrive {
  return new SimulatedDrive(options);
}
