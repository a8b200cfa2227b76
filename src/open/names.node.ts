import { resolve } from "node:path";
import { DiscwireError, isDiscwireError } from "../../protocol/index.js";
import type { ConnectBridgeOptions } from "../bridge/index.node.js";
import type { Closable } from "../core/index.js";

/** Options of opening anything by its name. `token` and `ca` are for a name that begins with `grpc:`. @public */
export interface OpenByNameOptions extends ConnectBridgeOptions {
  /** The folder that relative paths start from; the process's own unless given. */
  readonly cwd?: string;
  /** A new file in which to record the exchange with the port or drive, for `replay:FILE`. */
  readonly record?: string;
}

/** What follows `scheme:`, if the name begins so. */
export function afterScheme(scheme: "grpc" | "replay" | "sim" | "tcp" | "term", name: string): string | undefined {
  return name.toLowerCase().startsWith(`${scheme}:`) ? name.slice(scheme.length + 1) : undefined;
}

export function pathOf(name: string, { cwd = "." }: OpenByNameOptions): string {
  return resolve(cwd, name);
}

/** The device itself or, where a recording was asked for, the device with a recorder on it. */
export async function recorded<Device extends Closable>(
  device: Device,
  attach: (device: Device, path: string) => Promise<Device>,
  options: OpenByNameOptions,
): Promise<Device> {
  if (!options.record) return device;
  try {
    return await attach(device, pathOf(options.record, options));
  } catch (error) {
    await device.close();
    if (!isDiscwireError(error, "file-exists")) throw error;
    throw new DiscwireError(error.code, error.message, { hint: "A recording is never replaced; choose another name." });
  }
}
