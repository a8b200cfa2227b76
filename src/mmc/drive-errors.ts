import { DiscwireError } from "../../protocol/index.js";

const CABLE = "Check the drive's cable and power supply.";
const LIST = "`listDrives` gives the names of the drives.";

export function driveNotFound(name: string): DiscwireError {
  return new DiscwireError("drive-not-found", `There is no drive at ${name}.`, { hint: LIST, details: { name } });
}

export function notADrive(name: string, reason: string): DiscwireError {
  return new DiscwireError("not-a-drive", `${name} is not a CD drive: ${reason}.`, { hint: LIST, details: { name } });
}

export function driveInUse(name: string): DiscwireError {
  return new DiscwireError("drive-busy", `${name} is in use by another program.`, {
    hint: "Close that program or unmount the disc, then try again.",
  });
}

export function driveClosed(name: string): DiscwireError {
  return new DiscwireError("drive-closed", `${name} has been closed.`);
}

export function driveGone(name: string): DiscwireError {
  return new DiscwireError("drive-gone", `${name} has been disconnected.`, { hint: CABLE });
}

export function driveTimeout(name: string): DiscwireError {
  return new DiscwireError("drive-timeout", `${name} did not answer in time.`, {
    hint: "The disc may be badly damaged, or the drive short of power.",
  });
}

export function transferTooLarge(name: string, bytes: number): DiscwireError {
  return new DiscwireError("transfer-too-large", `The adapter of ${name} would not carry ${bytes} bytes at once.`, {
    hint: "Ask for fewer.",
    details: { bytes },
  });
}

export function transportFailed(name: string, reason: string): DiscwireError {
  return new DiscwireError("transport-failed", `A command did not reach ${name} or come back: ${reason}.`, {
    hint: CABLE,
  });
}
