import type { Drive, DriveDisc } from "../../drive/index.js";
import type { ScsiTransport } from "../../mmc/index.js";
import { type OpenSourceOptions, openDrive, openDriveDisc, openTransport } from "../../open/index.node.js";
import type { Cli } from "../cli.js";
import { deviceOptions } from "../opening.js";
import { imageOptionsOf, type SourceOptions } from "../source.js";

export const DRIVE_HELP =
  "a device, a drive letter, sim:IMAGE, grpc:HOST:PORT or replay:FILE (default: $DISCWIRE_DRIVE, or the first drive with a disc)";

type Opener<Device> = (name: string | undefined, options: OpenSourceOptions) => Promise<Device>;

/** With no source, these open the default drive. `flags` are for the image of `sim:`. */
function withCli<Device>(
  open: Opener<Device>,
): (cli: Cli, source: string | undefined, flags?: SourceOptions) => Promise<Device> {
  return async (cli, source, flags = {}) => {
    const name = source ?? (cli.env.DISCWIRE_DRIVE || undefined);
    return await open(name, { ...imageOptionsOf(flags), ...(await deviceOptions(cli, name)) });
  };
}

export const openCliTransport = /* @__PURE__ */ withCli<ScsiTransport>(openTransport);
export const openCliDrive = /* @__PURE__ */ withCli<Drive>(openDrive);
/** The disc in a drive; closing it closes the drive. */
export const openDriveSource = /* @__PURE__ */ withCli<DriveDisc>(openDriveDisc);
