import type { Command } from "commander";
import { MOST_RETRIES, SALVAGE_RETRIES } from "../../drive/index.js";
import { type DumpDiscResult, dumpDisc } from "../../drive/index.node.js";
import { FASTEST_FACTOR } from "../../mmc/index.js";
import { integerArgument } from "../arguments.js";
import { type Cli, usageError } from "../cli.js";
import { openCliDrive } from "../drive/source.js";
import { addExamples } from "../examples.js";
import { plural, table } from "../format.js";
import { isDriveSource } from "../source.js";

interface DumpOptions {
  readonly offset?: number;
  readonly overread?: boolean;
  readonly c2: boolean;
  readonly retries: number;
  readonly speed?: number;
  readonly zstd?: boolean;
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
  const isChd = /\.chd$/i.test(out);
  if (!isChd && !/\.cue$/i.test(out))
    throw usageError(`${out} must end in .cue or .chd.`, "A .cue gets its .bin beside it.");
  const { offset, overread, c2, retries, speed, zstd } = options;
  if (zstd && !isChd) throw usageError("--zstd is for a .chd.");
  await using drive = await openCliDrive(cli, (await isDriveSource(cli, source)) ? source : `sim:${source}`);
  const result = await dumpDisc(drive, cli.path(out), {
    ...cli.writing(options),
    offset,
    overread,
    c2,
    retries,
    speed,
    zstd,
  });
  cli.report(options, result, () => [
    ...describe(result),
    ...(isChd && !result.sha1 ? [`${out} will be written once no sector is bad, since a CHD cannot mark them.`] : []),
  ]);
  if (result.bad.length > 0) cli.exitStatus = 1;
}

export function define(parent: Command, cli: Cli): void {
  addExamples(parent.command("dump"), "disc dump /dev/sr0 dumps/game.cue --offset 6")
    .description("copy a whole disc to BIN/CUE or CHD, checking every sector; run it again to mend what stayed bad")
    .argument("<source>", "a device, a drive letter or sim:IMAGE")
    .argument("<output>", "a .chd, or a .cue, which gets its .bin beside it")
    .option("--offset <samples>", "correct audio by this read offset", integerArgument(-LARGEST_OFFSET, LARGEST_OFFSET))
    .option("--overread", "read audio that the offset puts beyond the disc's edges, instead of using silence")
    .option("--no-c2", "do not ask for C2 error pointers with audio")
    .option(
      "--retries <count>",
      "give up after this many rounds of re-reading that bring no progress",
      integerArgument(0, MOST_RETRIES),
      SALVAGE_RETRIES,
    )
    .option("--speed <factor>", "ask the drive for this read speed", integerArgument(1, FASTEST_FACTOR))
    .option("--zstd", "pack a CHD with Zstandard, which unpacks quickly but needs a reader from 2024 or later")
    .option("-f, --force", "make a new dump and replace the files, instead of mending them")
    .option("--json", "print JSON")
    .action((source: string, out: string, options: DumpOptions) => dump(cli, source, out, options));
}
