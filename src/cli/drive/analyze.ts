import type { Command } from "commander";
import { type AudioDriveAnalysis, analyzeAudioDrive } from "../../drive/index.js";
import type { Cli } from "../cli.js";
import { addExamples } from "../examples.js";
import { plural, table } from "../format.js";
import { DRIVE_HELP, openDriveSource } from "./source.js";

function describe(found: AudioDriveAnalysis): string[] {
  const remedy =
    found.flushSectors === 1 ? "a seek" : `reading ${found.flushSectors} other sectors, or stopping the disc`;
  return table([
    ["Speed", `${found.speed.toFixed(1)}x`],
    ["Seek", `${Math.round(found.seekMs)} ms`],
    ["Cache", `about ${plural(found.cacheSectors, "sector")}`],
    ["Emptied by", found.cacheDefeated ? remedy : "nothing that was tried"],
    ["Jitter", found.jitter ? "yes" : "no"],
    ["C2 pointers", found.c2 ? "yes" : "no"],
  ]);
}

export function defineAnalyze(parent: Command, cli: Cli): void {
  addExamples(parent.command("analyze"), "drive analyze /dev/sr0")
    .description("measure how a drive reads audio: speed, seeks, cache and jitter")
    .argument("[drive]", DRIVE_HELP)
    .option("--json", "print JSON")
    .action(async (source: string | undefined, options: { readonly json?: boolean }) => {
      await using disc = await openDriveSource(cli, source, { scan: false });
      const found = await analyzeAudioDrive(disc.drive, disc.toc, cli.work);
      cli.report(options, found, () => describe(found));
      if (!found.cacheDefeated) cli.exitStatus = 1;
    });
}
