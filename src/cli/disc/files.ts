import { type Command, Option } from "commander";
import {
  type DiscFile,
  type DiscFileSystem,
  type DiscReadOptions,
  type FileSystemOptions,
  openFileSystem,
} from "../../disc/filesystems/index.js";
import { extractFiles } from "../../disc/filesystems/index.node.js";
import { lba } from "../../disc/index.js";
import { integerArgument } from "../arguments.js";
import type { Cli } from "../cli.js";
import { formatSize, plural, table } from "../format.js";
import { addSourceOptions, openCliSource, SOURCE_HELP, type SourceOptions } from "../source.js";

interface Flags extends SourceOptions, FileSystemOptions, Pick<DiscReadOptions, "sectors"> {
  readonly json?: boolean;
  readonly force?: boolean;
  readonly recursive?: boolean;
  readonly sector?: number;
}

async function withFiles(
  cli: Cli,
  source: string,
  flags: Flags,
  job: (files: DiscFileSystem) => Promise<void>,
): Promise<void> {
  await using disc = await openCliSource(cli, source, { ...flags, scan: false });
  await job(await openFileSystem(disc, { ...flags, signal: cli.signal }));
}

function row(
  { type, size, start, modified, path, name, target, hidden, form, interleave }: DiscFile,
  wholePath: boolean,
): (string | number)[] {
  const notes = [
    hidden && "hidden",
    form === "form2" && "Form 2",
    interleave && "interleaved",
    (type === "audio" || type === "special") && type,
  ].filter(Boolean);
  const label = `${wholePath ? path : name}${type === "directory" && path !== "/" ? "/" : ""}${target === undefined ? "" : ` -> ${target}`}`;
  const date = modified?.toISOString().slice(0, 16).replace("T", " ") ?? "-";
  return [start, size, date, notes.length > 0 ? `${label}  (${notes.join(", ")})` : label];
}

async function list(cli: Cli, files: DiscFileSystem, path: string, flags: Flags): Promise<void> {
  const entries: DiscFile[] = [];
  const top = await files.stat(path, cli.work);
  if (flags.sector !== undefined) {
    const holder = await files.fileAt(lba(flags.sector), cli.work);
    if (holder) entries.push(holder);
    else cli.note(`No file holds sector ${flags.sector}.`);
  } else if (top.type !== "directory") {
    entries.push(top);
  } else {
    for await (const entry of flags.recursive ? files.walk(top, cli.work) : await files.readdir(top, cli.work))
      entries.push(entry);
  }
  const wholePaths = flags.recursive === true || flags.sector !== undefined;
  cli.report(flags, { names: files.names, entries }, () =>
    table([["Sector", "Size", "Modified (UTC)", "Name"], ...entries.map((entry) => row(entry, wholePaths))]),
  );
}

async function extract(
  cli: Cli,
  files: DiscFileSystem,
  folder: string,
  path: string | undefined,
  flags: Flags,
): Promise<void> {
  const result = await extractFiles(files, cli.path(folder), {
    ...cli.work,
    path,
    force: flags.force,
    sectors: flags.sectors,
  });
  for (const entry of result.renamed) cli.warn(`${entry.path} was written as ${entry.to}.`);
  for (const entry of result.skipped) cli.warn(`${entry.path} was left out: ${entry.reason}.`);
  for (const entry of result.failed) cli.note(`Error: ${entry.path} was not written. ${entry.message}`);
  const failures = result.failed.length > 0 ? `; ${result.failed.length} could not be read` : "";
  cli.report(flags, result, () => [`${plural(result.files, "file")}, ${formatSize(result.bytes)}${failures}`]);
  if (result.failed.length > 0) cli.exitStatus = 1;
}

export function define(parent: Command, cli: Cli): void {
  const command = (name: string, summary: string): Command =>
    addSourceOptions(parent.command(name).description(summary).argument("<source>", SOURCE_HELP))
      .addOption(
        new Option("--names <set>", "which names to use (default: the richest)").choices([
          "rock-ridge",
          "joliet",
          "iso",
        ]),
      )
      .option("--lower-case", "give plain ISO 9660 names in lower case")
      .option("--session <number>", "the session to read (default: the last)", integerArgument(1, 99));
  const sectors = (): Option =>
    new Option("--sectors <part>", "what to take of each sector (default: data)").choices(["data", "mode2", "raw"]);
  const json = ["--json", "print the result as JSON"] as const;

  command("ls", "list files")
    .argument("[path]", "a directory or file on the disc", "/")
    .option("-R, --recursive", "list everything below it")
    .option("--sector <lba>", "show the file that holds this sector", integerArgument(0, 2 ** 31 - 1))
    .option(...json)
    .action((source: string, path: string, flags: Flags) =>
      withFiles(cli, source, flags, (files) => list(cli, files, path, flags)),
    );

  command("cat", "write a file to standard output")
    .argument("<path>", "a file on the disc")
    .addOption(sectors())
    .action((source: string, path: string, flags: Flags) =>
      withFiles(cli, source, flags, async (files) => {
        const { signal, onWarning } = cli.work;
        for await (const chunk of files.read(path, { signal, onWarning, sectors: flags.sectors }))
          await cli.write(chunk);
      }),
    );

  command("extract", "copy the files into a folder")
    .argument("<dir>", "the folder to write to")
    .argument("[path]", "only this directory or file of the disc")
    .addOption(sectors())
    .option("-f, --force", "replace existing files")
    .option(...json)
    .action((source: string, folder: string, path: string | undefined, flags: Flags) =>
      withFiles(cli, source, flags, (files) => extract(cli, files, folder, path, flags)),
    );
}
