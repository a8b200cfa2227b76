import type { Command } from "commander";
import { readDiscInfo } from "../../disc/index.js";
import type { Cli } from "../cli.js";
import { examplesText } from "../examples.js";
import { addSourceOptions, openCliSource, SOURCE_HELP, type SourceOptions } from "../source.js";
import { describeDisc } from "./info-report.js";

export function define(parent: Command, cli: Cli): void {
  const command = parent
    .command("info")
    .description("show what a disc is, its tracks and its text")
    .argument("<source>", SOURCE_HELP)
    .option("--json", "print the result as JSON")
    .addHelpText("after", examplesText("disc info game.cue", 'disc info "games.zip/Disc 2.cue" --json'));
  addSourceOptions(command).action(async (source: string, options: SourceOptions & { json?: boolean }) => {
    await using disc = await openCliSource(cli, source, options);
    const info = await readDiscInfo(disc, { ...cli.work, encoding: options.encoding });
    cli.report(options, info, () => describeDisc(info));
  });
}
