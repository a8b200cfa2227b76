import { constants } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { concatBytes, DiscwireError, encodeLatin1, u8, u16be, u32be, viewOf } from "../../../protocol/index.js";
import {
  buildSense,
  MmcOpcode,
  mmcCommandLength,
  mmcCommandName,
  parseReadCdCommand,
  readCdSizes,
  type ScsiSense,
  ScsiStatus,
  SECTOR_TYPES,
  Senses,
  SUBCHANNEL_REPLY_BYTES,
  SubchannelFormat,
  UnitAction,
} from "../../../protocol/mmc/index.js";
import { driveTimeout, notADrive } from "../drive-errors.js";
import type { ScsiCommand, ScsiResult, ScsiTransport } from "../transport.js";
import { DeviceTransport } from "./device-transport.node.js";
import type { NativeMemory, PosixDevice, PosixSystem } from "./native.node.js";
import { accessHint, openPosixDevice } from "./posix-access.node.js";

/** The requests of IOCDMediaBSDClient.h and <sys/disk.h>, for 64-bit processes. */
const DKIOC = {
  read: 0xc0206460,
  readIsrc: 0xc0106461,
  readMcn: 0xc0106462,
  getSpeed: 0x40026463,
  setSpeed: 0x80026463,
  readToc: 0xc0186464,
  readDiscInfo: 0xc0186465,
  readTrackInfo: 0xc0186466,
  eject: 0x20006415,
} as const;
/** Offsets in the arguments: `dk_cd_read_t`, and the three that share the shape of `dk_cd_read_toc_t`. */
const READ = { offset: 0, areas: 8, sectorType: 9, length: 20, buffer: 24 } as const;
const TABLE = { format: 0, asTime: 1, address: 4, number: 7, addressType: 8, length: 14, buffer: 16 } as const;
const ISRC_TRACK_AT = 13;
const SUBCODE_AREAS = { raw: 0x01, q: 0x04 } as const;
const NOTHING = new Uint8Array();
/** The ioctls do not tell the model. */
const INQUIRY_REPLY = concatBytes([[5, 0x80, 0, 2, 31, 0, 0, 0], encodeLatin1("macOS   CD drive            ")]);

const SENSE_OF_ERRNO: Readonly<Record<string, ScsiSense>> = {
  ENXIO: Senses.noDisc,
  ENODEV: Senses.noDisc,
  ENOTTY: Senses.invalidOpcode,
  ENOTSUP: Senses.invalidOpcode,
  EOPNOTSUPP: Senses.invalidOpcode,
  EINVAL: Senses.invalidField,
};

/** A command's data, or the sense that a drive would have given. */
type Answer = Uint8Array | ScsiSense;

/** Plays the part of a drive for the commands that the CD ioctls can carry, and refuses the rest as unknown. */
class MacTransport extends DeviceTransport {
  readonly #argument: NativeMemory;

  constructor(
    path: string,
    system: PosixSystem,
    private readonly device: PosixDevice,
  ) {
    super(path, system);
    this.#argument = system.allocate(32);
  }

  protected async send({ cdb, readLength = 0 }: ScsiCommand, buffer: NativeMemory): Promise<ScsiResult> {
    const complete = cdb.length >= (mmcCommandLength(cdb[0]!) ?? 0);
    const answer = complete
      ? await this.#answer(cdb, buffer, viewOf(this.#argument.bytes.fill(0)))
      : Senses.invalidField;
    if (answer instanceof Uint8Array)
      return { status: ScsiStatus.good, data: answer.slice(0, readLength), sense: NOTHING };
    return { status: ScsiStatus.checkCondition, data: NOTHING, sense: buildSense(answer) };
  }

  protected release(): Promise<void> {
    return this.device.close();
  }

