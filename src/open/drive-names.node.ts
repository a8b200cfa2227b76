import type { OpenDiscFileOptions } from "../disc/index.node.js";
import { isDeviceName } from "../mmc/index.node.js";
import { type OpenByNameOptions, pathOf } from "./names.node.js";

/** Options of opening a disc or a drive by its name. Those of an image also apply to the one in `sim:IMAGE`. @public */
export interface OpenSourceOptions extends OpenByNameOptions, OpenDiscFileOptions {
  /** `false` saves a drive the seeks that find pregaps, indexes and ISRCs. */
  readonly scan?: boolean;
}

/** A drive letter is no path, so it is not resolved. */
export function deviceNameOf(name: string, options: OpenByNameOptions): string {
  return process.platform === "win32" ? name : pathOf(name, options);
}

/**
 * Whether a name stands for a drive (real, simulated, remote or replayed) and not for an image. It opens nothing.
 * @public
 */
export async function isDriveName(name: string, options: OpenByNameOptions = {}): Promise<boolean> {
  return /^(sim|grpc|replay):/i.test(name) || (await isDeviceName(deviceNameOf(name, options)));
}
