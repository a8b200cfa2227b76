import { type Command, Option } from "commander";
import { EMULATOR_NAMES } from "../../cdi/index.js";

/** Each line is what follows `discwire`. */
export function withExamples(command: Command, ...lines: string[]): Command {
  return command.addHelpText(
    "after",
    `\n${lines.length > 1 ? "Examples" : "Example"}:\n${lines.map((line) => `  discwire ${line}`).join("\n")}`,
  );
}

export function emulatorOption(help: string): Option {
  return new Option("--for <emulator>", help).choices(Object.keys(EMULATOR_NAMES));
}
