import { stat } from "node:fs/promises";
import { DiscwireError } from "../../../protocol/error.js";
import { driveNotFound, notADrive } from "../drive-errors.js";
import type { ScsiTransport } from "../transport.js";
import { linuxDriveNames, openLinuxTransport } from "./linux.js";
import { macDriveNames, openMacTransport } from "./macos.js";
import { loadPosixSystem } from "./native.node.js";
import { loadWindowsSystem } from "./win32.node.js";
import { openWindowsTransport, windowsDevicePath, windowsDriveNames } from "./windows.js";

function unsupportedSystem(): DiscwireError {
  return new DiscwireError(
    "system-unsupported",
    `Drives work on Linux, Windows and macOS, not on ${process.platform}.`,
    {
      hint: "Use an image of the disc.",
    },
  );
}

/** Whether `name` is a device node, or on Windows a drive letter, rather than a file. It opens nothing. */
export async function isDeviceName(name: string): Promise<boolean> {
  if (process.platform === "win32") return windowsDevicePath(name) !== undefined;
  const stats = await stat(name).catch(() => undefined);
  return stats !== undefined && (stats.isBlockDevice() || stats.isCharacterDevice());
}

/** Opens this system's way to send SCSI commands to a device, such as `/dev/sr0`, `E:` or `/dev/rdisk4`. */
export async function openScsiTransport(name: string): Promise<ScsiTransport> {
  if (process.platform === "win32") return openWindowsTransport(name, await loadWindowsSystem());
  if (!(await isDeviceName(name))) {
    const exists = await stat(name).then(
      () => true,
      () => false,
    );
    throw exists ? notADrive(name, "it is not a device") : driveNotFound(name);
  }
  if (process.platform === "linux") return openLinuxTransport(name, await loadPosixSystem());
  if (process.platform === "darwin") return openMacTransport(name, await loadPosixSystem());
  throw unsupportedSystem();
}

/** The names of this system's CD drives, the preferred one first. */
export async function systemDriveNames(): Promise<string[]> {
  if (process.platform === "win32") return windowsDriveNames(await loadWindowsSystem());
  if (process.platform === "linux") return linuxDriveNames();
  if (process.platform === "darwin") return macDriveNames(await loadPosixSystem());
  throw unsupportedSystem();
}
