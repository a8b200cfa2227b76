import { checkInteger, DiscwireError, isDiscwireError } from "../../protocol/index.js";
import {
  Cdb,
  type DiscCapacity,
  type DiscInformation,
  type DriveCapabilities,
  type DriveConfiguration,
  type DriveIdentity,
  type DvdPhysicalFormat,
  FASTEST_SPEED,
  type FullTocEntry,
  type LastSession,
  type ModeData,
  ModePageCode,
  type PlainToc,
  parseCapabilities,
  parseCapacity,
  parseConfiguration,
  parseDiscInformation,
  parseDvdPhysical,
  parseFormatCapacity,
  parseFullToc,
  parseInquiry,
  parseIsrcReply,
  parseLastSession,
  parseMcnReply,
  parsePlainToc,
  type ReadCdForm,
  type ScsiSense,
  SINGLE_SPEED,
  SUBCHANNEL_REPLY_BYTES,
  SubchannelFormat,
  TocFormat,
} from "../../protocol/mmc/index.js";
import { type AbortOptions, type Clock, Resource } from "../core/index.js";
import { DATA_SECTOR_BYTES, lba, type Toc } from "../disc/index.js";
import { CommandRunner, type DriveWaitOptions, unlessRefused } from "./command-runner.js";
import { DriveAudio } from "./drive-audio.js";
import { checkCommand, FASTEST_FACTOR } from "./limits.js";
import { type ModeSenseOptions, modeSelect, modeSense } from "./modes.js";
import { CdReader, type ReadCdOptions, type ReadCdResult } from "./read-cd.js";
import { askForToc, assembleToc, queryToc, type ReadTocOptions } from "./read-toc.js";
import { DISC_INFORMATION_BYTES, DiscGuard, type DriveState, MediaWatch, waitUntilReady } from "./readiness.js";
import { blockReading, cdReading, SectorReader } from "./sector-reader.js";
import type { ScsiCommand, ScsiResult, ScsiTransport } from "./transport.js";

const INQUIRY_BYTES = 36;
const DVD_PHYSICAL_BYTES = 2052;
const TOC_HEADER_BYTES = 4;

/**
 * Rejects if the disc is no longer in the drive. With `force` it asks, even if the drive has signalled no change.
 * @public
 */
export type DiscCheck = (options: AbortOptions & { readonly force?: boolean }) => Promise<void>;

/**
 * The MMC commands of a CD drive, with no policy for reading. Calls wait for a disc that is spinning up, and a refusal
 * by the drive rejects with a `DiscwireError` whose details hold the sense. Closing it closes its transport.
 * @public
 */
export class MmcDevice extends Resource {
  /** Playback through the drive's own outputs. */
  readonly audio: DriveAudio;
  readonly #runner: CommandRunner;
  readonly #sectors: SectorReader;
  readonly #cd: CdReader;
  readonly #media: MediaWatch;
  readonly #guard: DiscGuard;

