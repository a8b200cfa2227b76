import { isDiscwireError } from "../../protocol/index.js";
import type { Disc } from "../disc/index.js";
import { openDiscFile } from "../disc/index.node.js";
import { isDriveName, type OpenSourceOptions } from "./drive-names.node.js";
import { afterScheme, pathOf } from "./names.node.js";

/** Opens a disc by its name: the path of an image, or any name that {@link openDrive} takes. @public */
export async function openSource(name: string, options: OpenSourceOptions = {}): Promise<Disc> {
  if (!(await isDriveName(name, options))) return await openDiscFile(pathOf(name, options), options);
  try {
    return await (await import("./drive.node.js")).openDriveDisc(name, options);
  } catch (error) {
    // A bridge that has no drive may still have an image.
    const address = afterScheme("grpc", name);
    if (address === undefined || !isDiscwireError(error, "device-missing")) throw error;
    return await (await import("./remote.node.js")).openRemoteDisc(address, options);
  }
}