  async #answer(cdb: Uint8Array, buffer: NativeMemory, argument: DataView): Promise<Answer> {
    switch (cdb[0]) {
      case MmcOpcode.inquiry:
        if ((await this.device.ioctl(DKIOC.getSpeed, this.#argument)) !== "ENOTTY") return INQUIRY_REPLY;
        throw notADrive(this.name, "it holds no CD");
      case MmcOpcode.testUnitReady:
        // The node exists only while a disc is in, so any answer but its absence means ready.
        return (await this.#call(DKIOC.getSpeed, cdb)) === Senses.noDisc ? Senses.noDisc : NOTHING;
      case MmcOpcode.readCd:
        return this.#readCd(cdb, buffer, argument);
      case MmcOpcode.readToc:
        argument.setUint8(TABLE.format, u8(cdb, 2) & 15);
        argument.setUint8(TABLE.asTime, (u8(cdb, 1) >> 1) & 1);
        argument.setUint8(TABLE.number, u8(cdb, 6));
        return this.#readTable(DKIOC.readToc, cdb, buffer, argument);
      case MmcOpcode.readDiscInformation:
        return this.#readTable(DKIOC.readDiscInfo, cdb, buffer, argument);
      case MmcOpcode.readTrackInformation:
        argument.setUint32(TABLE.address, u32be(cdb, 2), true);
        argument.setUint8(TABLE.addressType, u8(cdb, 1) & 3);
        return this.#readTable(DKIOC.readTrackInfo, cdb, buffer, argument);
      case MmcOpcode.readSubchannel:
        return this.#readCode(cdb, argument);
      case MmcOpcode.setCdSpeed:
        argument.setUint16(0, u16be(cdb, 2), true);
        return (await this.#call(DKIOC.setSpeed, cdb)) ?? NOTHING;
      case MmcOpcode.startStopUnit:
        if ((u8(cdb, 4) & 3) !== UnitAction.eject) return Senses.invalidOpcode;
        return (await this.#call(DKIOC.eject, cdb, Senses.removalPrevented)) ?? NOTHING;
      default:
        return Senses.invalidOpcode;
    }
  }

  async #readCd(cdb: Uint8Array, buffer: NativeMemory, argument: DataView): Promise<Answer> {
    const request = parseReadCdCommand(cdb);
    if (request === undefined || request.subcode === "rw") return Senses.invalidField;
    if (request.start < 0) return Senses.addressOutOfRange;
    const { main, c2, subcode } = readCdSizes(request);
    const sectorBytes = main + c2 + subcode;
    if (request.count * sectorBytes > buffer.bytes.length) return Senses.invalidField;
    argument.setBigUint64(READ.offset, BigInt(request.start * sectorBytes), true);
    // The areas of the main channel and of C2 have the same bits as in the command.
    argument.setUint8(READ.areas, (u8(cdb, 9) & 0xfa) | (request.subcode ? SUBCODE_AREAS[request.subcode] : 0));
    argument.setUint8(READ.sectorType, SECTOR_TYPES.indexOf(request.sectorType ?? "any"));
    argument.setUint32(READ.length, request.count * sectorBytes, true);
    argument.setBigUint64(READ.buffer, buffer.address, true);
    const refusal = await this.#call(DKIOC.read, cdb, Senses.unrecoveredRead);
    return refusal ?? buffer.bytes.subarray(0, argument.getUint32(READ.length, true));
  }

  async #readTable(request: number, cdb: Uint8Array, buffer: NativeMemory, argument: DataView): Promise<Answer> {
    argument.setUint16(TABLE.length, Math.min(buffer.bytes.length, u16be(cdb, 7)), true);
    argument.setBigUint64(TABLE.buffer, buffer.address, true);
    return (await this.#call(request, cdb)) ?? buffer.bytes.subarray(0, argument.getUint16(TABLE.length, true));
  }

  async #readCode(cdb: Uint8Array, argument: DataView): Promise<Answer> {
    const [format, track] = [u8(cdb, 3), u8(cdb, 6)];
    if (format !== SubchannelFormat.mcn && format !== SubchannelFormat.isrc) return Senses.invalidOpcode;
    const isIsrc = format === SubchannelFormat.isrc;
    if (isIsrc) argument.setUint8(ISRC_TRACK_AT, track);
    const refusal = await this.#call(isIsrc ? DKIOC.readIsrc : DKIOC.readMcn, cdb, Senses.none);
    // A disc without the code makes the call fail.
    if (refusal !== undefined && refusal !== Senses.none) return refusal;
    const reply = new Uint8Array(SUBCHANNEL_REPLY_BYTES);
    reply.set([0, 0, 0, SUBCHANNEL_REPLY_BYTES - 4, format, 0, track, 0, refusal ? 0 : 0x80]);
    reply.set(this.#argument.bytes.subarray(0, isIsrc ? 12 : 13), 9);
    return reply;
  }

  /** Only an errno comes back, so `otherwise` says what a plain failure of this request most likely means. */
  async #call(
    request: number,
    cdb: Uint8Array,
    otherwise: ScsiSense = Senses.invalidField,
  ): Promise<ScsiSense | undefined> {
    const errno = await this.device.ioctl(request, this.#argument);
    if (errno === "ETIMEDOUT") throw driveTimeout(this.name);
    if (errno === "EACCES" || errno === "EPERM") {
      const message = `macOS does not allow you ${mmcCommandName(cdb[0]!)} on ${this.name}.`;
      throw new DiscwireError("command-denied", message, { hint: await accessHint(this.name) });
    }
    return errno === undefined ? undefined : (SENSE_OF_ERRNO[errno] ?? otherwise);
  }
}

export async function openMacTransport(name: string, system: PosixSystem): Promise<ScsiTransport> {
  // The buffered node is busy while the disc is mounted; the raw one is not.
  const path = name.replace(/^\/dev\/disk(?=\d)/, "/dev/rdisk");
  return new MacTransport(path, system, await openPosixDevice(system, path, constants.O_RDONLY | constants.O_NONBLOCK));
}

/** The whole disks that this user may open and that answer a CD request. An empty drive has no node. */
export async function macDriveNames(system: PosixSystem, folder = "/dev"): Promise<string[]> {
  const disks = (await readdir(folder)).filter((name) => /^rdisk\d+$/.test(name));
  const found: string[] = [];
  for (const disk of disks.sort((left, right) => left.localeCompare(right, "en", { numeric: true }))) {
    const path = join(folder, disk);
    const device = await system.open(path, constants.O_RDONLY | constants.O_NONBLOCK).catch(() => undefined);
    if (device === undefined) continue;
    if ((await device.ioctl(DKIOC.getSpeed, system.allocate(2))) !== "ENOTTY") found.push(path);
    await device.close();
  }
  return found;
}
