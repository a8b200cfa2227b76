import { concatBytes, u16be, u24be, u32be } from "../../protocol/index.js";
import {
  buildSense,
  MmcOpcode,
  parseReadCdCommand,
  type ScsiSense,
  Senses,
  UnitAction,
} from "../../protocol/mmc/index.js";
import { type Disc, msfToLba } from "../../src/disc/index.js";
import { Random } from "../random.js";
import type { VirtualClock } from "../virtual-clock.js";
import {
  capacityReply,
  configurationReply,
  discInformationReply,
  dvdPhysicalReply,
  eventReply,
  formatCapacityReply,
  inquiryReply,
} from "./info-replies.js";
import { Mechanism } from "./mechanism.js";
import type { DriveStatistics, SimulatedDriveOptions } from "./options.js";
import { type PickedSector, Pickup } from "./pickup.js";
import { Playback } from "./playback.js";
import { checkReadCdForm, dataBlock, readCdReply, subchannelReply } from "./read-replies.js";
import { Refusal } from "./refusal.js";
import { Settings } from "./settings.js";
import { Timing } from "./timing.js";
import { tocReply } from "./toc-replies.js";

/** Carries out a command and gives its data, if it has any. */
type Handler = (cdb: Uint8Array, sent: Uint8Array) => unknown;

/** More than any transfer can carry. */
const MOST_SECTORS_A_COMMAND = 8192;
/** These neither report nor clear a unit attention. */
const IGNORES_ATTENTION: readonly number[] = [
  MmcOpcode.inquiry,
  MmcOpcode.requestSense,
  MmcOpcode.getConfiguration,
  MmcOpcode.getEventStatusNotification,
];

const addressAt = (cdb: Uint8Array, at: number): number =>
  msfToLba({ minute: cdb[at]!, second: cdb[at + 1]!, frame: cdb[at + 2]! });
const signedAddress = (cdb: Uint8Array): number => u32be(cdb, 2) | 0;
/** Cuts a reply to the allocation length of a 10-byte command. */
const allocated = (cdb: Uint8Array, reply: Uint8Array, at = 7): Uint8Array => reply.subarray(0, u16be(cdb, at));

/** The command set of the simulated drive. */
export class Firmware {
  readonly mechanism: Mechanism;
  /** What REQUEST SENSE will say. */
  lastSense: ScsiSense = Senses.none;
  readonly timing: Timing;
  readonly #settings: Settings;
  readonly #pickup: Pickup;
  readonly #playback: Playback;
  readonly #subcodeNoise: Random;

