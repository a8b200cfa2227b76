import { constants } from "node:fs";
import { readdir, realpath } from "node:fs/promises";
import { basename, join } from "node:path";
import { DiscwireError, hex, viewOf } from "../../../protocol/index.js";
import { MmcOpcode, mmcCommandName, ScsiStatus } from "../../../protocol/mmc/index.js";
import { driveGone, driveTimeout, notADrive, transferTooLarge, transportFailed } from "../drive-errors.js";
import { DEFAULT_TIMEOUT_MS, LONGEST_CDB_BYTES } from "../limits.js";
import type { ScsiCommand, ScsiResult, ScsiTransport } from "../transport.js";
import { DeviceTransport } from "./device-transport.node.js";
import { type NativeMemory, type PosixDevice, type PosixSystem, setPointer } from "./native.node.js";
import { accessHint, openPosixDevice } from "./posix-access.node.js";

/** The constants of <scsi/sg.h>, under their own names. */
export const SG = { SG_IO: 0x2285, SG_DXFER_NONE: -1, SG_DXFER_TO_DEV: -2, SG_DXFER_FROM_DEV: -3 } as const;

const fields = { interface_id: 0, dxfer_direction: 4, cmd_len: 8, mx_sb_len: 9, dxfer_len: 12, dxferp: 16 } as const;
/** The offsets in `struct sg_io_hdr`, and its size, by the size of a pointer. */
export const SG_IO_HEADER = {
  4: {
    ...fields,
    cmdp: 20,
    sbp: 24,
    timeout: 28,
    status: 44,
    sb_len_wr: 47,
    host_status: 48,
    driver_status: 50,
    resid: 52,
    size: 64,
  },
  8: {
    ...fields,
    cmdp: 24,
    sbp: 32,
    timeout: 40,
    status: 64,
    sb_len_wr: 67,
    host_status: 68,
    driver_status: 70,
    resid: 72,
    size: 88,
  },
} as const;

// The header, the command block and the sense buffer share one allocation.
const CDB_AT = 96;
const SENSE_AT = CDB_AT + LONGEST_CDB_BYTES;
const SENSE_BYTES = 64;
const INTERFACE_ID = "S".charCodeAt(0);
const HostStatus = { noConnect: 1, busBusy: 2, timeout: 3, badTarget: 4 } as const;
const DriverStatus = { timeout: 6, sense: 8 } as const;
/** Every adapter carries a page, so a failure below this has another cause. */
const SURE_TRANSFER_BYTES = 4096;
/** Without O_NONBLOCK an empty drive does not open, and an open tray closes. */
const OPEN_FLAGS = constants.O_NONBLOCK | constants.O_NOCTTY;

class LinuxTransport extends DeviceTransport {
  readonly #block: NativeMemory;
  #writable = false;

  constructor(
    path: string,
    private readonly system: PosixSystem,
    private device: PosixDevice,
  ) {
    super(path, system);
    this.#block = system.allocate(SENSE_AT + SENSE_BYTES);
  }

