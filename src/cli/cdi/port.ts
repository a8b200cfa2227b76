import type { Link } from "../../link/index.js";
import { openLink } from "../../open/index.node.js";
import type { Cli } from "../cli.js";
import { deviceOptions } from "../opening.js";

/** The line that `--port` names or, without it, the only plausible port. */
export async function openPort(cli: Cli, { port }: { readonly port?: string }): Promise<Link> {
  const link = await openLink(port, await deviceOptions(cli, port));
  if (port === undefined) cli.note(`Using ${link.name}.`);
  cli.progressLine.clock = link.clock;
  return link;
}
