import { DiscwireError, viewOf } from "../../../protocol/index.js";
import { buildSense, mmcCommandName, type ScsiSense, ScsiStatus, Senses } from "../../../protocol/mmc/index.js";
import {
  driveGone,
  driveInUse,
  driveNotFound,
  driveTimeout,
  notADrive,
  transferTooLarge,
  transportFailed,
} from "../drive-errors.js";
import { DEFAULT_TIMEOUT_MS } from "../limits.js";
import type { ScsiCommand, ScsiResult, ScsiTransport } from "../transport.js";
import { windowsDevicePath } from "./device-names.node.js";
import { DeviceTransport } from "./device-transport.node.js";
import { type NativeMemory, setPointer } from "./native.node.js";
import { WIN32, type WindowsDevice, type WindowsSystem } from "./win32.node.js";

const fields = {
  Length: 0,
  ScsiStatus: 2,
  CdbLength: 6,
  SenseInfoLength: 7,
  DataIn: 8,
  DataTransferLength: 12,
  TimeOutValue: 16,
} as const;
/** The offsets in `SCSI_PASS_THROUGH_DIRECT`, and its size, by the size of a pointer. */
export const PASS_THROUGH = {
  4: { ...fields, DataBuffer: 20, SenseInfoOffset: 24, Cdb: 28, size: 44 },
  8: { ...fields, DataBuffer: 24, SenseInfoOffset: 32, Cdb: 36, size: 56 },
} as const;
/** The offsets in `STORAGE_ADAPTER_DESCRIPTOR`, and its size. */
export const ADAPTER_DESCRIPTOR = { MaximumTransferLength: 8, size: 32 } as const;

const SENSE_BYTES = 32;
const SMALLEST_LIMIT_BYTES = 4096;
const ADMINISTRATOR = "Run it in a terminal that was started with 'Run as administrator'.";
/** Windows answers these itself, in the drive's place. */
const SENSE_OF_ERROR: Readonly<Record<number, ScsiSense>> = {
  [WIN32.ERROR_NOT_READY]: Senses.noDisc,
  [WIN32.ERROR_MEDIA_CHANGED]: Senses.discChanged,
};

class WindowsTransport extends DeviceTransport {
  readonly #block: NativeMemory;

  constructor(
    name: string,
    system: WindowsSystem,
    private readonly device: WindowsDevice,
  ) {
    super(name, system);
    this.#block = system.allocate(PASS_THROUGH[system.pointerBytes].size + SENSE_BYTES);
  }

  async askTransferLimit(): Promise<void> {
    const block = this.heap.allocate(ADAPTER_DESCRIPTOR.size);
    viewOf(block.bytes).setUint32(0, WIN32.StorageAdapterProperty, true);
    if ((await this.device.control(WIN32.IOCTL_STORAGE_QUERY_PROPERTY, block)) !== 0) return;
    const limit = viewOf(block.bytes).getUint32(ADAPTER_DESCRIPTOR.MaximumTransferLength, true);
    if (limit >= SMALLEST_LIMIT_BYTES) this.maxTransferBytes = Math.min(this.maxTransferBytes, limit);
  }

