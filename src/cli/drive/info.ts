import type { Command } from "commander";
import { SINGLE_SPEED } from "../../../protocol/mmc/index.js";
import { type DriveReport, describeDrive } from "../../drive/index.js";
import type { Cli } from "../cli.js";
import { addExamples } from "../examples.js";
import { formatSize, table } from "../format.js";
import { DRIVE_HELP, openCliDrive } from "./source.js";

export function formatSpeed(kilobytesPerSecond: number | undefined): string | undefined {
  return kilobytesPerSecond
    ? `${Math.round(kilobytesPerSecond / SINGLE_SPEED)}x (${kilobytesPerSecond} kB/s)`
    : undefined;
}

function describe({ name, identity, state, configuration, capabilities, disc }: DriveReport): string[] {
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
  addExamples(parent.command("info"), "drive info /dev/sr0")
    .description("show what a drive is, can do and holds")
    .argument("[drive]", DRIVE_HELP)
    .option("--json", "print JSON")
    .action(async (source: string | undefined, options: { readonly json?: boolean }) => {
      await using drive = await openCliDrive(cli, source);
      const report = await describeDrive(drive, cli.work);
      cli.report(options, JSON.parse(JSON.stringify(report, bytesAsNumbers)), () => describe(report));
    });
}
