import {
  checkInteger,
  PCE_SUBCHANNEL_BYTES,
  type PceAudioAddress,
  PceAudioStatus,
  PceCdb,
  PceSubError,
} from "../../../protocol/index.js";
import { JobQueue } from "../../core/index.js";
import { type Msf, msfToSectors, sectorsToMsf } from "../../disc/index.js";
import { OverlayLoader, type PceLoadedOverlay } from "./loader.js";
import { type PceFarPointer, PceMemory } from "./memory.js";
import { CdUnit, type PceCdHardware, subErrorFailure, subErrorOf } from "./unit.js";

/** Play mode: the disc plays once, unheard. @public */
export const CDPLAY_MUTE = 0;
/** Play mode: over and over. @public */
export const CDPLAY_REPEAT = 1;
/** Play mode: once. @public */
export const CDPLAY_NORMAL = 2;
/** As the end track of `cd_playtrk`: the end of the disc. @public */
export const CDPLAY_ENDOFDISC = 0;
/** `cd_trktype`: audio. The control byte is unmasked, so test it with `& CDTRK_DATA`. @public */
export const CDTRK_AUDIO = 0;
/** `cd_trktype`: data. @public */
export const CDTRK_DATA = 4;
/** `cd_fade`: back to full volume at once. @public */
export const CDFADE_CANCEL = 0x00;
/** `cd_fade`: CD audio, over 6 seconds. @public */
export const CDFADE_PCM6 = 0x08;
/** `cd_fade`: ADPCM, over 6 seconds. @public */
export const CDFADE_ADPCM6 = 0x0a;
/** `cd_fade`: CD audio, over 2.5 seconds. @public */
export const CDFADE_PCM2 = 0x0c;
/** `cd_fade`: ADPCM, over 2.5 seconds. @public */
export const CDFADE_ADPCM2 = 0x0e;

/** The System Card and the program that {@link HucCd} stands in for. @public */
export interface HucCdOptions {
  /** What `cd_getver` gives; 0x0300 unless set. From 0x0300 on there is Super CD RAM. */
  readonly systemCard?: number;
  /** Where overlays load: 0x68 for a Super CD program, 0x80 for a CD one. Unless set, the lowest that the card has. */
  readonly overlayBank?: 0x68 | 0x80;
  /** Stands in for an overlay's `main`. It may call any `cd_*` function. */
  readonly onOverlay?: (overlay: PceLoadedOverlay) => void | Promise<void>;
}

const SUPER_SYSTEM_CARD = 0x0300;
const BUS_BUSY = 0x80;
const FADE_BITS = 0x0f;

/**
 * HuC's `cd_*` functions, over the console's real command blocks. Unless stated, each gives 0 or a `PceSubError`.
 * They are bound, so they can be destructured, and they take turns.
 * @public
 */
export class HucCd {
  /** The RAM and VRAM that loads fill. */
  readonly memory: PceMemory;
  readonly #unit: CdUnit;
  readonly #loader: OverlayLoader;
  readonly #queue = new JobQueue();
  readonly #version: number;
  /** The last audio end command, which `cd_unpause` sends again. */
  #resume: Uint8Array | undefined;

  constructor(
    private readonly hardware: PceCdHardware,
    private readonly options: HucCdOptions = {},
  ) {
    this.#version = checkInteger("The System Card's version", options.systemCard ?? SUPER_SYSTEM_CARD, 0, 0xffff);
    this.memory = new PceMemory({ superCd: this.#version >= SUPER_SYSTEM_CARD });
    this.#unit = new CdUnit(hardware.drive);
    this.#loader = new OverlayLoader(this.#unit, this.memory, options.overlayBank ?? this.memory.firstBank);
  }

  /** The index of the overlay that is running. */
  get overlay(): number | undefined {
    return this.#loader.running?.index;
  }

  /** Not in HuC: does what the RUN button does. It loads overlay 1, or else the boot program, and calls `onOverlay`. */
  readonly boot = (): Promise<number> => this.#start(() => this.#loader.boot());

  /** Not in HuC: the time of the lead-out, or undefined on an error. */
  readonly discEnd = (): Promise<Msf | undefined> => this.#ask(() => this.#unit.leadOut(), undefined);

  /** Resets the drive and stops its motor. */
  readonly cd_reset = (): Promise<void> => this.#queue.run(async () => this.hardware.resetBus());

  /** Mode 0: 0x80 if the bus is busy, else 0. Any other mode: whether the drive is ready. */
  readonly cd_status = (mode: number): Promise<number> =>
    mode === 0
      ? Promise.resolve(this.hardware.busBusy() ? BUS_BUSY : 0)
      : this.#run(() => this.#unit.send(PceCdb.testUnitReady()));

  /** Plays from track `start` up to, but not including, track `end`. It returns once play has begun. */
  readonly cd_playtrk = (start: number, end: number, mode: number): Promise<number> =>
    this.#run(async () => {
      const lastFrame = async (): Promise<Msf> => sectorsToMsf(msfToSectors(await this.#unit.leadOut()) - 1);
      await this.#play({ track: start }, end === CDPLAY_ENDOFDISC ? await lastFrame() : { track: end }, mode);
    });

  /** Plays between two absolute disc times. */
  readonly cd_playmsf = (
    startMinute: number,
    startSecond: number,
    startFrame: number,
    endMinute: number,
    endSecond: number,
    endFrame: number,
    mode: number,
  ): Promise<number> => {
    const start = { minute: startMinute, second: startSecond, frame: startFrame };
    return this.#run(() => this.#play(start, { minute: endMinute, second: endSecond, frame: endFrame }, mode));
  };

  /** Does nothing unless audio is playing. */
  readonly cd_pause = (): Promise<number> =>
    this.#run(async () => {
      const [status] = await this.#unit.insist(PceCdb.subchannel(), PCE_SUBCHANNEL_BYTES);
      if (status === PceAudioStatus.playing) await this.#unit.insist(PceCdb.pause());
    });

