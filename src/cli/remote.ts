import type { ConnectBridgeOptions } from "../bridge/index.node.js";
import { readSmallFile } from "../core/file-source.node.js";
import { decodeMarkedText } from "../core/text.js";
import type { Cli } from "./cli.js";

const MOST_SECRET_BYTES = 1 << 20;

/** What follows `scheme:`, if the name begins so. */
export function after(scheme: "grpc" | "replay", name: string | undefined): string | undefined {
  return name?.toLowerCase().startsWith(`${scheme}:`) ? name.slice(scheme.length + 1) : undefined;
}

export async function readSecret(cli: Cli, file: string): Promise<string> {
  return decodeMarkedText(await readSmallFile(cli.path(file), MOST_SECRET_BYTES, "a token or certificate")).trim();
}

/** Secrets come from the environment, since a command line can be seen by other users. */
export async function bridgeOptions(cli: Cli): Promise<ConnectBridgeOptions> {
  const { DISCWIRE_BRIDGE_TOKEN: token, DISCWIRE_BRIDGE_CA: caFile } = cli.env;
  return { ...cli.work, token: token || undefined, ca: caFile ? await readSecret(cli, caFile) : undefined };
}
