import { readFile, stat } from "node:fs/promises";
import { DiscwireError } from "../../../protocol/index.js";
import { explainFileError, systemCodeOf } from "../../core/index.node.js";
import { driveInUse, driveNotFound } from "../drive-errors.js";
import type { PosixDevice, PosixSystem } from "./native.node.js";

async function groupOf(path: string): Promise<string | undefined> {
  const [stats, groups] = await Promise.all([
    stat(path).catch(() => undefined),
    readFile("/etc/group", "utf8").catch(() => ""),
  ]);
  // Nobody should be told to join the administrator's group.
  if (!stats?.gid) return undefined;
  const rows = groups.split("\n").map((line) => line.split(":"));
  return rows.find((row) => row[2] === String(stats.gid))?.[0] ?? String(stats.gid);
}

/** What to do about a device node that the user may not open. */
export async function accessHint(path: string): Promise<string> {
  const group = await groupOf(path);
  if (group === undefined)
    return "Give your user access to the device (its group is usually cdrom or optical), or use sudo.";
  if (process.platform === "darwin")
    return `It belongs to the group ${group}. Run as the user at the screen, or use sudo.`;
  return `Join the group ${group} (sudo usermod -aG ${group} $USER), then log in again.`;
}

export async function openPosixDevice(system: PosixSystem, path: string, flags: number): Promise<PosixDevice> {
  try {
    return await system.open(path, flags);
  } catch (cause) {
    const code = systemCodeOf(cause);
    if (code === "ENOENT" || code === "ENXIO" || code === "ENODEV") throw driveNotFound(path);
    if (code === "EBUSY") throw driveInUse(path);
    if (code !== "EACCES" && code !== "EPERM") throw explainFileError(cause, "open", path);
    throw new DiscwireError("drive-denied", `You have no permission to open ${path}.`, {
      hint: await accessHint(path),
      cause,
    });
  }
}