  constructor(
    private readonly options: SimulatedDriveOptions,
    clock: VirtualClock,
    statistics: DriveStatistics,
  ) {
    this.#settings = new Settings(options);
    this.#playback = new Playback(clock);
    this.timing = new Timing(options, clock, () => this.#settings.speed);
    this.#pickup = new Pickup(options, this.timing, statistics);
    this.#subcodeNoise = new Random(~(options.seed ?? 0));
    this.mechanism = new Mechanism(options, clock, () => {
      this.#pickup.park(options.cacheOutlastsStop && !this.mechanism.trayOpen);
      this.#playback.moveTo(0);
    });
  }

  /** The reply to a command block of 16 bytes, or a {@link Refusal}. */
  async carryOut(cdb: Uint8Array, sent: Uint8Array): Promise<Uint8Array> {
    const opcode = cdb[0]!;
    const attention = IGNORES_ATTENTION.includes(opcode) ? undefined : this.mechanism.attentions.shift();
    if (attention) throw new Refusal(attention);
    const handler = this.options.refuse?.includes(opcode) ? undefined : this.#handlers[opcode];
    if (handler === undefined) throw new Refusal(Senses.invalidOpcode);
    const reply = await handler(cdb, sent);
    return reply instanceof Uint8Array ? reply : new Uint8Array();
  }

  readonly #handlers: Readonly<Record<number, Handler>> = {
    [MmcOpcode.testUnitReady]: () => (this.options.readyTooEarly && this.mechanism.medium) || this.mechanism.ready(),
    [MmcOpcode.requestSense]: (cdb) => buildSense(this.lastSense).subarray(0, cdb[4]),
    [MmcOpcode.inquiry]: (cdb) => allocated(cdb, inquiryReply(cdb, this.options), 3),
    [MmcOpcode.getConfiguration]: (cdb) => allocated(cdb, configurationReply(cdb, this.mechanism.medium, this.options)),
    [MmcOpcode.getEventStatusNotification]: (cdb) => allocated(cdb, eventReply(cdb, this.mechanism)),
    [MmcOpcode.modeSense6]: (cdb) => this.#settings.sense(cdb, 6, this.mechanism.locked).subarray(0, cdb[4]),
    [MmcOpcode.modeSense10]: (cdb) => allocated(cdb, this.#settings.sense(cdb, 10, this.mechanism.locked)),
    [MmcOpcode.modeSelect6]: (cdb, sent) => this.#settings.select(sent.subarray(0, cdb[4]), 6),
    [MmcOpcode.modeSelect10]: (cdb, sent) => this.#settings.select(allocated(cdb, sent), 10),
    [MmcOpcode.setCdSpeed]: (cdb) => this.#settings.setSpeed(u16be(cdb, 2)),
    [MmcOpcode.startStopUnit]: (cdb) => this.#startOrStop(cdb[4]! & 3),
    [MmcOpcode.preventAllowMediumRemoval]: (cdb) => {
      this.mechanism.locked = (cdb[4]! & 1) !== 0;
    },
    [MmcOpcode.readCapacity]: () => capacityReply(this.mechanism.ready().disc?.toc, this.#settings.blockSize),
    [MmcOpcode.readFormatCapacities]: (cdb) => allocated(cdb, formatCapacityReply(this.mechanism.ready().disc?.toc)),
    [MmcOpcode.readDiscInformation]: (cdb) => {
      const { medium, disc } = this.mechanism.ready();
      return allocated(cdb, discInformationReply(medium, disc?.toc));
    },
    [MmcOpcode.readDiscStructure]: (cdb) =>
      allocated(cdb, dvdPhysicalReply(cdb, this.mechanism.ready().medium, this.mechanism.recordedDisc().toc), 8),
    [MmcOpcode.readToc]: async (cdb) =>
      allocated(cdb, await tocReply(this.mechanism.recordedDisc(), cdb, this.options)),
    [MmcOpcode.readSubchannel]: (cdb) =>
      allocated(cdb, subchannelReply(this.#cd().toc, cdb, this.#playback, this.options)),
    [MmcOpcode.seek10]: (cdb) => this.#seek(signedAddress(cdb)),
    [MmcOpcode.read6]: (cdb) => this.#readBlocks(u24be(cdb, 1) & 0x1fffff, cdb[4] || 256),
    [MmcOpcode.read10]: (cdb) => this.#readBlocks(signedAddress(cdb), u16be(cdb, 7)),
    [MmcOpcode.read12]: (cdb) => this.#readBlocks(signedAddress(cdb), u32be(cdb, 6)),
    [MmcOpcode.readCd]: (cdb) => this.#readCd(cdb, signedAddress(cdb), u24be(cdb, 6)),
    [MmcOpcode.readCdMsf]: (cdb) => this.#readCd(cdb, addressAt(cdb, 3), addressAt(cdb, 6) - addressAt(cdb, 3)),
    [MmcOpcode.playAudio10]: (cdb) => this.#play(signedAddress(cdb), u16be(cdb, 7)),
    [MmcOpcode.playAudio12]: (cdb) => this.#play(signedAddress(cdb), u32be(cdb, 6)),
    [MmcOpcode.playAudioMsf]: (cdb) => this.#play(addressAt(cdb, 3), addressAt(cdb, 6) - addressAt(cdb, 3)),
    [MmcOpcode.pauseResume]: (cdb) => this.#playback.pauseOrResume((cdb[8]! & 1) !== 0),
    [MmcOpcode.stopPlayScan]: () => this.#playback.moveTo(this.#playback.address),
  };

  #cd(): Disc {
    if (this.mechanism.ready().medium === "dvd-rom") throw new Refusal(Senses.incompatibleMedium);
    return this.mechanism.recordedDisc();
  }

  #startOrStop(action: number): void {
    if (action === UnitAction.eject) this.mechanism.open();
    else if (action === UnitAction.load) this.mechanism.close();
    else if (action === UnitAction.stop) this.mechanism.stop();
    else if (this.mechanism.medium) this.mechanism.start();
    else this.mechanism.ready();
  }

  #seek(address: number): void {
    if (address < 0 || address >= this.mechanism.recordedDisc().toc.leadOut)
      throw new Refusal(Senses.addressOutOfRange);
    this.#pickup.seek(address);
    this.#playback.moveTo(address);
  }

  #play(start: number, count: number): void {
    this.#playback.play(this.#cd().toc, start, start + count);
    this.#pickup.park();
  }

  async #pick(disc: Disc, start: number, count: number): Promise<PickedSector[]> {
    if (count < 0 || count > MOST_SECTORS_A_COMMAND) throw new Refusal(Senses.invalidField);
    const sectors = count === 0 ? [] : await this.#pickup.read(disc, start, count);
    this.#playback.moveTo(sectors.at(-1)?.address ?? this.#playback.address);
    return sectors;
  }

  async #readBlocks(start: number, count: number): Promise<Uint8Array> {
    const sectors = await this.#pick(this.mechanism.recordedDisc(), start, count);
    return concatBytes(sectors.map((sector, index) => dataBlock(sector, start + index, this.#settings.blockSize)));
  }

  async #readCd(cdb: Uint8Array, start: number, count: number): Promise<Uint8Array> {
    const [disc, request] = [this.#cd(), parseReadCdCommand(cdb)];
    if (request === undefined) throw new Refusal(Senses.invalidField);
    checkReadCdForm(request, this.options);
    return readCdReply(disc, await this.#pick(disc, start, count), request, this.options, this.#subcodeNoise);
  }
}
