import { basename, relative } from "node:path";
import type { Command } from "commander";
import { type SavedRom, saveRoms } from "../../cdi/index.node.js";
import { printable } from "../../core/index.js";
import { checkReplaceable, ensureFolder, writeOutputFile } from "../../core/index.node.js";
import type { Cli } from "../cli.js";
import { formatDuration } from "../format.js";
import { addPlayerOptions, openPlayer, type PlayerFlags } from "./connection.js";
import {
  groupLines,
  groupsOf,
  informationLines,
  memoryLines,
  moduleLines,
  reportLines,
  romLines,
  typeLines,
} from "./listings.js";

interface RomsFlags extends PlayerFlags {
  readonly out: string;
  readonly force?: boolean;
  readonly singleRead?: boolean;
}

export function savedRomLines(cli: Cli, { path, description, verified, report }: SavedRom): string[] {
  const title = `${relative(cli.path(), path)}: ${description}, ${verified ? "verified" : "NOT VERIFIED"}`;
  return [title, ...reportLines(report).map((line) => `  ${line}`)];
}

export function writeLines(path: string, lines: readonly string[], force: boolean | undefined): Promise<void> {
  return writeOutputFile(path, lines.map((line) => `${printable(line)}\n`).join(""), { force });
}

async function dumpRoms(cli: Cli, flags: RomsFlags): Promise<void> {
  ensureFolder(cli.path(flags.out));
  await using player = await openPlayer(cli, flags);
  const { clock } = cli.progressLine;
  const started = clock.now();
  const saved = await saveRoms(player, cli.path(flags.out), {
    ...cli.work,
    force: flags.force,
    singleRead: flags.singleRead,
  });
  const linkSeconds = Math.round((clock.now() - started) / 10) / 100;
  const { model, board, cartridge } = await player.inspect();
  const roms = saved.map(
    ({ path, address, size, verified, kind, description, report: { crc32, sha1, known, emulators } }) => ({
      ...{ file: basename(path), address, size, crc32, sha1, verified },
      ...{ kind, description, known, emulators },
    }),
  );
  cli.report(flags, { roms, linkSeconds, model, board, cartridge }, () => [
    ...saved.flatMap((rom) => savedRomLines(cli, rom)),
    `${formatDuration(linkSeconds)} on the line.`,
  ]);
  if (saved.some(({ verified }) => !verified)) cli.exitStatus = 1;
}

export function defineInspectionCommands(parent: Command, cli: Cli): void {
  const command = (name: string, summary: string): Command =>
    addPlayerOptions(parent.command(name).description(summary));

  command("roms", "dump the ROMs, under the names that emulators want")
    .option("-o, --out <dir>", "the folder to write to", ".")
    .option("-f, --force", "replace existing files")
    .option("--single-read", "where the stub gives no CRC, skip the second reading; the dump is then not verified")
    .action((flags: RomsFlags) => dumpRoms(cli, flags));

  command("info", "show the model, board and cartridge")
    .option("-o, --out <file>", "also write everything that is known of the player to a text file")
    .option("-f, --force", "replace an existing file")
    .action(async (flags: PlayerFlags & { out?: string; force?: boolean }) => {
      if (flags.out) await checkReplaceable(cli.path(flags.out), flags);
      await using player = await openPlayer(cli, flags);
      const info = await player.inspect(cli.work);
      if (flags.out)
        await writeLines(cli.path(flags.out), informationLines(info, await player.ramUsage(cli.work)), flags.force);
      cli.report(flags, info, () => typeLines(info));
    });

  command("modules", "list the OS-9 modules")
    .option("--groups", "list their groups instead")
    .action(async (flags: PlayerFlags & { groups?: boolean }) => {
      await using player = await openPlayer(cli, flags);
      const info = await player.inspect(cli.work);
      cli.report(flags, { modules: info.modules, groups: groupsOf(info) }, () =>
        flags.groups ? groupLines(info) : moduleLines(info.modules),
      );
    });

  command("memory", "show the memory list and the free RAM").action(async (flags: PlayerFlags) => {
    await using player = await openPlayer(cli, flags);
    const ram = await player.ramUsage(cli.work);
    const info = await player.inspect(cli.work);
    cli.report(flags, { memory: info.memory, ...ram }, () => memoryLines(info, ram));
  });

  command("romlist", "show where the ROMs are").action(async (flags: PlayerFlags) => {
    await using player = await openPlayer(cli, flags);
    const info = await player.inspect(cli.work);
    cli.report(flags, { roms: info.roms }, () => romLines(info));
  });
}
