import type { OpenDiscFileOptions } from "../../disc/images/open.node.js";
import type { Drive } from "../../mmc/drive.js";
import type { DriveDisc } from "../../mmc/drive-disc.js";
import { isDeviceName } from "../../mmc/system/device-names.node.js";
import type { ScsiTransport } from "../../mmc/transport.js";
import { type Cli, usageError } from "../cli.js";
import { recorded } from "../record.js";
import { after, bridgeOptions } from "../remote.js";

const SIMULATED = "sim:";
export const DRIVE_HELP =
  "a device, a drive letter, sim:IMAGE, grpc:HOST:PORT or replay:FILE (default: $DISCWIRE_DRIVE, or the first drive with a disc)";

/** A drive letter is no path, so it is not resolved. */
const deviceName = (cli: Cli, source: string): string => (process.platform === "win32" ? source : cli.path(source));

/** Whether `source` names a drive rather than an image. */
export async function isDriveSource(cli: Cli, source: string): Promise<boolean> {
  if (source.startsWith(SIMULATED) || /^(grpc|replay):/i.test(source)) return true;
  return isDeviceName(deviceName(cli, source));
}

async function defaultSource(cli: Cli): Promise<string> {
  const { findDrive } = await import("../../mmc/drives.node.js");
  return cli.env.DISCWIRE_DRIVE || findDrive({ signal: cli.signal });
}

async function openSimulated(cli: Cli, source: string, options: OpenDiscFileOptions): Promise<ScsiTransport> {
  const image = source.slice(SIMULATED.length);
  if (image === "")
    throw usageError("sim: needs an image to put in the simulated drive.", "Write it as in sim:disc.cue.");
  const [{ openDiscFile }, { simulateDrive }] = await Promise.all([
    import("../../disc/images/open.node.js"),
    import("../../../sim/drive/drive.js"),
  ]);
  const disc = await openDiscFile(cli.path(image), { ...options, ...cli.work });
  return simulateDrive({ disc, name: source, closeDisc: true });
}

async function openNamedTransport(cli: Cli, source: string, image: OpenDiscFileOptions): Promise<ScsiTransport> {
  const [address, recording] = [after("grpc", source), after("replay", source)];
  if (address !== undefined)
    return (await import("../../bridge/index.node.js")).openRemoteTransport(address, await bridgeOptions(cli));
  if (recording !== undefined)
    return (await import("../../recording/replay.node.js")).replayTransport(cli.path(recording));
  if (source.startsWith(SIMULATED)) return openSimulated(cli, source, image);
  const { openScsiTransport } = await import("../../mmc/system/devices.node.js");
  return openScsiTransport(deviceName(cli, source));
}

/** The one place where commands open a transport. With no source, it is the default drive's. `image` is for `sim:`. */
export async function openCliTransport(
  cli: Cli,
  given: string | undefined,
  image: OpenDiscFileOptions = {},
): Promise<ScsiTransport> {
  const transport = await openNamedTransport(cli, given ?? (await defaultSource(cli)), image);
  return recorded(cli, transport, ({ recordTransport }, path) => recordTransport(transport, path));
}

export async function openCliDrive(
  cli: Cli,
  source: string | undefined,
  image: OpenDiscFileOptions = {},
): Promise<Drive> {
  const { Drive } = await import("../../mmc/drive.js");
  return Drive.open(await openCliTransport(cli, source, image), cli.work);
}

/** The disc in a drive; closing it closes the drive. `scan: false` saves the seeks that find pregaps and indexes. */
export async function openDriveSource(
  cli: Cli,
  source: string | undefined,
  { scan = true, ...image }: OpenDiscFileOptions & { readonly scan?: boolean } = {},
): Promise<DriveDisc> {
  const drive = await openCliDrive(cli, source, image);
  try {
    return await drive.openDisc({ ...cli.work, scan, closeDrive: true });
  } catch (error) {
    await drive.close();
    throw error;
  }
}
