import type { Command } from "commander";
import { type DumpDiscResult, DumpFiles, dumpDisc } from "../../drive/index.node.js";
import { DEFAULT_RETRIES, FASTEST_FACTOR, MOST_RETRIES, unlessRefused } from "../../mmc/index.js";
import { integerArgument } from "../arguments.js";
import { type Cli, usageError } from "../cli.js";
import { openDriveSource } from "../drive/source.js";
import { plural, table } from "../format.js";
import { isDriveSource } from "../source.js";

interface DumpOptions {
  readonly offset?: number;
  readonly overread?: boolean;
  readonly c2: boolean;
  readonly retries: number;
  readonly speed?: number;
  readonly force?: boolean;
  readonly json?: boolean;
}

/** In samples, and far beyond any drive's. */
const LARGEST_OFFSET = 100_000;
const MOST_RANGES_SHOWN = 20;

function describe({ cue, badList, sectors, reread, repaired, bad }: DumpDiscResult): string[] {
  const lines = [
    reread === undefined
      ? `Dumped ${plural(sectors, "sector")} to ${cue}.`
      : `Read ${plural(reread, "sector")} of ${cue} again.`,
    ...(repaired > 0 ? [`Repaired ${plural(repaired, "sector")}.`] : []),
  ];
  if (bad.length === 0) return [...lines, "No sector is bad."];
  const total = bad.reduce((sum, { count }) => sum + count, 0);
  return [
    ...lines,
    `${plural(total, "sector")} stayed bad:`,
    ...table([
      ["First", "Count", "Flaw"],
      ...bad.slice(0, MOST_RANGES_SHOWN).map(({ start, count, flaw }) => [start, count, flaw]),
    ]),
    `All are listed in ${badList}. Clean the disc or take another drive, and run this again to read only those.`,
  ];
}

async function dump(cli: Cli, source: string, out: string, options: DumpOptions): Promise<void> {
  if (!/\.cue$/i.test(out)) throw usageError(`${out} must end in .cue.`, "The .bin is written beside it.");
  const { offset, overread, c2, retries, force, speed } = options;
  // A name that is taken is refused before the scan.
  await new DumpFiles(cli.path(out)).earlierRun({ force });
  await using disc = await openDriveSource(cli, (await isDriveSource(cli, source)) ? source : `sim:${source}`);
  if (speed !== undefined && !(await unlessRefused(disc.drive.setSpeed(speed, cli.work).then(() => true)))) {
    cli.warn(`The speed of ${disc.name} could not be set.`);
  }
  const result = await dumpDisc(disc, cli.path(out), { ...cli.work, offset, overread, c2, retries, force });
  cli.report(options, result, () => describe(result));
  if (result.bad.length > 0) cli.exitStatus = 1;
}

export function define(parent: Command, cli: Cli): void {
  parent
    .command("dump")
    .description("copy a whole disc to BIN/CUE, checking every sector; run it again to mend what stayed bad")
    .argument("<source>", "a device, a drive letter or sim:IMAGE")
    .argument("<out.cue>", "the sheet; the .bin is written beside it")
    .option("--offset <samples>", "the drive's read offset for audio", integerArgument(-LARGEST_OFFSET, LARGEST_OFFSET))
    .option("--overread", "read audio that the offset puts beyond the disc's edges, instead of using silence")
    .option("--no-c2", "do not ask for C2 error pointers with audio")
    .option(
      "--retries <count>",
      "how often a bad sector is read again",
      integerArgument(0, MOST_RETRIES),
      DEFAULT_RETRIES,
    )
    .option("--speed <factor>", "the read speed to ask for", integerArgument(1, FASTEST_FACTOR))
    .option("-f, --force", "start from the beginning and replace the files")
    .option("--json", "print JSON")
    .action((source: string, out: string, options: DumpOptions) => dump(cli, source, out, options));
}
