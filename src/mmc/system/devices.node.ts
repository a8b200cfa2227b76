import { stat } from "node:fs/promises";
import { DiscwireError } from "../../../protocol/index.js";
import { driveNotFound, notADrive } from "../drive-errors.js";
import type { ScsiTransport } from "../transport.js";
import { isDeviceName } from "./device-names.node.js";
import { linuxDriveNames, openLinuxTransport } from "./linux.js";
import { macDriveNames, openMacTransport } from "./macos.js";
import { loadPosixSystem } from "./native.node.js";
import { loadWindowsSystem } from "./win32.node.js";
import { openWindowsTransport, windowsDriveNames } from "./windows.js";

function unsupportedSystem(): DiscwireError {
  return new DiscwireError(
    "system-unsupported",
    `Drives work on Linux, Windows and macOS, not on ${process.platform}.`,
    {
      hint: "Use an image of the disc.",
    },
  );
}

/** Opens this system's way to send SCSI commands to a device, such as `/dev/sr0`, `E:` or `/dev/rdisk4`. @public */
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
