import type { Command } from "commander";

/** The end of a command's help: whole command lines, each given without its leading `discwire`. */
export function examplesText(...lines: string[]): string {
  const heading = lines.length > 1 ? "Examples:" : "Example:";
  return ["", heading, ...lines.map((line) => `  discwire ${line}`)].join("\n");
}

export function addExamples(command: Command, ...lines: string[]): Command {
  return command.addHelpText("after", examplesText(...lines));
}
