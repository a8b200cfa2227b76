import type { Command } from "commander";
import type { Cli } from "../cli.js";
import { addSourceOptions, openCliSource, SOURCE_HELP, type SourceOptions } from "../source.js";

export function define(parent: Command, cli: Cli): void {
  const command = parent
    .command("info")
    .description("show what a disc is, its tracks and its text")
    .argument("<source>", SOURCE_HELP)
    .option("--json", "print JSON");
  addSourceOptions(command).action(async (source: string, options: SourceOptions & { json?: boolean }) => {
    await using disc = await openCliSource(cli, source, options);
    const { describeDisc, gatherInfo } = await import("./info-report.js");
    const info = await gatherInfo(disc, cli.work);
    cli.report(options, info, () => describeDisc(info));
  });
}
