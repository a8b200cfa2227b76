import { Option } from "commander";
import { EMULATOR_NAMES } from "../../cdi/index.js";

export function emulatorOption(help: string): Option {
  return new Option("--for <emulator>", help).choices(Object.keys(EMULATOR_NAMES));
}