  /** Goes on from the pause with the last end and mode, without a seek. */
  readonly cd_unpause = (): Promise<number> =>
    this.#run(async () => {
      if (!this.#resume) throw subErrorFailure(PceSubError.notPlaying);
      await this.#unit.insist(this.#resume);
    });

  /** The System Card's version: major in the high byte, minor in the low. */
  readonly cd_getver = (): number => this.#version;

  /** The last track's number, or -1. */
  readonly cd_numtrk = (): Promise<number> => this.#ask(async () => (await this.#unit.trackRange()).last, -1);

  /** The track's control bits, or -1. */
  readonly cd_trktype = (track: number): Promise<number> =>
    this.#ask(async () => (await this.#unit.track(track)).control, -1);

  /** Stores the track's start in the first byte of each buffer. Gives the type, with the frame in the high byte, or -1. */
  readonly cd_trkinfo = (track: number, minute: Uint8Array, second: Uint8Array, frame: Uint8Array): Promise<number> =>
    this.#ask(async () => {
      const { start, control } = await this.#unit.track(track);
      [minute[0], second[0], frame[0]] = [start.minute, start.second, start.frame];
      return (start.frame << 8) | control;
    }, -1);

  /** Loads `bytes` bytes from a sector of a file into banked RAM, or into a buffer of your own. */
  readonly cd_loaddata = (
    index: number,
    sectorOffset: number,
    destination: PceFarPointer | Uint8Array,
    bytes: number,
  ): Promise<number> =>
    this.#load(index, sectorOffset, () =>
      destination instanceof Uint8Array
        ? destination.subarray(0, checkInteger("The byte count", bytes, 0, destination.length))
        : this.memory.view(destination, bytes),
    );

  /** Loads `bytes` bytes from a sector of a file into video RAM, whose addresses count words. */
  readonly cd_loadvram = (index: number, sectorOffset: number, wordAddress: number, bytes: number): Promise<number> =>
    this.#load(index, sectorOffset, () => this.memory.vramView(wordAddress, bytes));

  /** Loads an overlay and gives 0 once `onOverlay` has finished. On an error the running overlay is restored. */
  readonly cd_execoverlay = (index: number): Promise<number> => this.#start(() => this.#loader.exec(index));

  /** Starts or cancels a fade: one of `CDFADE_*`. */
  readonly cd_fade = (type: number): void => this.hardware.writeFade(type & FADE_BITS);

  async #play(start: PceAudioAddress, end: PceAudioAddress, mode: number): Promise<void> {
    const play = PceCdb.audioEnd(end, mode);
    await this.#unit.insist(PceCdb.audioStart(start));
    await this.#unit.insist(play);
    this.#resume = play;
  }

  #load(index: number, sectorOffset: number, destination: () => Uint8Array): Promise<number> {
    return this.#run(() =>
      this.#loader.load(
        checkInteger("An overlay's index", index, 0, 0xff),
        checkInteger("A sector offset", sectorOffset, 0, 0xffff),
        destination(),
      ),
    );
  }

  /** The callback runs outside the queue, or its own calls would wait for it. */
  async #start(load: () => Promise<PceLoadedOverlay>): Promise<number> {
    let overlay: PceLoadedOverlay | undefined;
    const subError = await this.#run(async () => {
      overlay = await load();
    });
    if (overlay) await this.options.onOverlay?.(overlay);
    return subError;
  }

  #run(job: () => Promise<unknown>): Promise<number> {
    return this.#queue.run(() => subErrorOf(job));
  }

  async #ask<Answer>(job: () => Promise<Answer>, onError: Answer): Promise<Answer> {
    let answer = onError;
    await this.#run(async () => {
      answer = await job();
    });
    return answer;
  }
}
