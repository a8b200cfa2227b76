import type { Command } from "commander";
import { DiscwireError, hex } from "../../../protocol/index.js";
import { checkReplaceable, ensureFolder, writeOutputFile } from "../../core/index.node.js";
import { DATA_SECTOR_BYTES } from "../../disc/index.js";
import {
  checkExtent,
  type PceDiscLayout,
  type PceExtent,
  readPceDiscLayout,
  readPceExtent,
  showWord,
} from "../../pce/index.js";
import { integerArgument } from "../arguments.js";
import type { Cli } from "../cli.js";
import { plural, table } from "../format.js";
import { addSourceOptions, openCliSource, type SourceOptions } from "../source.js";

interface Options extends SourceOptions {
  readonly json?: boolean;
  readonly force?: boolean;
  readonly overlay?: readonly number[];
}

type Part = PceExtent & { readonly file: string };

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

function partsOf({ boot, directory }: PceDiscLayout, wanted: readonly number[] | undefined): Part[] {
  const overlays = (directory?.overlays ?? []).map((overlay) => ({
    ...overlay,
    file: `overlay-${String(overlay.index).padStart(3, "0")}.bin`,
  }));
  if (wanted) {
    return [...new Set(wanted)].map((index) => {
      const overlay = overlays[index - 1];
      if (overlay) return overlay;
      throw new DiscwireError("pce-no-overlay", `There is no overlay ${index}: the disc has ${overlays.length}.`);
    });
  }
  const program = { file: "program.bin", sector: boot.programSector, sectors: boot.programSectors };
  return [{ file: "boot-block.bin", sector: 1, sectors: 1 }, ...(directory || !program.sectors ? overlays : [program])];
}

async function extract(cli: Cli, source: string, folder: string, options: Options): Promise<void> {
  await using disc = await openCliSource(cli, source, { ...options, scan: false });
  const layout = await readPceDiscLayout(disc, cli.work);
  const parts = partsOf(layout, options.overlay);
  for (const part of parts) {
    checkExtent(layout.track, part);
    await checkReplaceable(cli.path(folder, part.file), options);
  }
  ensureFolder(cli.path(folder));
  for (const part of parts) {
    await writeOutputFile(cli.path(folder, part.file), readPceExtent(disc, layout, part, cli.work), options);
  }
  const files = parts.map((part) => ({ ...part, size: part.sectors * DATA_SECTOR_BYTES }));
  cli.report(options, { folder, files }, () => [`Wrote ${plural(files.length, "file")} to ${folder}.`]);
}

export function define(pce: Command, cli: Cli): void {
  const collectIndex = (text: string, earlier: number[] = []): number[] => [...earlier, integerArgument(1, 255)(text)];
  addSourceOptions(pce.command("info <source>"))
    .description("show the boot block and the overlays of an image or a disc in a drive")
    .option("--json", "report as JSON")
    .action((source, options) => info(cli, source, options));
  addSourceOptions(pce.command("extract <source> <folder>"))
    .description("write the boot block and each overlay, or else the boot program, to files")
    .option("--overlay <index>", "only this overlay; may be repeated", collectIndex)
    .option("-f, --force", "replace files that are already there")
    .option("--json", "report as JSON")
    .action((source, folder, options) => extract(cli, source, folder, options));
}