  /** Sends nothing yet. */
  constructor(
    /** What carries the commands. */
    readonly transport: ScsiTransport,
  ) {
    super();
    this.#runner = new CommandRunner(transport);
    this.#sectors = new SectorReader(this.#runner);
    this.#cd = new CdReader(this.#sectors);
    this.#media = new MediaWatch(this.#runner);
    this.#guard = new DiscGuard(this.#runner, async (options) =>
      JSON.stringify(await askForToc(this.#runner, options)),
    );
    this.audio = new DriveAudio(this.#runner);
  }

  /** The transport's name, for messages. */
  get name(): string {
    return this.transport.name;
  }

  /** The transport's clock, which is virtual for a simulated drive. */
  get clock(): Clock {
    return this.transport.clock;
  }

  /** The sense of the latest command, if that failed. */
  get lastSense(): ScsiSense | undefined {
    return this.#runner.lastSense;
  }

  /** Closes the transport. */
  close(): Promise<void> {
    return this.transport.close();
  }

  /** Sends any command once. A refusal is a result, not an error. */
  async execute(command: ScsiCommand, options?: AbortOptions): Promise<ScsiResult> {
    checkCommand(command);
    return await this.#runner.execute(command, options);
  }

  /** Sends any command as the other calls do, and gives its data. */
  async run(command: ScsiCommand, options?: DriveWaitOptions): Promise<Uint8Array> {
    checkCommand(command);
    return await this.#runner.run(command, options);
  }

  /** The maker, model and kind of the device. */
  inquiry(options?: AbortOptions): Promise<DriveIdentity> {
    return this.#runner.query(Cdb.inquiry, INQUIRY_BYTES, parseInquiry, options);
  }

  /** Features, profiles and interface. */
  configuration(options?: AbortOptions): Promise<DriveConfiguration> {
    return this.#runner.querySized(Cdb.getConfiguration, 4, parseConfiguration, options);
  }

  /** What the drive claims it can do, with its speeds and MMC level. */
  async capabilities(options?: AbortOptions): Promise<DriveCapabilities> {
    return parseCapabilities((await this.modeSense(ModePageCode.capabilities, options)).page);
  }

  /** The state now, without waiting. */
  state(options: AbortOptions = {}): Promise<DriveState> {
    return this.#media.state(options);
  }

  /** Waits for the disc to spin up, 30 s at most unless `waitMs` says otherwise. */
  waitUntilReady(options: DriveWaitOptions = {}): Promise<void> {
    return waitUntilReady(this.#runner, options);
  }

  /** Whether a disc has been put in or taken out since the last call. A reset of the drive counts too. */
  mediaChanged(options: AbortOptions = {}): Promise<boolean> {
    return this.#media.changed(options);
  }

  /** Starts or stops the motor. */
  async spin(running: boolean, options?: AbortOptions): Promise<void> {
    await this.#send(Cdb.startStopUnit(running ? "start" : "stop"), options);
  }

  /** Unlocks the tray and opens it. */
  async eject(options?: AbortOptions): Promise<void> {
    // Whether the lock was in the way shows in the next command.
    await this.lockTray(false, options).catch((error: unknown) => {
      if (!isDiscwireError(error)) throw error;
    });
    await this.#send(Cdb.startStopUnit("eject"), options);
  }

  /** Draws the tray in, where the drive has a motor for it. */
  async closeTray(options?: AbortOptions): Promise<void> {
    await this.#send(Cdb.startStopUnit("load"), options);
  }

  /** Disables or enables the eject button. */
  async lockTray(locked: boolean, options?: AbortOptions): Promise<void> {
    await this.#send(Cdb.preventRemoval(locked), options);
  }

  /** Asks for a read speed, as a multiple of 75 sectors a second. The drive picks the nearest that it has. */
  async setSpeed(factor: number | "max", options?: AbortOptions): Promise<void> {
    const speed =
      factor === "max" ? FASTEST_SPEED : Math.ceil(checkInteger("A speed", factor, 1, FASTEST_FACTOR) * SINGLE_SPEED);
    await this.#send(Cdb.setSpeed(speed), options);
  }

  /** A mode page by its code, in whichever size of the command the drive knows. */
  modeSense(page: number, options?: ModeSenseOptions): Promise<ModeData> {
    return modeSense(this.#runner, page, options);
  }

  /** Sends back a page from `modeSense`, changed. */
  modeSelect(page: Uint8Array, options?: AbortOptions): Promise<void> {
    return modeSelect(this.#runner, { page, blockSize: undefined }, options);
  }

  /** The size of a block of READ(10). Only SCSI drives have any but 2048. */
  async blockSize(options?: AbortOptions): Promise<number> {
    return (await unlessRefused(this.modeSense(ModePageCode.errorRecovery, options)))?.blockSize || DATA_SECTOR_BYTES;
  }

  /** Sets the size of a block of READ(10), from 256 to 4096 bytes. */
  async setBlockSize(bytes: number, options?: AbortOptions): Promise<void> {
    const blockSize = checkInteger("A block size", bytes, 256, 4096);
    await modeSelect(this.#runner, { page: new Uint8Array(), blockSize }, options);
  }

  /** The tracks, from every TOC format that the drive answers. Data tracks' modes and pregaps need `Drive.openDisc`. */
  async readToc(options: ReadTocOptions = {}): Promise<Toc> {
    return assembleToc(this.name, await askForToc(this.#runner, options), options);
  }

  /** The plain TOC as the drive gives it. */
  readPlainToc(options?: AbortOptions): Promise<PlainToc> {
    return queryToc(this.#runner, TocFormat.plain, parsePlainToc, options);
  }

  /** The lead-in's descriptors as the drive gives them. */
  readFullToc(options?: AbortOptions): Promise<FullTocEntry[]> {
    return queryToc(this.#runner, TocFormat.full, parseFullToc, options);
  }

  /** Where the last session begins. */
  lastSession(options?: AbortOptions): Promise<LastSession> {
    return queryToc(this.#runner, TocFormat.sessions, parseLastSession, options);
  }

  /** Whether the disc is blank or erasable, and how many sessions it has. */
  discInformation(options?: AbortOptions): Promise<DiscInformation> {
    return this.#runner.query(Cdb.readDiscInformation, DISC_INFORMATION_BYTES, parseDiscInformation, options);
  }

  /** How much is recorded. */
  capacity(options?: AbortOptions): Promise<DiscCapacity> {
    return this.#runner.query(Cdb.readCapacity, 8, parseCapacity, options);
  }

  /** How much a writable disc can hold. */
  formatCapacity(options?: AbortOptions): Promise<DiscCapacity> {
    return this.#runner.query(Cdb.readFormatCapacities, 12, parseFormatCapacity, options);
  }

  /** A DVD's book type, size and layers, from the layer that is named or the first. */
  async dvdPhysicalFormat(options: AbortOptions & { readonly layer?: number } = {}): Promise<DvdPhysicalFormat> {
    const layer = checkInteger("A layer", options.layer ?? 0, 0, 3);
    return await this.#runner.query(
      (length) => Cdb.readDvdPhysical(layer, length),
      DVD_PHYSICAL_BYTES,
      parseDvdPhysical,
      options,
    );
  }

  /** The media catalogue number, if the disc has one. */
  readMcn(options?: AbortOptions): Promise<string | undefined> {
    const build = (length: number): Uint8Array => Cdb.readSubchannel(SubchannelFormat.mcn, 0, length);
    return this.#runner.query(build, SUBCHANNEL_REPLY_BYTES, parseMcnReply, options);
  }

  /** The drive's own answer, which on some drives is the previous track's. `scanSubcode` is surer. */
  async readIsrc(track: number, options?: AbortOptions): Promise<string | undefined> {
    checkInteger("A track number", track, 1, 99);
    const build = (length: number): Uint8Array => Cdb.readSubchannel(SubchannelFormat.isrc, track, length);
    return await this.#runner.query(build, SUBCHANNEL_REPLY_BYTES, parseIsrcReply, options);
  }

  /** The 18-byte packs of CD-Text, without the reply's header. None if the disc has none or the drive cannot read them. */
  async readCdTextPacks(options?: AbortOptions): Promise<Uint8Array> {
    const packs = (reply: Uint8Array): Uint8Array => reply.slice(TOC_HEADER_BYTES, (reply[0]! << 8) + reply[1]! + 2);
    return (await unlessRefused(queryToc(this.#runner, TocFormat.cdText, packs, options))) ?? new Uint8Array();
  }

  /** Moves the head to a sector. */
  async seek(address: number, options?: AbortOptions): Promise<void> {
    await this.#send(Cdb.seek(lba(address)), options);
  }

  /** The most sectors of this form that one command now carries. */
  sectorsPerRead(form: ReadCdForm = {}): number {
    return this.#sectors.sectorsPerRead(cdReading(form));
  }

  /** READ CD in any form. The bytes are as the drive sent them, unchecked; a disc from `Drive.openDisc` checks them. */
  async readCd(start: number, count: number, options: ReadCdOptions = {}): Promise<ReadCdResult> {
    const result = await this.#cd.read(start, count, options);
    await this.#guard.check(options);
    return result;
  }

  /** READ(10): blocks that the drive has checked and corrected. `blockSize` must be the drive's, 2048 by default. */
  async readBlocks(
    start: number,
    count: number,
    options: AbortOptions & { readonly blockSize?: number } = {},
  ): Promise<Uint8Array> {
    const reading = blockReading(checkInteger("A block size", options.blockSize ?? DATA_SECTOR_BYTES, 256, 4096));
    const bytes = await this.#sectors.read(reading, start, count, { signal: options.signal });
    await this.#guard.check(options);
    return bytes;
  }

  /**
   * Waits for the disc and lists its tracks. From then on, a read of any other disc rejects with `disc-changed`.
   * @internal
   */
  protected async adoptDisc(options: ReadTocOptions): Promise<{ toc: Toc; check: DiscCheck }> {
    await this.waitUntilReady(options);
    const { disturbances } = this.#runner;
    const replies = await askForToc(this.#runner, options);
    if (!replies.plain && !replies.full && (await unlessRefused(this.discInformation(options)))?.status === "blank") {
      throw new DiscwireError("disc-blank", `The disc in ${this.name} is blank.`);
    }
    const identity = JSON.stringify(replies);
    this.#guard.adopt(identity, disturbances);
    const toc = assembleToc(this.name, replies, options);
    return { toc, check: (checkOptions) => this.#guard.check(checkOptions, identity) };
  }

  #send(cdb: Uint8Array, options?: AbortOptions): Promise<Uint8Array> {
    return this.#runner.run({ cdb }, options);
  }
}
