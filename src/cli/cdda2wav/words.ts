import { usageError } from "../cli.js";

/** Each option: its spellings, with the name that the code uses first; its value, if it takes one; and its help. */
export const OPTIONS = [
  ["help h", "", "show this list"],
  ["version", "", "show the version"],
  ["device dev D", "SOURCE", "a device, an image, sim:IMAGE, or Bus,ID,Lun from -scanbus"],
  ["scanbus", "", "list the drives"],
  ["track t", "N[+N|+max]|all", "the first and last track"],
  ["index i", "N", "start at this index"],
  ["offset o", "SECTORS", "start this much later"],
  ["start-sector", "N", "start at this address"],
  ["duration d", "N[f]", "seconds or frames to record; 0 is the whole track"],
  ["bulk alltracks B", "", "a file for each track"],
  ["no-hidden-track", "", "ignore audio before track 1"],
  ["output-format O", "TYPE", "wav, aiff, aifc, au, sun, cdr or raw"],
  ["divider a", "N", "divide the rate by 1 to 50.5"],
  ["rate r", "HZ", "the nearest rate of -R"],
  ["dump-rates R", "", "list the rates"],
  ["bits-per-sample b", "N", "8, 12 or 16"],
  ["channels c", "1|2|s", "mono, stereo, or swapped"],
  ["mono m", "", "mix the channels"],
  ["stereo s", "", "keep both channels"],
  ["max x", "", "stereo, 16 bits, 44100 Hz"],
  ["cdrom-endianess C", "ORDER", "of the input: little, big, machine or guess"],
  ["output-endianess E", "ORDER", "of the output: little, big or machine"],
  ["deemphasize T", "", "undo pre-emphasis"],
  ["wait w", "", "leave out silence at the start"],
  ["md5 M", "", "give each file's MD5; a count of bytes may follow"],
  ["find-extremes F", "", "show the extreme samples"],
  ["find-mono G", "", "say whether the audio is mono"],
  ["info-only J", "", "only describe the disc"],
  ["no-write N", "", "read, but write no audio"],
  ["no-infofile H", "", "write no .inf, .cddb, .cdindex or .cdtext"],
  ["no-textfile", "", "write no .cdtext"],
  ["no-textdefaults", "", "do not fill a track's empty text from the disc's"],
  ["cuefile", "", "write a cue sheet; needs -t all"],
  ["cddb L", "MODE", "look titles up: 0 asks which, 1 takes the first"],
  ["cddbp-server", "HOST", "the CDDB server"],
  ["cddbp-port", "PORT", "its port"],
  ["verbose-level v", "LIST", "what to show; -vhelp lists the items"],
  ["gui g", "", "lines for a front end"],
  ["quiet q", "", "show only errors"],
  ["paranoia", "", "show reading statistics"],
  ["paraopts", "LIST", "paraopts=help lists them"],
  ["set-overlap P", "SECTORS", "0 reads once, unverified"],
  ["sectors-per-request n", "N", "sectors in one command"],
  ["speed S", "N", "the drive's speed"],
  ["ts", "SIZE", "the largest transfer"],
  ["verbose-scsi V", "", "show each command"],
  ["echo e", "", "play the audio too"],
  ["sound-device", "NAME", "play it there"],
  ["playback-realtime p", "PERCENT", "at this pitch"],
  ["interactive", "", "take commands from standard input"],
  ["out-fd", "N", "send messages to this descriptor"],
  ["audio-fd", "N", "send the audio of - to this descriptor"],
  ["interface I", "NAME", "no effect"],
  ["auxdevice A", "DEVICE", "no effect"],
  ["buffers-in-ring l", "N", "no effect"],
  ["no-fork", "", "no effect"],
  ["silent-scsi Q", "", "no effect"],
  ["scgopts", "LIST", "no effect"],
  ["debug debug-scsi", "N", "no effect"],
  ["kdebug kdebug-scsi kd", "N", "no effect"],
] as const;

type FirstWord<Text> = Text extends `${infer Word} ${string}` ? Word : Text;
export type OptionName = FirstWord<(typeof OPTIONS)[number][0]>;

export interface Words {
  /** In the order given. An option with no value has an empty one. */
  readonly options: readonly (readonly [OptionName, string])[];
  readonly files: readonly string[];
}

/** Longest first, so that `-speed4` is not `-s` with a tail. */
const SPELLINGS = OPTIONS.flatMap(([spellings, value]) =>
  spellings
    .split(" ")
    .map((spelling, _index, [name]) => ({ spelling, name: name as OptionName, takesValue: value !== "" })),
).sort((left, right) => right.spelling.length - left.spelling.length);

function flagsIn(letters: string): [OptionName, string][] | undefined {
  const flags = [...letters].map((letter) =>
    SPELLINGS.find(({ spelling, takesValue }) => spelling === letter && !takesValue),
  );
  return flags.every((flag) => flag !== undefined) ? flags.map(({ name }) => [name, ""]) : undefined;
}

function optionsIn(word: string, rest: string[]): [OptionName, string][] | undefined {
  const text = word.replace(/^--?/, "");
  const exact = text === word ? undefined : SPELLINGS.find(({ spelling }) => spelling === text);
  // The manual gives -M both with and without a count of bytes.
  if (exact?.name === "md5" && /^\d+$/.test(rest[0] ?? "")) return [["md5", rest.shift()!]];
  if (exact && !exact.takesValue) return [[exact.name, ""]];
  const valued =
    exact ??
    SPELLINGS.find(
      ({ spelling, takesValue }) => takesValue && text.startsWith(text === word ? `${spelling}=` : spelling),
    );
  if (!valued) return text === word || text === "" ? undefined : flagsIn(text);
  const value = text.slice(valued.spelling.length).replace(/^=/, "") || rest.shift();
  if (value === undefined) throw usageError(`${word} needs a value.`);
  return [[valued.name, value]];
}

/** Takes `-t 2`, `-t2`, `-track 2`, `--track=2` and `track=2` alike, and flags run together. */
export function splitWords(args: readonly string[]): Words {
  const rest = [...args];
  const options: [OptionName, string][] = [];
  const files: string[] = [];
  for (let word = rest.shift(); word !== undefined && word !== "--"; word = rest.shift()) {
    const found = optionsIn(word, rest);
    if (!found && /^-./.test(word)) throw usageError(`${word} is not an option.`, "-help lists them.");
    if (found) options.push(...found);
    else files.push(word);
  }
  return { options, files: [...files, ...rest] };
}
