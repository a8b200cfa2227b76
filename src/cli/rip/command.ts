import type { Command } from "commander";
import type { Cli } from "../cli.js";
import { SOURCE_HELP } from "../source.js";
import { addRipOptions, type RipFlags } from "./options.js";

const EXAMPLES = `
Examples:
  discwire rip --format flac --offset 6 -o album
  discwire rip --lookup accuraterip,ctdb -o album   # check and repair the rip
  discwire rip disc.cue --tracks 4-5 -o album       # add two more tracks

After an interruption, run the same command again to go on.`;

export function define(command: Command, cli: Cli): void {
  addRipOptions(command)
    .argument("[source]", `${SOURCE_HELP} (default: $DISCWIRE_DRIVE, or the first drive with a disc)`)
    .addHelpText("after", EXAMPLES)
    .action(async (source: string | undefined, flags: RipFlags) => {
      const { runRip } = await import("./run.js");
      await runRip(cli, source, flags);
    });
}
