import { type Command, Option } from "commander";
import { DISC_TRAITS, type DiscTrait, type DriveListing } from "../../drive/index.js";
import { listDrives } from "../../drive/index.node.js";
import { adviceFor } from "../advice/index.js";
import type { Cli } from "../cli.js";
import { addExamples } from "../examples.js";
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
  addExamples(parent.command("list"), "drive list --holding audio")
    .description("list the drives and what they hold")
    .argument("[drives...]", "look at these instead of the system's drives")
    .addOption(
      new Option("--holding <traits...>", "list only the drives whose disc has all of these traits").choices(
        DISC_TRAITS,
      ),
    )
    .option("--json", "print JSON")
    .action(async (given: string[], options: ListOptions) => {
      const drives = await listDrives({
        among: given.length > 0 ? given : undefined,
        open: (name) => openCliDrive(cli, name),
        holding: options.holding,
        signal: cli.signal,
      });
      cli.report(options, { drives }, () =>
        drives.length > 0 ? table([["Drive", "Model", "Disc"], ...drives.map(row)]) : [],
      );
      if (drives.length === 0) cli.note(options.holding ? "No drive holds such a disc." : "No CD drive was found.");
      for (const { name, problem } of drives) {
        if (problem === undefined) continue;
        cli.warn(`${problem.message} ${adviceFor({ ...problem, details: { name } }, cli.advice) ?? ""}`.trim());
        cli.exitStatus = 1;
      }
    });
}
