import type { Command } from "commander";
import { hex } from "../../../protocol/index.js";
import { DATA_SECTOR_BYTES } from "../../disc/index.js";
import { checkExtent, type PceDiscLayout, type PceExtent, readPceDiscLayout, showWord } from "../../pce/index.js";
import { extractPceDisc } from "../../pce/index.node.js";
import { integerArgument } from "../arguments.js";
import type { Cli } from "../cli.js";
import { examplesText } from "../examples.js";
import { plural, table } from "../format.js";
import { addSourceOptions, openCliSource, type SourceOptions } from "../source.js";

interface Options extends SourceOptions {
  readonly json?: boolean;
  readonly force?: boolean;
  readonly overlay?: readonly number[];
}

function describe({ track, boot, directory }: PceDiscLayout): string[] {
  const run = ({ sector, sectors }: PceExtent): string => `${plural(sectors, "sector")} from sector ${sector}`;
  const program = run({ sector: boot.programSector, sectors: boot.programSectors });
  const lines = table([
    ["Program", boot.programName],
    ["Data track", `${track.number}, ${plural(track.sectors, "sector")} from LBA ${track.start}`],
    [
      "Loads",
      boot.programSectors === 0
        ? "nothing; the code is in the boot block"
        : `${program} to ${showWord(boot.loadAddress)}`,
    ],
    ["Starts at", showWord(boot.startAddress)],
    ["Banks", boot.banks.join(" ")],
    ["Opening mode", `0x${hex(boot.openingMode, 2)}`],
    ...(boot.picture.sectors > 0 ? [["Picture", run(boot.picture)]] : []),
    ...(boot.adpcm.sectors > 0 ? [["ADPCM", run(boot.adpcm)]] : []),
    ["Directory", directory?.form ?? "none; only discs made with isolink have one"],
    ...(directory?.errorOverlay ? [["Error overlay", String(directory.errorOverlay)]] : []),
  ]);
  if (!directory) return lines;
  const rows = directory.overlays.map(({ index, sector, sectors }) => [
    index,
    sector,
    sectors,
    sectors * DATA_SECTOR_BYTES,
  ]);
  return [...lines, "", ...table([["Overlay", "Sector", "Sectors", "Bytes"], ...rows])];
}

async function info(cli: Cli, source: string, options: Options): Promise<void> {
  await using disc = await openCliSource(cli, source, { ...options, scan: false });
  const layout = await readPceDiscLayout(disc, cli.work);
  const { track, boot, directory } = layout;
  const { form = null, errorOverlay = null, overlays = [] } = directory ?? {};
  cli.report(options, { track, boot, directory: form, errorOverlay, overlays }, () => describe(layout));
  for (const overlay of overlays) checkExtent(track, overlay);
}

async function extract(cli: Cli, source: string, folder: string, options: Options): Promise<void> {
  await using disc = await openCliSource(cli, source, { ...options, scan: false });
  const files = await extractPceDisc(disc, cli.path(folder), { ...cli.writing(options), overlays: options.overlay });
  cli.report(options, { folder, files }, () => [`Wrote ${plural(files.length, "file")} to ${folder}.`]);
}

export function define(pce: Command, cli: Cli): void {
  const collectIndex = (text: string, earlier: number[] = []): number[] => [...earlier, integerArgument(1, 255)(text)];
  addSourceOptions(pce.command("info <source>"))
    .description("show the boot block and the overlays of an image or a disc in a drive")
    .option("--json", "print the result as JSON")
    .addHelpText("after", examplesText("pce info game.cue"))
    .action((source, options) => info(cli, source, options));
  addSourceOptions(pce.command("extract <source> <folder>"))
    .description("write the boot block and each overlay, or else the boot program, to files")
    .option("--overlay <index>", "write only this overlay; give it again for more", collectIndex)
    .option("-f, --force", "replace the files of an earlier extraction")
    .option("--json", "print the result as JSON")
    .addHelpText("after", examplesText("pce extract game.cue overlays --overlay 2"))
    .action((source, folder, options) => extract(cli, source, folder, options));
}
