import { type Command, InvalidArgumentError, Option } from "commander";
import { type RipLookupOptions, SOUND_FORMATS, type SoundFormat, type TitleService } from "../../audio/index.js";
import { LARGEST_OFFSET } from "../../disc/audio/index.js";
import { integerArgument, secondsArgument } from "../arguments.js";
import type { Cli } from "../cli.js";
import { addSourceOptions, type SourceOptions } from "../source.js";

const SERVICES: readonly string[] = ["musicbrainz", "gnudb", "accuraterip", "ctdb"];

export interface LookupFlags {
  readonly lookup?: readonly string[];
  readonly contact?: string;
  readonly gnudbServer?: string;
  readonly musicbrainzServer?: string;
  readonly accurateripServer?: string;
  readonly ctdbServer?: string;
  readonly lookupTimeout?: number;
}

export interface RipFlags extends SourceOptions, LookupFlags {
  readonly out: string;
  readonly format: SoundFormat;
  readonly tracks?: readonly number[];
  readonly single?: boolean;
  readonly hidden: boolean;
  readonly name?: string;
  readonly offset?: number | "auto";
  readonly overread?: boolean;
  readonly retries?: number;
  readonly c2: boolean;
  readonly cacheSectors?: number;
  readonly speed?: number;
  readonly match?: number;
  readonly repair: boolean;
  readonly list?: boolean;
  readonly detectOffset?: boolean;
  readonly force?: boolean;
  readonly json?: boolean;
}

function trackList(text: string): number[] {
  return text.split(",").flatMap((part) => {
    const [, first, last = first] = /^\s*(\d{1,2})(?:-(\d{1,2}))?\s*$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last))) throw new InvalidArgumentError("It must be a list such as 1,3-5.");
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, step) => Number(first) + step);
  });
}

function serviceList(text: string, earlier: readonly string[] = []): string[] {
  const names = text.toLowerCase().split(/\s*,\s*/);
  if (names.every((name) => SERVICES.includes(name))) return [...new Set([...earlier, ...names])];
  throw new InvalidArgumentError(`It must be a list of ${SERVICES.join(", ")}.`);
}

export function offsetArgument(text: string): number | "auto" {
  return text === "auto" ? text : integerArgument(-LARGEST_OFFSET, LARGEST_OFFSET)(text);
}

export function addRipOptions(command: Command): Command {
  const format = new Option("--format <format>", "the format of the sound files").choices(SOUND_FORMATS).default("wav");
  command
    .option("-o, --out <folder>", "the folder that the files go into", ".")
    .addOption(format)
    .option(
      "-t, --tracks <list>",
      "rip only these tracks, such as 1,3-5; 0 is audio hidden before the first track",
      trackList,
    )
    .addOption(new Option("--single", "write one file for the whole disc").conflicts("name"))
    .option("--name <template>", "name each track's file from {number} {title} {artist} {album} {disc}")
    .option("--no-hidden", "leave out audio hidden before the first track")
    .option("--offset <samples>", "the drive's read offset, or auto (default: $DISCWIRE_OFFSET, or 0)", offsetArgument)
    .option("--overread", "read beyond the disc's edges instead of using silence there")
    .option(
      "--retries <n>",
      "give up after this many re-reads that bring no progress (default: 20)",
      integerArgument(0, 100_000),
    )
    .option("--no-c2", "do not ask the drive for error pointers")
    .option("--cache-sectors <count>", "read this much elsewhere before each re-read", integerArgument(0, 100_000))
    .option("--speed <factor>", "ask the drive to read this fast", integerArgument(1, 100))
    .option("--no-scan", "do not search the subcode for pregaps, indexes, ISRCs and pre-emphasis")
    .option("--lookup <services>", `ask these services over the network: ${SERVICES.join(", ")}`, serviceList)
    .option("--match <number>", "take the titles from this one of several albums", integerArgument(1, 1000))
    .option("--contact <address>", "your e-mail address, for MusicBrainz and gnudb (default: $DISCWIRE_CONTACT)")
    .option("--musicbrainz-server <url>", "ask this MusicBrainz server (default: $DISCWIRE_MUSICBRAINZ_SERVER)")
    .option("--gnudb-server <url>", "ask this CDDB server, by http, https or cddbp (default: $DISCWIRE_GNUDB_SERVER)")
    .option("--accuraterip-server <url>", "ask this AccurateRip server (default: $DISCWIRE_ACCURATERIP_SERVER)")
    .option("--ctdb-server <url>", "ask this CUETools database (default: $DISCWIRE_CTDB_SERVER)")
    .option("--no-repair", "only compare with CTDB, and repair nothing from its parity")
    .option("--lookup-timeout <seconds>", "give up on a request after this long (default: 15)", secondsArgument)
    .option("--list", "show the disc's ids and titles, and rip nothing")
    .addOption(
      new Option("--detect-offset", "find the read offset with AccurateRip, and rip nothing").conflicts("list"),
    )
    .option("-f, --force", "replace an earlier rip, with all of its tracks")
    .option("--json", "print the result as JSON");
  return addSourceOptions(command);
}

/** The look-ups that the flags ask for, with the environment filling in addresses. */
export function lookupOptionsOf(flags: LookupFlags, { env }: Cli): RipLookupOptions {
  const { lookup = [], lookupTimeout } = flags;
  return {
    titles: lookup.filter((name): name is TitleService => name === "musicbrainz" || name === "gnudb"),
    ctdb: lookup.includes("ctdb"),
    accurateRip: lookup.includes("accuraterip"),
    contact: flags.contact ?? (env.DISCWIRE_CONTACT || undefined),
    timeoutMs: lookupTimeout && Math.ceil(lookupTimeout * 1000),
    servers: {
      gnudb: flags.gnudbServer ?? (env.DISCWIRE_GNUDB_SERVER || undefined),
      musicBrainz: flags.musicbrainzServer ?? (env.DISCWIRE_MUSICBRAINZ_SERVER || undefined),
      accurateRip: flags.accurateripServer ?? (env.DISCWIRE_ACCURATERIP_SERVER || undefined),
      ctdb: flags.ctdbServer ?? (env.DISCWIRE_CTDB_SERVER || undefined),
    },
  };
}
