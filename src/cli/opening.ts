import { decodeMarkedText } from "../core/index.js";
import { readSmallFile } from "../core/index.node.js";
import { afterScheme, type OpenByNameOptions } from "../open/index.node.js";
import type { Cli } from "./cli.js";

const MOST_SECRET_BYTES = 1 << 20;

export async function readSecret(cli: Cli, file: string): Promise<string> {
  return decodeMarkedText(await readSmallFile(cli.input(file), MOST_SECRET_BYTES, "a token or certificate")).trim();
}

/** For opening `name` where nothing can be recorded. Secrets come from the environment, which other users cannot see. */
export async function reachingOptions(cli: Cli, name = ""): Promise<OpenByNameOptions> {
  const recording = afterScheme("replay", name);
  if (recording) cli.input(recording);
  const { DISCWIRE_BRIDGE_TOKEN: token, DISCWIRE_BRIDGE_CA: caFile } = afterScheme("grpc", name) ? cli.env : {};
  return {
    ...cli.work,
    cwd: cli.path(),
    token: token || undefined,
    ca: caFile ? await readSecret(cli, caFile) : undefined,
  };
}

/** For opening the port or drive `name`. Only the first that a command opens is recorded. */
export async function deviceOptions(cli: Cli, name?: string): Promise<OpenByNameOptions> {
  const record = cli.recordTo && cli.input(cli.recordTo);
  cli.recordTo = undefined;
  return { ...(await reachingOptions(cli, name)), record };
}
