import { type Command, Option } from "commander";
import { DISC_TRAITS, type DiscTrait, type DriveListing, surveyDrives } from "../../drive/index.js";
import { systemDriveNames } from "../../mmc/index.node.js";
import type { Cli } from "../cli.js";
import { table } from "../format.js";
import { openCliDrive } from "./source.js";

interface ListOptions {
  readonly holding?: DiscTrait[];
  readonly json?: boolean;
}

function row({ name, identity, state, holds, problem }: DriveListing): string[] {
  const model = identity ? `${identity.vendor} ${identity.product} ${identity.revision}` : "";
  const traits = holds.filter((trait) => trait !== "disc").join(", ");
  return [name, model, problem?.code ?? (traits || (state ?? "").replace("-", " "))];
}

export function defineList(parent: Command, cli: Cli): void {
  parent
    .command("list")
    .description("list the drives and what they hold")
    .argument("[drives...]", "look at these instead of the system's drives")
    .addOption(new Option("--holding <traits...>", "only drives whose disc is all of these").choices(DISC_TRAITS))
    .option("--json", "print JSON")
    .action(async (given: string[], options: ListOptions) => {
      const names = given.length > 0 ? given : await systemDriveNames();
      const filter = { holding: options.holding, signal: cli.signal };
      const drives = await surveyDrives(names, (name) => openCliDrive(cli, name), filter);
      cli.report(options, { drives }, () =>
        drives.length > 0 ? table([["Drive", "Model", "Disc"], ...drives.map(row)]) : [],
      );
      if (drives.length === 0) cli.note(names.length > 0 ? "No drive holds such a disc." : "No CD drive was found.");
      for (const { problem } of drives) {
        if (problem === undefined) continue;
        cli.warn(`${problem.message} ${problem.hint ?? ""}`.trim());
        cli.exitStatus = 1;
      }
    });
}
