import type { Command } from "commander";
import type { Cli } from "../cli.js";
import { defineAnalyze } from "./analyze.js";
import { defineControls } from "./controls.js";
import { defineInfo } from "./info.js";
import { defineList } from "./list.js";
import { definePlay } from "./play.js";
import { defineRaw } from "./raw.js";

export function define(command: Command, cli: Cli): void {
  for (const defineOne of [defineList, defineInfo, defineAnalyze, defineControls, definePlay, defineRaw])
    defineOne(command, cli);
}
