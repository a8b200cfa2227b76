import { once } from "node:events";
import type { Command } from "commander";
import { checkExposure, type ServeBridgeOptions, serveBridge } from "../../bridge/index.node.js";
import { readPceSaveFile } from "../../pce/index.node.js";
import { addStubOptions, openSerialPlayer, type PlayerFlags } from "../cdi/connection.js";
import { type Cli, usageError } from "../cli.js";
import { openCliDrive } from "../drive/source.js";
import { readSecret } from "../opening.js";
import { addSourceOptions, isDriveSource, openCliSource, SOURCE_HELP, type SourceOptions } from "../source.js";

interface Flags extends PlayerFlags, SourceOptions {
  readonly listen: string;
  readonly player?: string;
  readonly disc?: string;
  readonly bram?: string;
  readonly writable?: boolean;
  readonly tokenFile?: string;
  readonly cert?: string;
  readonly key?: string;
}

async function accessOf(cli: Cli, { listen, writable, tokenFile, cert, key }: Flags): Promise<ServeBridgeOptions> {
  if ((cert === undefined) !== (key === undefined)) throw usageError("--cert and --key go together.");
  const token = tokenFile ? await readSecret(cli, tokenFile) : cli.env.DISCWIRE_BRIDGE_TOKEN || undefined;
  const tls = cert && key ? { cert: await readSecret(cli, cert), key: await readSecret(cli, key) } : undefined;
  const access = { listen, writable, token, tls };
  // A mistake here should not cost a power cycle of the player.
  checkExposure(access);
  return access;
}

async function serve(cli: Cli, flags: Flags): Promise<void> {
  const { disc: source, player: port, bram } = flags;
  if (!source && !port && !bram) throw usageError("There is nothing to serve.", "Add --player, --disc or --bram.");
  const access = await accessOf(cli, flags);
  const backupRam = bram && cli.path(bram);
  if (backupRam) await readPceSaveFile(backupRam);
  await using disc = source
    ? await ((await isDriveSource(cli, source)) ? openCliDrive(cli, source, flags) : openCliSource(cli, source, flags))
    : undefined;
  await using player = port ? await openSerialPlayer(cli, { ...flags, port }) : undefined;
  await using server = await serveBridge({ ...access, player, disc, backupRam });
  cli.print(server.address);
  cli.note(`Serving${flags.writable ? "" : ", read-only"}. Ctrl-C stops it.`);
  if (!cli.signal.aborted) await once(cli.signal, "abort");
}

export function define(command: Command, cli: Cli): void {
  command
    .option("--listen <host:port>", "where to listen; any host but loopback needs a token and TLS", "127.0.0.1:50051")
    .option("--player <port>", "a CD-i player: a device, tcp:HOST:PORT, sim or sim:MODEL")
    .option("--disc <source>", SOURCE_HELP)
    .option("--bram <file>", "a PC Engine save file")
    .option("--writable", "allow calls that change a device")
    .option("--token-file <file>", "the token that clients must give (default: $DISCWIRE_BRIDGE_TOKEN)")
    .option("--cert <file>", "the TLS certificate, in PEM")
    .option("--key <file>", "its private key, in PEM")
    .option("--mister", "the player is MiSTer's CD-i core");
  addSourceOptions(addStubOptions(command)).action((flags: Flags) => serve(cli, flags));
}
