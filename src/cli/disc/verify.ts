import type { Command } from "commander";
import { fileSource } from "../../core/index.node.js";
import {
  type Dat,
  type DatMatch,
  type DiscVerification,
  readDat,
  type SectorFault,
  verifyDisc,
} from "../../disc/index.js";
import type { Cli } from "../cli.js";
import { plural, table } from "../format.js";
import { addSourceOptions, openCliSource, SOURCE_HELP, type SourceOptions } from "../source.js";

const MOST_SHOWN = 20;
const FAULTS: Readonly<Record<SectorFault, string>> = {
  "bad-sync": "has no sync pattern",
  "bad-header": "has the wrong address or mode in its header",
  "bad-edc": "fails its EDC",
  "bad-ecc": "has good data but wrong parity",
};

function datLines({ ok, game, wrongTracks, missingFiles }: DatMatch): string[] {
  if (game === undefined) return ["No track of this disc is in the DAT."];
  if (ok) return [`Every track matches "${game}".`];
  return [
    `The nearest disc in the DAT is "${game}".`,
    ...wrongTracks.map((number) => `Track ${number} does not match.`),
    ...missingFiles.map((name) => `The disc lacks ${name}.`),
  ];
}

function verdictOf({ ok, tracks, container, dat }: DiscVerification): string {
  const bad = tracks.reduce((total, track) => total + track.badSectors, 0);
  if (!ok) return `Not verified${bad > 0 ? `: ${plural(bad, "bad sector")}` : ""}.`;
  const unchecked = tracks.filter((track) => track.checkedSectors === 0);
  if (dat || container.length > 0 || unchecked.length === 0) return "Verified.";
  const which = unchecked.length === tracks.length ? "this image holds" : `${plural(unchecked.length, "track")} had`;
  return `No fault found, but ${which} no check bytes. Add --dat to compare with a known good dump.`;
}

function describe(result: DiscVerification): string[] {
  const { tracks, badSectors, container, dat } = result;
  return [
    ...table([
      ["Track", "Type", "Bytes", "Checked", "Bad", "CRC-32", "SHA-1"],
      ...tracks.map((track) => {
        const { number, type, size, checkedSectors, crc32, sha1 } = track;
        return [number, type, size, checkedSectors, track.badSectors, crc32, sha1];
      }),
    ]),
    "",
    ...badSectors.slice(0, MOST_SHOWN).map(({ address, track, fault, repairable }) => {
      return `Sector ${address} of track ${track} ${FAULTS[fault]}${repairable ? "; convert --repair can mend it" : ""}.`;
    }),
    ...(badSectors.length > MOST_SHOWN ? ["More are listed with --json."] : []),
    ...container.map(({ name, ok }) => `The ${name} is ${ok ? "right" : "wrong"}.`),
    ...(dat ? datLines(dat) : []),
    verdictOf(result),
  ];
}

async function loadDat(cli: Cli, path: string): Promise<Dat> {
  await using source = await fileSource(cli.path(path));
  return await readDat(source, cli.work);
}

export function define(parent: Command, cli: Cli): void {
  const command = parent
    .command("verify")
    .description("check every sector's EDC and parity and a CHD's hashes, and hash each track")
    .argument("<source>", SOURCE_HELP)
    .option("--dat <file>", "compare the tracks with a Redump DAT")
    .option("--json", "print JSON");
  addSourceOptions(command).action(
    async (source: string, options: SourceOptions & { dat?: string; json?: boolean }) => {
      const dat = options.dat === undefined ? undefined : await loadDat(cli, options.dat);
      await using disc = await openCliSource(cli, source, options);
      const result = await verifyDisc(disc, { ...cli.work, dat });
      cli.report(options, result, () => describe(result));
      if (!result.ok) cli.exitStatus = 1;
    },
  );
}
