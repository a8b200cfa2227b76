import type { Command } from "commander";
import type { Cli } from "../cli.js";
import { SOURCE_HELP } from "../source.js";
import { addRipOptions, type RipFlags } from "./options.js";

export function define(command: Command, cli: Cli): void {
  addRipOptions(command)
    .argument("[source]", `${SOURCE_HELP} (default: $DISCWIRE_DRIVE, or the first drive with a disc)`)
    .action(async (source: string | undefined, flags: RipFlags) => {
      const { runRip } = await import("./run.js");
      await runRip(cli, source, flags);
    });
}
