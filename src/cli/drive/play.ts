import { type Command, Option } from "commander";
import type { PlayPosition } from "../../../protocol/mmc/index.js";
import { SECTORS_PER_SECOND } from "../../disc/index.js";
import { followPlay, playTracks } from "../../drive/index.js";
import { integerArgument } from "../arguments.js";
import type { Cli } from "../cli.js";
import { addExamples } from "../examples.js";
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

const ACTIONS = {
  pause: "pause what is playing",
  resume: "go on after a pause",
  stop: "stop playing",
  status: "only show the position (or, with --volume, only set that)",
} as const;

function describe({ state, track, index, relative }: PlayPosition): string {
  if (state !== "playing" && state !== "paused") return state === "failed" ? "Playing failed." : "Not playing.";
  const time = `${relative < 0 ? "-" : ""}${formatDuration(Math.abs(relative) / SECTORS_PER_SECOND)}`;
  return `${state === "playing" ? "Playing" : "Paused in"} track ${track}, index ${index}, at ${time}.`;
}

async function play(cli: Cli, source: string | undefined, options: PlayOptions): Promise<void> {
  await using drive = await openCliDrive(cli, source);
  const { audio } = drive;
  if (options.volume !== undefined) await audio.setVolume(options.volume, cli.work);
  if (options.pause) await audio.pause(cli.work);
  else if (options.resume) await audio.resume(cli.work);
  else if (options.stop) await audio.stop(cli.work);
  else if (!options.status) await playTracks(drive, { ...cli.work, from: options.track, to: options.to });
  const onPosition = (position: PlayPosition): void => cli.progressLine.draw(describe(position));
  const position = options.wait
    ? await followPlay(drive, { signal: cli.signal, onPosition })
    : await audio.position(cli.work);
  if (position.state === "failed") cli.exitStatus = 1;
  cli.report(options, position, () => [describe(position)]);
}

export function definePlay(parent: Command, cli: Cli): void {
  const command = addExamples(parent.command("play"), "drive play --track 2 --wait")
    .description("play audio through the drive's own headphone or analogue socket")
    .argument("[drive]", DRIVE_HELP)
    .option("--track <number>", "start at this track", integerArgument(1, 99))
    .option("--to <number>", "stop after this track", integerArgument(1, 99))
    .option("--volume <level>", "set the volume, from 0 to 255", integerArgument(0, 255))
    .option("--wait", "show the position until the end; Ctrl-C stops the playing")
    .option("--json", "print JSON")
    .action((source: string | undefined, options: PlayOptions) => play(cli, source, options));
  for (const [name, help] of Object.entries(ACTIONS)) {
    const others = Object.keys(ACTIONS).filter((other) => other !== name);
    command.addOption(new Option(`--${name}`, help).conflicts([...others, "track", "to"]));
  }
}
