import { endianness } from "node:os";
import type { SoundFormat } from "../../audio/index.js";
import { LARGEST_OFFSET } from "../../disc/audio/index.js";
import { usageError } from "../cli.js";
import { type GetoptItem, type GetoptOption, getopt } from "../getopt.js";
import { looksLikeSpan } from "./span.js";

const DEFAULT_LOG = "cdparanoia.log";
const MOST_TOC_OFFSET = 450_000;

/** What a cdparanoia command line asks for. */
export interface Settings {
  action?: "help" | "version";
  query?: boolean;
  analyze?: boolean;
  verbosity?: "quiet" | "verbose";
  callbacks?: boolean;
  forceBar?: boolean;
  summaryLog?: string;
  debugLog?: string;
  format: SoundFormat;
  batch?: boolean;
  swapBytes?: boolean;
  sectorsPerRead?: number;
  device?: string;
  cookedDevice?: string;
  genericDevice?: string;
  speed?: number;
  tocOffset: number;
  tocBias?: boolean;
  sampleOffset: number;
  overread?: boolean;
  verify?: boolean;
  retries?: number;
  abortOnSkip?: boolean;
  span?: string;
  outfile?: string;
}

interface ParanoiaOption extends GetoptOption {
  readonly help: string;
  readonly apply: (value: string | undefined) => Partial<Settings>;
}

function integer(text: string | undefined, what: string, least: number, most: number): number {
  const value = /^\s*([+-]?\d+|0x[\da-f]+)\s*$/i.test(text ?? "") ? Number(text) : Number.NaN;
  if (value >= least && value <= most) return value;
  throw usageError(`${what} must be a whole number from ${least} to ${most}, not "${text}".`);
}

function flag(short: string | undefined, long: string, help: string, change: Partial<Settings>): ParanoiaOption {
  return { short, long, help, apply: () => change };
}

function valued(short: string, long: string, help: string, apply: ParanoiaOption["apply"]): ParanoiaOption {
  return { short, long, help, apply, value: "required" };
}

function optional(short: string, long: string, help: string, apply: ParanoiaOption["apply"]): ParanoiaOption {
  return { short, long, help, apply, value: "optional" };
}

/** A number that is checked as the original checks it, and then has no use. */
function unused(what: string, most: number): ParanoiaOption["apply"] {
  return (value) => {
    integer(value, what, 0, most);
    return {};
  };
}

const OPTIONS: readonly ParanoiaOption[] = [
  flag("Q", "query", "print the table of contents", { query: true }),
  flag("A", "analyze-drive", "time the drive and test its cache; implies -vQL", { analyze: true }),
  flag("B", "batch", "a file for each track", { batch: true }),
  flag("w", "output-wav", "write WAV (the default)", { format: "wav" }),
  flag("f", "output-aiff", "write AIFF", { format: "aiff" }),
  flag("a", "output-aifc", "write AIFF-C", { format: "aifc" }),
  flag("p", "output-raw", "write raw samples in this machine's order", {
    format: endianness() === "LE" ? "raw" : "raw-be",
  }),
  flag("r", "output-raw-little-endian", "write raw little-endian samples", { format: "raw" }),
  flag("R", "output-raw-big-endian", "write raw big-endian samples", { format: "raw-be" }),
  valued("d", "force-cdrom-device", "a drive, an image or sim:IMAGE", (device) => ({ device })),
  valued("g", "force-generic-device", "the same as -d", (genericDevice) => ({ genericDevice })),
  valued("k", "force-cooked-device", "the same as -d", (cookedDevice) => ({ cookedDevice })),
  flag("s", "search-for-drive", "no effect: all drives are always searched", {}),
  flag("c", "force-cdrom-little-endian", "the drive's samples are little-endian", { swapBytes: false }),
  flag("C", "force-cdrom-big-endian", "the drive's samples are big-endian", { swapBytes: true }),
  valued("n", "force-default-sectors", "the most sectors in one read", (value) => ({
    sectorsPerRead: integer(value, "The sectors in a read", 1, 100),
  })),
  valued("S", "force-read-speed", "read at this speed", (value) => ({ speed: integer(value, "A speed", -1, 1000) })),
  valued("t", "toc-offset", "add this many sectors to every track's address", (value) => ({
    tocOffset: integer(value, "A TOC offset", -MOST_TOC_OFFSET, MOST_TOC_OFFSET),
  })),
  flag("T", "toc-bias", "take the first track to start at sector 0", { tocBias: true }),
  valued("O", "sample-offset", "the drive's read offset in samples", (value) => ({
    sampleOffset: integer(value, "A sample offset", -LARGEST_OFFSET, LARGEST_OFFSET),
  })),
  flag(undefined, "force-overread", "read beyond the disc's edges for -O", { overread: true }),
  flag(undefined, "force-progress-bar", "draw the bar even without a terminal", { forceBar: true }),
  // The two originals give this letter different meanings, and neither gets in the other's way.
  flag("E", "overread-and-bar", "both of the two above", { overread: true, forceBar: true }),
  optional("z", "never-skip", "retry for ever, or this many times without progress", (value) => ({
    retries: value === undefined ? Infinity : integer(value.replace(/^=/, ""), "The retries", 0, 2 ** 31),
  })),
  flag("Z", "disable-paranoia", "read once and check nothing", { verify: false }),
  flag("Y", "disable-extra-paranoia", "no effect: reads are fully checked", {}),
  flag("X", "abort-on-skip", "give up a track that has unconfirmed samples", { abortOnSkip: true }),
  flag("v", "verbose", "say more", { verbosity: "verbose" }),
  flag("q", "quiet", "say nothing while reading", { verbosity: "quiet" }),
  flag("e", "stderr-progress", "print progress lines for front ends", { callbacks: true }),
  optional("l", "log-summary", `save a summary, by default in ${DEFAULT_LOG}`, (file) => ({
    summaryLog: file ?? DEFAULT_LOG,
  })),
  optional("L", "log-debug", `save every event, by default in ${DEFAULT_LOG}`, (file) => ({
    debugLog: file ?? DEFAULT_LOG,
  })),
  valued("o", "force-search-overlap", "no effect", unused("The search overlap", 75)),
  valued("x", "test-flags", "no effect", unused("A mask of test flags", 2 ** 31)),
  valued("i", "output-info", "no effect", () => ({})),
  flag("W", "disable-scratch-repair", "no effect", {}),
  flag(undefined, "disable-fragmentation", "no effect", {}),
  flag("V", "version", "print the version", { action: "version" }),
  flag("h", "help", "print this", { action: "help" }),
];

