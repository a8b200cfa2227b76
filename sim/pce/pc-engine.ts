import { DiscwireError } from "../../protocol/index.js";
import { Resource } from "../../src/core/index.js";
import { BackupRam, HucBackupRam, HucCd, type HucCdOptions, type PceMemory } from "../../src/pce/index.js";
import type { VirtualClock } from "../virtual-clock.js";
import { LONGEST_AUDIO_MS, type PceDriveOptions, SimulatedPceDrive } from "./drive.js";
import { Fader } from "./fader.js";
import { tickAt } from "./timeline.js";

/** Options of {@link simulatePcEngine}. @public */
export interface PcEngineOptions extends PceDriveOptions, HucCdOptions {
  /** A `BackupRam` is used in place, and a plain image is copied. Unless set, 2 KB, formatted; `null` for none. */
  readonly backupRam?: BackupRam | Uint8Array | null;
}

/** A PC Engine's CD unit and backup RAM on a virtual clock. It has no CPU: your code is the program. @public */
export class SimulatedPcEngine extends Resource {
  /** HuC's `cd_*` functions. */
  readonly cd: HucCd;
  /** HuC's `bm_*` functions. */
  readonly bm: HucBackupRam;
  /** The drive below `cd`: command blocks, the lid and faults. */
  readonly drive: SimulatedPceDrive;
  /** The memory below `bm`. */
  readonly backupRam: BackupRam | undefined;
  /** The RAM and VRAM that loads fill. */
  readonly memory: PceMemory;
  /** The drive's simulated time. */
  readonly clock: VirtualClock;
  readonly #fader: Fader;

  constructor(options: PcEngineOptions = {}) {
    super();
    const { backupRam = BackupRam.create() } = options;
    const drive = new SimulatedPceDrive(options);
    const fader = new Fader(drive.clock);
    this.backupRam = backupRam instanceof Uint8Array ? new BackupRam(backupRam) : (backupRam ?? undefined);
    this.bm = new HucBackupRam(this.backupRam);
    this.cd = new HucCd(
      { drive, busBusy: () => drive.busBusy, resetBus: () => drive.reset(), writeFade: (value) => fader.write(value) },
      options,
    );
    this.drive = drive;
    this.clock = drive.clock;
    this.memory = this.cd.memory;
    this.#fader = fader;
  }

  /** The fader's present volume for one source, from 0 to 1. */
  volume(source: "cd" | "adpcm" = "cd"): number {
    return this.#fader.volume(source);
  }

  /** Lets `ms` pass and gives what was heard: 44.1 kHz, left and right in turn. */
  async listen(ms: number): Promise<Int16Array> {
    if (!(ms >= 0 && ms <= LONGEST_AUDIO_MS)) {
      throw new DiscwireError(
        "bad-argument",
        `The time to listen must be from 0 to ${LONGEST_AUDIO_MS} ms, not ${ms}.`,
      );
    }
    const from = this.clock.now();
    await this.clock.sleep(ms);
    return await this.heard(from, from + ms);
  }

  /** What was heard between two past times on the clock, seeks and pauses included. */
  async heard(fromMs: number, toMs: number = this.clock.now()): Promise<Int16Array> {
    const samples = await this.drive.audio(fromMs, toMs);
    this.#fader.apply(samples, tickAt(fromMs));
    return samples;
  }

  /** Closes the drive. The disc stays open. */
  close(): Promise<void> {
    return this.drive.close();
  }
}

/** A simulated PC Engine with a CD unit and backup RAM. @public */
export function simulatePcEngine(options: PcEngineOptions = {}): SimulatedPcEngine {
  return new SimulatedPcEngine(options);
}
