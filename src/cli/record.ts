import { DiscwireError, isDiscwireError } from "../../protocol/error.js";
import type { Closable } from "../core/closable.js";
import type * as Recorders from "../recording/record.node.js";
import type { Cli } from "./cli.js";

/** The device itself or, where a recording was asked for, the device with a recorder on it. */
export async function recorded<Device extends Closable>(
  cli: Cli,
  device: Device,
  attach: (recorders: typeof Recorders, path: string) => Promise<Device>,
): Promise<Device> {
  const file = cli.recordTo;
  if (!file) return device;
  cli.recordTo = undefined;
  try {
    return await attach(await import("../recording/record.node.js"), cli.path(file));
  } catch (error) {
    await device.close();
    if (!isDiscwireError(error, "file-exists")) throw error;
    throw new DiscwireError(error.code, error.message, { hint: "A recording is never replaced; choose another name." });
  }
}
