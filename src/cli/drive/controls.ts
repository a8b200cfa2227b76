import type { Command } from "commander";
import type { Drive } from "../../drive/index.js";
import { FASTEST_FACTOR, unlessRefused } from "../../mmc/index.js";
import { type Cli, usageError } from "../cli.js";
import { addExamples } from "../examples.js";
import { formatSpeed } from "./info.js";
import { DRIVE_HELP, openCliDrive } from "./source.js";

/** What a user would mean as a speed rather than as a drive. */
const SPEED_LIKE = /^([\d.]+x?|max)$/i;

function parseSpeed(text: string): number | "max" {
  if (text.toLowerCase() === "max") return "max";
  const factor = Number(text.replace(/x$/i, ""));
  if (Number.isInteger(factor) && factor >= 1 && factor <= FASTEST_FACTOR) return factor;
  throw usageError(`A speed is a whole number from 1 to ${FASTEST_FACTOR}, or max, not ${text}.`);
}

async function speed(
  cli: Cli,
  words: readonly (string | undefined)[],
  options: { readonly json?: boolean },
): Promise<void> {
  const [first, second] = words;
  const [source, wanted] = first !== undefined && SPEED_LIKE.test(first) ? [second, first] : [first, second];
  const requested = wanted === undefined ? undefined : parseSpeed(wanted);
  await using drive = await openCliDrive(cli, source);
  if (requested !== undefined) await drive.setSpeed(requested, cli.work);
  const { currentReadSpeed, maxReadSpeed } = (await unlessRefused(drive.capabilities(cli.work))) ?? {};
  cli.report(options, { name: drive.name, requested, currentReadSpeed, maxReadSpeed }, () => [
    `Speed: ${formatSpeed(currentReadSpeed) ?? "the drive does not say"}`,
    ...(maxReadSpeed ? [`Top speed: ${formatSpeed(maxReadSpeed)}`] : []),
  ]);
}

export function defineControls(parent: Command, cli: Cli): void {
  const trayCommand = (name: string, description: string, act: (drive: Drive) => Promise<void>): Command =>
    addExamples(parent.command(name), `drive ${name} /dev/sr0`)
      .description(description)
      .argument("[drive]", DRIVE_HELP)
      .action(async (source: string | undefined) => {
        await using drive = await openCliDrive(cli, source);
        await act(drive);
      });
  trayCommand("eject", "unlock the tray and open it", (drive) => drive.eject(cli.work));
  trayCommand("close", "close the tray", (drive) => drive.closeTray(cli.work));
  trayCommand("lock", "disable the eject button", (drive) => drive.lockTray(true, cli.work));
  trayCommand("unlock", "enable the eject button", (drive) => drive.lockTray(false, cli.work));
  addExamples(parent.command("speed"), "drive speed /dev/sr0 8")
    .description("show or set the read speed")
    .argument("[drive]", DRIVE_HELP)
    .argument("[speed]", "a factor such as 8, or max")
    .option("--json", "print JSON")
    .action((first: string | undefined, second: string | undefined, options: { readonly json?: boolean }) =>
      speed(cli, [first, second], options),
    );
}