  protected async send(command: ScsiCommand, buffer: NativeMemory): Promise<ScsiResult> {
    this.#fillHeader(command, buffer);
    const errno = await this.device.ioctl(SG.SG_IO, this.#block);
    if (errno === undefined) return this.#result(command, buffer);
    if (errno === "EPERM" && (await this.#becomeWritable())) return this.send(command, buffer);
    throw await this.#failure(errno, command.cdb[0]!, buffer.bytes.length);
  }

  protected release(): Promise<void> {
    return this.device.close();
  }

  /** Only when a command needs it: closing a writable node makes udev probe the disc, which can pull the tray in. */
  async #becomeWritable(): Promise<boolean> {
    if (this.#writable) return false;
    const writable = await this.system.open(this.name, OPEN_FLAGS | constants.O_RDWR).catch(() => undefined);
    if (writable === undefined) return false;
    await this.device.close();
    this.device = writable;
    this.#writable = true;
    return true;
  }

  #fillHeader({ cdb, data, timeoutMs = DEFAULT_TIMEOUT_MS }: ScsiCommand, buffer: NativeMemory): void {
    const { pointerBytes } = this.heap;
    const at = SG_IO_HEADER[pointerBytes];
    const view = viewOf(this.#block.bytes.fill(0));
    const direction = data?.length ? SG.SG_DXFER_TO_DEV : SG.SG_DXFER_FROM_DEV;
    view.setInt32(at.interface_id, INTERFACE_ID, true);
    view.setInt32(at.dxfer_direction, buffer.bytes.length === 0 ? SG.SG_DXFER_NONE : direction, true);
    view.setUint8(at.cmd_len, cdb.length);
    view.setUint8(at.mx_sb_len, SENSE_BYTES);
    view.setUint32(at.dxfer_len, buffer.bytes.length, true);
    view.setUint32(at.timeout, timeoutMs, true);
    setPointer(view, at.dxferp, buffer.address, pointerBytes);
    setPointer(view, at.cmdp, this.#block.address + BigInt(CDB_AT), pointerBytes);
    setPointer(view, at.sbp, this.#block.address + BigInt(SENSE_AT), pointerBytes);
    this.#block.bytes.set(cdb, CDB_AT);
  }

  #result({ data: sent }: ScsiCommand, { bytes }: NativeMemory): ScsiResult {
    const at = SG_IO_HEADER[this.heap.pointerBytes];
    const view = viewOf(this.#block.bytes);
    const sense = this.#block.bytes.slice(SENSE_AT, SENSE_AT + view.getUint8(at.sb_len_wr));
    const residue = view.getInt32(at.resid, true);
    const data = bytes.slice(0, sent?.length ? 0 : Math.max(0, bytes.length - Math.max(0, residue)));
    const [status, host] = [view.getUint8(at.status), view.getUint16(at.host_status, true)];
    const driver = view.getUint16(at.driver_status, true) & 15;
    // Older kernels set a host status beside a drive's own complaint, which says more.
    if (sense.length > 0 && (status === ScsiStatus.checkCondition || (driver === DriverStatus.sense && host === 0))) {
      return { status: ScsiStatus.checkCondition, data, sense };
    }
    if (host === HostStatus.timeout || driver === DriverStatus.timeout) throw driveTimeout(this.name);
    if (host === HostStatus.noConnect || host === HostStatus.badTarget) throw driveGone(this.name);
    if (host === HostStatus.busBusy)
      return { status: ScsiStatus.busy, data: new Uint8Array(), sense: new Uint8Array() };
    if (host !== 0 || (driver !== 0 && driver !== DriverStatus.sense)) {
      throw transportFailed(this.name, `host status 0x${hex(host, 2)}, driver status 0x${hex(driver, 2)}`);
    }
    return { status, data, sense: new Uint8Array() };
  }

  async #failure(errno: string, opcode: number, length: number): Promise<DiscwireError> {
    if (errno === "EPERM" || errno === "EACCES") {
      const right = this.#writable ? "the CAP_SYS_RAWIO capability" : "write access to the device";
      const hint = this.#writable ? "Run it with sudo." : await accessHint(this.name);
      return new DiscwireError(
        "command-denied",
        `Linux allows ${mmcCommandName(opcode)} on ${this.name} only with ${right}.`,
        { hint },
      );
    }
    if (errno === "ENODEV" || errno === "ENXIO") return driveGone(this.name);
    if (length > SURE_TRANSFER_BYTES && ["EINVAL", "EIO", "ENOMEM"].includes(errno))
      return transferTooLarge(this.name, length);
    if (errno === "ENOTTY" || opcode === MmcOpcode.inquiry) return notADrive(this.name, "it takes no SCSI commands");
    return transportFailed(this.name, `the system reported ${errno}`);
  }
}

export async function openLinuxTransport(path: string, system: PosixSystem): Promise<ScsiTransport> {
  return new LinuxTransport(path, system, await openPosixDevice(system, path, OPEN_FLAGS | constants.O_RDONLY));
}

/** The kernel's CD nodes, with the one that `cdrom` links to first. */
export async function linuxDriveNames(folder = "/dev"): Promise<string[]> {
  const preferred = basename(await realpath(join(folder, "cdrom")).catch(() => ""));
  const rank = (name: string): number => (name === preferred ? -1 : Number(name.slice(2)));
  const names = (await readdir(folder)).filter((name) => /^sr\d+$/.test(name));
  return names.sort((left, right) => rank(left) - rank(right)).map((name) => join(folder, name));
}