  protected async send(command: ScsiCommand, buffer: NativeMemory): Promise<ScsiResult> {
    this.#fillBlock(command, buffer);
    const error = await this.device.control(WIN32.IOCTL_SCSI_PASS_THROUGH_DIRECT, this.#block);
    const known = SENSE_OF_ERROR[error];
    if (known) return { status: ScsiStatus.checkCondition, data: new Uint8Array(), sense: buildSense(known) };
    if (error !== 0) throw this.#failure(error, command.cdb[0]!, buffer.bytes.length);
    const at = PASS_THROUGH[this.heap.pointerBytes];
    const view = viewOf(this.#block.bytes);
    const status = view.getUint8(at.ScsiStatus);
    const senseBytes = status === ScsiStatus.checkCondition ? view.getUint8(at.SenseInfoLength) : 0;
    return {
      status,
      data: buffer.bytes.slice(0, command.data?.length ? 0 : view.getUint32(at.DataTransferLength, true)),
      sense: this.#block.bytes.slice(at.size, at.size + senseBytes),
    };
  }

  protected release(): Promise<void> {
    return this.device.close();
  }

  #fillBlock({ cdb, data, timeoutMs = DEFAULT_TIMEOUT_MS }: ScsiCommand, { bytes, address }: NativeMemory): void {
    const at = PASS_THROUGH[this.heap.pointerBytes];
    const view = viewOf(this.#block.bytes.fill(0));
    const direction = data?.length ? WIN32.SCSI_IOCTL_DATA_OUT : WIN32.SCSI_IOCTL_DATA_IN;
    view.setUint16(at.Length, at.size, true);
    view.setUint8(at.CdbLength, cdb.length);
    view.setUint8(at.SenseInfoLength, SENSE_BYTES);
    view.setUint8(at.DataIn, bytes.length === 0 ? WIN32.SCSI_IOCTL_DATA_UNSPECIFIED : direction);
    view.setUint32(at.DataTransferLength, bytes.length, true);
    view.setUint32(at.TimeOutValue, Math.ceil(timeoutMs / 1000), true);
    view.setUint32(at.SenseInfoOffset, at.size, true);
    setPointer(view, at.DataBuffer, bytes.length === 0 ? 0n : address, this.heap.pointerBytes);
    this.#block.bytes.set(cdb, at.Cdb);
  }

  #failure(error: number, opcode: number, length: number): DiscwireError {
    if (error === WIN32.ERROR_SEM_TIMEOUT) return driveTimeout(this.name);
    if (error === WIN32.ERROR_DEVICE_NOT_CONNECTED || error === WIN32.ERROR_DEV_NOT_EXIST) return driveGone(this.name);
    if (error === WIN32.ERROR_INVALID_PARAMETER && length > SMALLEST_LIMIT_BYTES)
      return transferTooLarge(this.name, length);
    if (error === WIN32.ERROR_INVALID_FUNCTION || error === WIN32.ERROR_NOT_SUPPORTED) {
      return notADrive(this.name, "it takes no SCSI commands");
    }
    if (error !== WIN32.ERROR_ACCESS_DENIED) return transportFailed(this.name, `Windows reported error ${error}`);
    const message = `Windows allows ${mmcCommandName(opcode)} on ${this.name} only to an administrator.`;
    return new DiscwireError("command-denied", message, { hint: ADMINISTRATOR });
  }
}

function openFailure(name: string, error: number): DiscwireError {
  if (error === WIN32.ERROR_FILE_NOT_FOUND || error === WIN32.ERROR_PATH_NOT_FOUND) return driveNotFound(name);
  if (error === WIN32.ERROR_SHARING_VIOLATION) return driveInUse(name);
  if (error !== WIN32.ERROR_ACCESS_DENIED)
    return transportFailed(name, `Windows reported error ${error} on opening it`);
  return new DiscwireError("drive-denied", `Windows gives direct access to ${name} only to an administrator.`, {
    hint: ADMINISTRATOR,
  });
}

export async function openWindowsTransport(name: string, system: WindowsSystem): Promise<ScsiTransport> {
  const path = windowsDevicePath(name);
  if (path === undefined) throw notADrive(name, "on Windows a drive is named by its letter, as in E:");
  const device = await system.open(path);
  if (typeof device === "number") throw openFailure(name, device);
  const transport = new WindowsTransport(name, system, device);
  await transport.askTransferLimit();
  return transport;
}

export async function windowsDriveNames(system: WindowsSystem): Promise<string[]> {
  const letters = Array.from("ABCDEFGHIJKLMNOPQRSTUVWXYZ", (letter) => `${letter}:`);
  const types = await Promise.all(letters.map((letter) => system.driveType(`${letter}\\`)));
  return letters.filter((_, index) => types[index] === WIN32.DRIVE_CDROM);
}
