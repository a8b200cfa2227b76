import { BOOT_BAUD_RATE, type ConnectPlayerOptions, connectPlayer, type SerialPlayer } from "../../cdi/index.js";
import { type Progress, Resource } from "../../core/index.js";
import type { Link } from "../../link/index.js";
import { listSerialPorts } from "../../link/index.node.js";
import { plausiblePorts } from "../../open/index.node.js";
import { connectOptionsOf, describeFrame } from "../cdi/connection.js";
import { openPort } from "../cdi/port.js";
import type { Cli } from "../cli.js";

/** What the options say about how to reach the stub. */
export interface Settings {
  port?: string;
  reset?: boolean;
  wait?: { rate?: number };
  continue?: { rate?: number };
  /** The highest rate to ask for; none keeps the stub's own. */
  baudRate?: number;
  stub?: string | false;
  rules?: string;
  verbose: number;
}

const STEP_WORDS: Readonly<Record<string, string>> = {
  wait: "Waiting for stub...",
  download: "Downloading stub...",
  start: "Ending download stub...",
};

/** A number is a COM port, counted from 1. */
export function portName(port: string, platform: string = process.platform): string {
  const number = /^\d+$/.test(port) ? Number(port) : undefined;
  if (number === undefined) return port;
  return platform === "win32" ? `COM${number}` : `/dev/ttyS${number - 1}`;
}

/** The port and the stub, each opened when it is first needed. */
export class Connection extends Resource {
  readonly settings: Settings = { verbose: 0 };
  #link: Link | undefined;
  #player: SerialPlayer | undefined;

  constructor(private readonly cli: Cli) {
    super();
  }

  get isConnected(): boolean {
    return this.#player !== undefined;
  }

  async link(): Promise<Link> {
    if (this.#link) return this.#link;
    const { port, wait, continue: joined } = this.settings;
    const plausible = port === undefined ? plausiblePorts(await listSerialPorts()) : [];
    this.#link = await openPort(this.cli, {
      port: portName(port ?? (plausible.length === 1 ? plausible[0]!.path : "1")),
    });
    await this.#link.setBaudRate(joined?.rate ?? wait?.rate ?? BOOT_BAUD_RATE);
    return this.#link;
  }

  async player(): Promise<SerialPlayer> {
    if (this.#player) return this.#player;
    const options = await this.#connectOptions();
    const link = await this.link();
    if (options.reset) await link.sendBreak();
    this.#player = await connectPlayer(link, options);
    if (this.#player.stub.banner) this.cli.print(this.#player.stub.banner);
    return this.#player;
  }

  async end(): Promise<void> {
    const player = await this.player();
    this.cli.print("Ending stub...");
    this.forgetStub();
    await player.end();
    await player.link.setBaudRate(this.settings.wait?.rate ?? BOOT_BAUD_RATE);
  }

  /** The next operation waits for the player to start again. */
  forgetStub(): void {
    this.#player = undefined;
    this.settings.continue = undefined;
    this.settings.reset = undefined;
  }

  async close(): Promise<void> {
    const resource = this.#player ?? this.#link;
    this.#player = undefined;
    this.#link = undefined;
    await resource?.close();
  }

  async #connectOptions(): Promise<ConnectPlayerOptions> {
    const { cli, settings } = this;
    const { wait, continue: joined, stub, rules, reset } = settings;
    let step: string | undefined;
    return {
      ...(await connectOptionsOf(cli, { stub, rules, reset })),
      keep: true,
      join: joined !== undefined && wait === undefined && !reset,
      waitBaudRate: wait?.rate,
      stubBaudRate: joined?.rate,
      baudRate: (stub !== false && settings.baudRate) || false,
      onFrame: (event) => void (settings.verbose > 0 && cli.print(describeFrame(event, settings.verbose))),
      onProgress(progress: Progress): void {
        if (progress.phase !== step && STEP_WORDS[progress.phase]) cli.print(STEP_WORDS[progress.phase]!);
        step = progress.phase;
        if (progress.total) cli.progressLine.show(progress);
      },
    };
  }
}