/** cd-paranoia's logs take their name as the next word, where cdparanoia expects the span; the word's shape decides. */
function withLogNames(items: readonly GetoptItem[]): GetoptItem[] {
  const joined: GetoptItem[] = [];
  for (const item of items) {
    const last = joined.at(-1);
    const wantsName = last?.name?.startsWith("log-") && last.value === undefined && joined.every(({ name }) => name);
    if (last && wantsName && !item.name && !looksLikeSpan(item.value!))
      joined.splice(-1, 1, { ...last, value: item.value });
    else joined.push(item);
  }
  return joined;
}

export function parseSettings(args: readonly string[]): Settings {
  const settings: Settings = { format: "wav", tocOffset: 0, sampleOffset: 0 };
  const operands: string[] = [];
  for (const { name, value } of withLogNames(getopt(args, OPTIONS))) {
    if (name) Object.assign(settings, OPTIONS.find(({ long }) => long === name)!.apply(value));
    else operands.push(value!);
  }
  const { device, cookedDevice, genericDevice, analyze, debugLog = DEFAULT_LOG } = settings;
  if (cookedDevice && (device || genericDevice)) throw usageError("-k option incompatible with -d and -g");
  if (operands.length > 2) throw usageError(`There is one span and one output file, so "${operands[2]}" is too many.`);
  return {
    ...settings,
    ...(analyze && { query: true, verbosity: "verbose", debugLog }),
    device: genericDevice ?? device ?? cookedDevice,
    span: operands[0],
    outfile: operands[1],
  };
}

export function usageLines(): string[] {
  const spelling = ({ short, long, value }: GetoptOption): string =>
    `${short ? `-${short}` : "  "} --${long}${value === "required" ? " X" : value ? "[=X]" : ""}`;
  return [
    "USAGE:",
    "  discwire cdparanoia [options] <span> [outfile]",
    "  discwire cdparanoia -B -O 6      (every track to a file of its own, with a read offset of 6)",
    "",
    "OPTIONS:",
    ...OPTIONS.map((option) => `  ${spelling(option).padEnd(32)}: ${option.help}`),
    "",
    "SPAN:",
    "  2            track 2             2-4    tracks 2 to 4",
    "  2-           from track 2 on     -- -2  up to the end of track 2",
    "  1[0:30.12]   from 30 seconds and 12 sectors into track 1, to its end",
    "  An outfile of - is standard output. With -B the span may be left out.",
  ];
}
