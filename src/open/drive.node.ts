// Loaded only when a name asks for it, so that opening an image does not wait for the drives' code.

import { DiscwireError } from "../../protocol/index.js";
import { simulateDrive } from "../../sim/drive/index.js";
import { openDiscFile } from "../disc/index.node.js";
import { Drive, type DriveDisc } from "../drive/index.js";
import { findDrive } from "../drive/index.node.js";
import type { ScsiTransport } from "../mmc/index.js";
import { openScsiTransport } from "../mmc/index.node.js";
import { deviceNameOf, type OpenSourceOptions } from "./drive-names.node.js";
import { afterScheme, pathOf, recorded } from "./names.node.js";

async function openSimulated(name: string, image: string, options: OpenSourceOptions): Promise<ScsiTransport> {
  if (image === "") {
    throw new DiscwireError("usage", "sim: needs an image to put in the simulated drive.", {
      hint: "Write it as in sim:disc.cue.",
    });
  }
  return simulateDrive({ disc: await openDiscFile(pathOf(image, options), options), name, closeDisc: true });
}

async function openBareTransport(name: string, options: OpenSourceOptions): Promise<ScsiTransport> {
  const [address, recording, image] = [
    afterScheme("grpc", name),
    afterScheme("replay", name),
    afterScheme("sim", name),
  ];
  if (address !== undefined) return await (await import("./remote.node.js")).openRemoteTransport(address, options);
  if (recording !== undefined)
    return await (await import("./recordings.node.js")).replayTransport(pathOf(recording, options));
  if (image !== undefined) return await openSimulated(name, image, options);
  return await openScsiTransport(deviceNameOf(name, options));
}

/** Like {@link openDrive}, but it sends nothing and gives the bare transport, for commands of one's own. @public */
export async function openTransport(name?: string, options: OpenSourceOptions = {}): Promise<ScsiTransport> {
  const transport = await openBareTransport(name ?? (await findDrive({ signal: options.signal })), options);
  const { signal, onWarning } = options;
  const record = async (bare: ScsiTransport, path: string): Promise<ScsiTransport> =>
    (await import("./recordings.node.js")).recordTransport(bare, path, { signal, onWarning });
  return await recorded(transport, record, options);
}

/**
 * Opens a drive by its name: a device node, a drive letter, `sim:IMAGE`, `grpc:HOST:PORT` or `replay:FILE`. With no
 * name, it opens the one that {@link findDrive} gives.
 * @public
 */
export async function openDrive(name?: string, options: OpenSourceOptions = {}): Promise<Drive> {
  return await Drive.open(await openTransport(name, options), options);
}

/** The disc in a drive, by any name that {@link openDrive} takes. Closing the disc closes the drive. @public */
export async function openDriveDisc(name?: string, options: OpenSourceOptions = {}): Promise<DriveDisc> {
  const { signal, onProgress, onWarning, scan = true } = options;
  const drive = await openDrive(name, options);
  try {
    return await drive.openDisc({ signal, onProgress, onWarning, scan, closeDrive: true });
  } catch (error) {
    await drive.close();
    throw error;
  }
}
