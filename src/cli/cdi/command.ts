import type { Command } from "commander";
import type { Cli } from "../cli.js";
import { defineFileCommands } from "./files.js";
import { defineInspectionCommands } from "./inspection.js";
import { defineLineCommands } from "./line.js";
import { defineMemoryCommands } from "./memory.js";
import { defineRomCommands } from "./roms.js";
import { defineRunCommand } from "./run.js";

export function define(command: Command, cli: Cli): void {
  defineRomCommands(command, cli);
  defineInspectionCommands(command, cli);
  defineFileCommands(command, cli);
  defineMemoryCommands(command, cli);
  defineRunCommand(command, cli);
  defineLineCommands(command, cli);
}
