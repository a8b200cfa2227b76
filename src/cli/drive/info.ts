import type { Command } from "commander";
import { isDiscwireError } from "../../../protocol/index.js";
import {
  type DiscCapacity,
  type DiscInformation,
  type DriveCapabilities,
  type DriveConfiguration,
  type DriveIdentity,
  type DvdPhysicalFormat,
  SINGLE_SPEED,
} from "../../../protocol/mmc/index.js";
import { type DiscTrait, type Drive, discTraits } from "../../drive/index.js";
import type { DriveState } from "../../mmc/index.js";
import type { Cli } from "../cli.js";
import { formatSize, table } from "../format.js";
import { DRIVE_HELP, openCliDrive } from "./source.js";

interface DiscReport {
  readonly holds: readonly DiscTrait[] | undefined;
  readonly information: DiscInformation | undefined;
  readonly capacity: DiscCapacity | undefined;
  readonly dvd: DvdPhysicalFormat | undefined;
}

interface Report {
  readonly name: string;
  readonly identity: DriveIdentity;
  readonly state: DriveState;
  readonly configuration: DriveConfiguration | undefined;
  readonly capabilities: DriveCapabilities | undefined;
  readonly disc: DiscReport | undefined;
}

/** Whatever the drive will not tell is left out of the report. */
function ifTold<Result>(job: Promise<Result>): Promise<Result | undefined> {
  return job.catch((error: unknown) => {
    if (!isDiscwireError(error) || error.code === "drive-gone") throw error;
    return undefined;
  });
}

async function examineDisc(drive: Drive, { work }: Cli): Promise<DiscReport> {
  const holds = await ifTold(discTraits(drive, work));
  return {
    holds,
    information: await ifTold(drive.discInformation(work)),
    capacity: await ifTold(holds?.includes("blank") ? drive.formatCapacity(work) : drive.capacity(work)),
    dvd: holds?.includes("dvd") ? await ifTold(drive.dvdPhysicalFormat(work)) : undefined,
  };
}

async function examine(drive: Drive, cli: Cli): Promise<Report> {
  const { work } = cli;
  await ifTold(drive.waitUntilReady(work));
  const state = await drive.state(work);
  return {
    name: drive.name,
    identity: await drive.inquiry(work),
    state,
    configuration: await ifTold(drive.configuration(work)),
    capabilities: await ifTold(drive.capabilities(work)),
    disc: state === "ready" ? await examineDisc(drive, cli) : undefined,
  };
}

export function formatSpeed(kilobytesPerSecond: number | undefined): string | undefined {
  return kilobytesPerSecond
    ? `${Math.round(kilobytesPerSecond / SINGLE_SPEED)}x (${kilobytesPerSecond} kB/s)`
    : undefined;
}

function describe({ name, identity, state, configuration, capabilities, disc }: Report): string[] {
  const names = (items: readonly { name: string }[] = []): string => items.map((item) => item.name).join(", ");
  const rows = {
    Drive: name,
    Model: `${identity.vendor} ${identity.product}`,
    Firmware: identity.revision,
    Interface: configuration?.interface,
    "MMC level": capabilities?.mmcLevel,
    Loader: capabilities && `${capabilities.loader}${capabilities.locked ? ", locked" : ""}`,
    Reads: capabilities?.reads.join(", "),
    Writes: capabilities?.writes.join(", "),
    Controls: capabilities?.controls.join(", "),
    "Top speed": formatSpeed(capabilities?.maxReadSpeed),
    Speed: formatSpeed(capabilities?.currentReadSpeed),
    Buffer: capabilities?.bufferBytes && formatSize(capabilities.bufferBytes),
    Profiles: names(configuration?.profiles),
    Features: names(configuration?.features),
    State: state.replace("-", " "),
    Disc: disc?.dvd?.bookType ?? configuration?.currentProfile?.name,
    Holds: disc?.holds?.filter((trait) => trait !== "disc").join(", "),
    Layers: disc?.dvd?.layers,
    Recording: disc?.information?.status,
    Sessions: disc?.information?.sessions,
    Sectors: disc?.capacity?.sectors,
  };
  return table(Object.entries(rows).flatMap(([label, value]) => (value ? [[label, String(value)]] : [])));
}

const bytesAsNumbers = (_key: string, value: unknown): unknown => (value instanceof Uint8Array ? [...value] : value);

export function defineInfo(parent: Command, cli: Cli): void {
  parent
    .command("info")
    .description("show what a drive is, can do and holds")
    .argument("[drive]", DRIVE_HELP)
    .option("--json", "print JSON")
    .action(async (source: string | undefined, options: { readonly json?: boolean }) => {
      await using drive = await openCliDrive(cli, source);
      const report = await examine(drive, cli);
      cli.report(options, JSON.parse(JSON.stringify(report, bytesAsNumbers)), () => describe(report));
    });
}
