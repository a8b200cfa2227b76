import { stat } from "node:fs/promises";
import { basename, dirname, join, posix } from "node:path";
import type { Command } from "commander";
import { MANIFEST_FILE, NVRAM, readNvram, restoreNvram } from "../../cdi/index.js";
import { loadNvramBackup, saveNvramBackup } from "../../cdi/index.node.js";
import { safeFileName } from "../../core/index.js";
import { checkReplaceable, createOutputFile, ensureFolder } from "../../core/index.node.js";
import type { Cli } from "../cli.js";
import { plural, table } from "../format.js";
import { addPlayerOptions, openPlayer, type PlayerFlags } from "./connection.js";
import { fileParts, keepOnHost, listWithSpace, loadFileToPut, putFile } from "./file-jobs.js";
import { fileLines, textLines } from "./listings.js";

type Flags = PlayerFlags & { readonly force?: boolean };

async function get(cli: Cli, path: string, target: string, flags: Flags): Promise<void> {
  const isFolder = (await stat(cli.path(target)).catch(() => undefined))?.isDirectory();
  const file = isFolder ? cli.path(target, safeFileName(posix.basename(path))) : cli.path(target);
  await using output = await createOutputFile(file, flags);
  await using player = await openPlayer(cli, flags);
  let size = 0;
  for await (const part of fileParts(cli, player, path)) {
    await output.write(part);
    size += part.length;
  }
  await output.commit();
  cli.report(flags, { path, file, size, verified: true }, () => [`${file}: ${plural(size, "byte")}, verified`]);
}

async function put(cli: Cli, file: string, target: string, flags: Flags): Promise<void> {
  const from = cli.path(file);
  const bytes = await loadFileToPut(from);
  const path = /^\/nvr\/?$/i.test(target) ? `${NVRAM}/${basename(from)}` : target;
  await using player = await openPlayer(cli, flags);
  const kept = await putFile(cli, player, { from, to: path, bytes, force: flags.force });
  cli.report(flags, { path, size: bytes.length, verified: true, kept }, () => [
    `${path}: ${plural(bytes.length, "byte")}, read back and verified`,
  ]);
}

async function backUp(cli: Cli, target: string, flags: Flags): Promise<void> {
  const folder = cli.path(target);
  await checkReplaceable(join(folder, MANIFEST_FILE), flags);
  ensureFolder(folder);
  await using player = await openPlayer(cli, flags);
  const { files, unreadable } = await readNvram(player, cli.work);
  await saveNvramBackup(folder, files, flags);
  const sizes = files.map(({ name, bytes }) => ({ name, size: bytes.length }));
  cli.report(flags, { folder, files: sizes, unreadable }, () => [
    ...table(sizes.map(({ name, size }) => [size, name])),
    `${plural(files.length, "file")} saved in ${folder}`,
  ]);
  if (unreadable.length > 0) cli.exitStatus = 1;
}

async function restore(cli: Cli, source: string, flags: Flags): Promise<void> {
  const folder = basename(source) === MANIFEST_FILE ? dirname(cli.path(source)) : cli.path(source);
  const backup = await loadNvramBackup(folder);
  await using player = await openPlayer(cli, flags);
  let kept: string | undefined;
  const files = await restoreNvram(player, backup, {
    ...cli.work,
    force: flags.force,
    async keepOld(old): Promise<void> {
      kept = await keepOnHost(cli, folder, old);
    },
  });
  cli.report(flags, { files, kept }, () => table(files.map(({ name, action }) => [action, name])));
}

export function defineFileCommands(parent: Command, cli: Cli): void {
  const command = (name: string, summary: string): Command =>
    addPlayerOptions(parent.command(name).description(summary));

  command("ls [path]", "list a directory: /nvr (the default) or /cd").action(
    async (path: string = NVRAM, flags: Flags) => {
      await using player = await openPlayer(cli, flags);
      const { files, space } = await listWithSpace(cli, player, path);
      cli.report(flags, { path, files, ...space }, () => fileLines(files, space));
    },
  );

  command("cat <paths...>", "print text files, with their line ends translated")
    .option("--raw", "write the bytes as they are")
    .action(async (paths: string[], flags: Flags & { raw?: boolean }) => {
      await using player = await openPlayer(cli, flags);
      const files: { path: string; lines: string[] }[] = [];
      for (const path of paths) {
        if (flags.raw) for await (const part of fileParts(cli, player, path)) await cli.write(part);
        else files.push({ path, lines: textLines(await player.readFile(path, cli.work)) });
      }
      if (!flags.raw) cli.report(flags, { files }, () => files.flatMap(({ lines }) => lines));
    });

  command("get <path> [file]", "copy a file from the player")
    .option("-f, --force", "replace an existing file")
    .action((path: string, file: string = ".", flags: Flags) => get(cli, path, file, flags));

  command("put <file> [path]", "copy a file to the player, and read it back")
    .option("-f, --force", "replace the player's file, after keeping it on this computer")
    .action((file: string, path: string = NVRAM, flags: Flags) => put(cli, file, path, flags));

  command("rm <paths...>", "delete files")
    .option("-f, --force", "allow /nvr/csd to be deleted")
    .action(async (paths: string[], flags: Flags) => {
      await using player = await openPlayer(cli, flags);
      for (const path of paths) await player.deleteFile(path, { ...cli.work, force: flags.force });
      cli.report(flags, { deleted: paths }, () => paths.map((path) => `Deleted ${path}`));
    });

  command("backup <dir>", "copy every NVRAM file into a folder, with a manifest")
    .option("-f, --force", "replace an earlier backup in that folder")
    .action((folder: string, flags: Flags) => backUp(cli, folder, flags));

  command("restore <dir>", "write a backup to the NVRAM, and read it back")
    .option("-f, --force", "replace files that differ, after keeping them on this computer")
    .action((folder: string, flags: Flags) => restore(cli, folder, flags));
}
