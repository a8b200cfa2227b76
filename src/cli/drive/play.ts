import { type Command, Option } from "commander";
import { DiscwireError } from "../../../protocol/index.js";
import type { PlayPosition } from "../../../protocol/mmc/index.js";
import { SECTORS_PER_SECOND, type Toc, type Track } from "../../disc/index.js";
import type { Drive } from "../../drive/index.js";
import { integerArgument } from "../arguments.js";
import { type Cli, usageError } from "../cli.js";
import { formatDuration } from "../format.js";
import { DRIVE_HELP, openCliDrive } from "./source.js";

interface PlayOptions {
  readonly track?: number;
  readonly to?: number;
  readonly volume?: number;
  readonly pause?: boolean;
  readonly resume?: boolean;
  readonly stop?: boolean;
  readonly status?: boolean;
  readonly wait?: boolean;
  readonly json?: boolean;
}

const POLL_MS = 500;
const ACTIONS = {
  pause: "pause what is playing",
  resume: "go on after a pause",
  stop: "stop playing",
  status: "only show the position (or, with --volume, only set that)",
} as const;

/** From the first wanted track to the last, or to where the audio ends. */
function chooseTracks({ tracks }: Toc, { track, to }: PlayOptions): [first: Track, last: Track] {
  const audio = tracks.filter(({ type }) => type === "audio");
  if (audio[0] === undefined) throw new DiscwireError("no-audio", "The disc has no audio tracks.");
  const pick = (number: number): Track => {
    const found = audio.find((candidate) => candidate.number === number);
    if (found) return found;
    throw new DiscwireError("track-missing", `The disc has no audio track ${number}.`, {
      hint: `Its audio tracks are ${audio.map((each) => each.number).join(", ")}.`,
    });
  };
  const first = pick(track ?? audio[0].number);
  const later = tracks.slice(tracks.indexOf(first));
  const end = later.findIndex(({ type, session }) => type !== "audio" || session !== first.session);
  const run = end < 0 ? later : later.slice(0, end);
  if (to === undefined) return [first, run.at(-1)!];
  if (run.includes(pick(to))) return [first, pick(to)];
  throw usageError(`Tracks ${first.number} to ${to} are not one stretch of audio.`);
}

function describe({ state, track, index, relative }: PlayPosition): string {
  if (state !== "playing" && state !== "paused") return state === "failed" ? "Playing failed." : "Not playing.";
  const time = `${relative < 0 ? "-" : ""}${formatDuration(Math.abs(relative) / SECTORS_PER_SECOND)}`;
  return `${state === "playing" ? "Playing" : "Paused in"} track ${track}, index ${index}, at ${time}.`;
}

async function follow(drive: Drive, cli: Cli): Promise<PlayPosition> {
  try {
    for (;;) {
      const position = await drive.audio.position(cli.work);
      if (position.state !== "playing") return position;
      cli.progressLine.draw(describe(position));
      await drive.clock.sleep(POLL_MS, cli.signal);
    }
  } finally {
    if (cli.signal.aborted) await drive.audio.stop();
  }
}

async function play(cli: Cli, source: string | undefined, options: PlayOptions): Promise<void> {
  await using drive = await openCliDrive(cli, source);
  const { audio } = drive;
  if (options.volume !== undefined) await audio.setVolume(options.volume, cli.work);
  if (options.pause) await audio.pause(cli.work);
  else if (options.resume) await audio.resume(cli.work);
  else if (options.stop) await audio.stop(cli.work);
  else if (!options.status) {
    // An opened disc knows where the pregap of a data track begins, which must not be played.
    const [first, last] = chooseTracks((await drive.openDisc(cli.work)).toc, options);
    await audio.play(first.start, last.start + last.sectors - first.start, cli.work);
  }
  const position = options.wait ? await follow(drive, cli) : await audio.position(cli.work);
  if (position.state === "failed") cli.exitStatus = 1;
  cli.report(options, position, () => [describe(position)]);
}

export function definePlay(parent: Command, cli: Cli): void {
  const command = parent
    .command("play")
    .description("play audio through the drive's own headphone or analogue socket")
    .argument("[drive]", DRIVE_HELP)
    .option("--track <number>", "start at this track", integerArgument(1, 99))
    .option("--to <number>", "stop after this track", integerArgument(1, 99))
    .option("--volume <level>", "0 to 255", integerArgument(0, 255))
    .option("--wait", "show the position until the end; Ctrl-C stops the playing")
    .option("--json", "print JSON")
    .action((source: string | undefined, options: PlayOptions) => play(cli, source, options));
  for (const [name, help] of Object.entries(ACTIONS)) {
    const others = Object.keys(ACTIONS).filter((other) => other !== name);
    command.addOption(new Option(`--${name}`, help).conflicts([...others, "track", "to"]));
  }
}
