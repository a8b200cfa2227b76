import { checkInteger, isDiscwireError } from "../../protocol/index.js";
import { ALL_PAGES, buildModeData, Cdb, type ModeData, PageControl, parseModeData } from "../../protocol/mmc/index.js";
import type { AbortOptions } from "../core/index.js";
import type { CommandRunner } from "./command-runner.js";

/** Options of `Drive.modeSense`. @public */
export interface ModeSenseOptions extends AbortOptions {
  /** Which of the page's values; `current` by default. */
  readonly values?: "current" | "changeable" | "default" | "saved";
}

const LONGEST_SHORT_REPLY = 252;

/** ATAPI drives know only the 10-byte commands, and early SCSI drives only the 6-byte ones. */
async function eitherSize<Result>(long: Promise<Result>, short: () => Promise<Result>): Promise<Result> {
  try {
    return await long;
  } catch (error) {
    if (!isDiscwireError(error, "command-unsupported")) throw error;
    return await short();
  }
}

export async function modeSense(
  runner: CommandRunner,
  code: number,
  options: ModeSenseOptions = {},
): Promise<ModeData> {
  checkInteger("A mode page's code", code, 0, ALL_PAGES);
  const control = PageControl[options.values ?? "current"];
  return await eitherSize(
    runner.querySized(
      (length) => Cdb.modeSense10(code, control, length),
      2,
      (reply) => parseModeData(reply, 10, code),
      options,
    ),
    () =>
      runner.query(
        (length) => Cdb.modeSense6(code, control, length),
        LONGEST_SHORT_REPLY,
        (reply) => parseModeData(reply, 6, code),
        options,
      ),
  );
}

export async function modeSelect(runner: CommandRunner, mode: ModeData, options?: AbortOptions): Promise<void> {
  const [long, short] = [buildModeData(mode, 10), buildModeData(mode, 6)];
  checkInteger("The length of a mode page", mode.page.length, 0, 0xff - (short.length - mode.page.length));
  await eitherSize(runner.run({ cdb: Cdb.modeSelect10(long.length), data: long }, options), () =>
    runner.run({ cdb: Cdb.modeSelect6(short.length), data: short }, options),
  );
}
