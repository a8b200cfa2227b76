import { extname } from "node:path";
import type { Command } from "commander";
import { type ConvertDiscOptions, convertDisc } from "../../disc/index.node.js";
import { integerArgument } from "../arguments.js";
import { type Cli, usageError } from "../cli.js";
import { formatSize, table } from "../format.js";
import { addSourceOptions, openCliSource, SOURCE_HELP, type SourceOptions } from "../source.js";

type Options = SourceOptions & ConvertDiscOptions & { readonly json?: boolean };

function checkUsage(output: string, { split, fillGaps, repair, track }: Options): void {
  const extension = extname(output).toLowerCase();
  if (extension !== ".cue" && extension !== ".iso") {
    throw usageError(`The output must end in .cue or .iso, and ${output} does not.`, "A .cue gets its .bin beside it.");
  }
  if (extension === ".iso" && (split || fillGaps || repair)) {
    throw usageError("--split, --fill-gaps and --repair are for a .cue.", "An ISO's sectors are always repaired.");
  }
  if (extension === ".cue" && track !== undefined)
    throw usageError("--track is for an .iso; a .cue holds every track.");
}

export function define(parent: Command, cli: Cli): void {
  const command = parent
    .command("convert")
    .description("write a disc as BIN/CUE or ISO")
    .argument("<source>", SOURCE_HELP)
    .argument("<output>", "a name that ends in .cue or .iso")
    .option("--split", "one .bin for each track, as Redump has them")
    .option("--fill-gaps", "write pregaps that the source does not store, instead of PREGAP lines")
    .option("--repair", "mend damaged data sectors from their parity")
    .option("--track <number>", "the data track for an ISO (default: the first)", integerArgument(1, 99))
    .option("-f, --force", "replace existing files")
    .option("--json", "print JSON");
  addSourceOptions(command).action(async (source: string, output: string, options: Options) => {
    checkUsage(output, options);
    await using disc = await openCliSource(cli, source, options);
    const result = await convertDisc(disc, cli.path(output), { ...options, ...cli.work });
    cli.report(options, result, () => table(result.files.map(({ path, size }) => [path, formatSize(size)])));
  });
}
