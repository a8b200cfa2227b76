import type { Command } from "commander";

/** Ends a command's help with whole command lines that use it. Each is given without its leading `discwire`. */
export function addExamples(command: Command, ...lines: string[]): Command {
  const heading = lines.length > 1 ? "Examples:" : "Example:";
  return command.addHelpText("after", ["", heading, ...lines.map((line) => `  discwire ${line}`)].join("\n"));
}
