import { type Command, Option } from "commander";
import { isDiscwireError } from "../../protocol/error.js";
import type { Disc } from "../disc/disc.js";
import type { Cli } from "./cli.js";
import { isDriveSource, openDriveSource } from "./drive/source.js";
import { after, bridgeOptions } from "./remote.js";

export const SOURCE_HELP = "an image, a device, a drive letter, sim:IMAGE, grpc:HOST:PORT or replay:FILE";

/** What {@link addSourceOptions} parses to. */
export interface SourceOptions {
  readonly encoding?: string;
  readonly audioByteOrder?: "little" | "big";
  readonly insertPregaps?: boolean;
  readonly ignoreEdc?: boolean;
  readonly followLinks?: boolean;
  /** Not an option of the command line: `false` saves a drive the seeks that find pregaps and indexes. */
  readonly scan?: boolean;
}

/** Adds the options that every command which reads an image has. */
export function addSourceOptions(command: Command): Command {
  const byteOrder = new Option("--audio-byte-order <order>", "of headerless audio, where the sheet is wrong");
  return command
    .option("--encoding <name>", "code page of a sheet that is not Unicode, such as windows-1251")
    .addOption(byteOrder.choices(["little", "big"]))
    .option("--insert-pregaps", "add the 2-second audio pregaps that an old BIN/CUE dump lost")
    .option("--ignore-edc", "take data as stored, for a patched image")
    .option("--follow-links", "let a sheet use symbolic links that lead out of its folder");
}

/** The disc in an image or a drive, as the command line names it. */
export async function openSource(cli: Cli, source: string, options: SourceOptions = {}): Promise<Disc> {
  const { encoding, audioByteOrder, insertPregaps, ignoreEdc, followLinks, scan } = options;
  const image = { encoding, audioByteOrder, insertPregaps, ignoreEdc, followLinks };
  if (await isDriveSource(cli, source)) {
    return openDriveSource(cli, source, { ...image, scan }).catch(async (error: unknown) => {
      // A bridge that has no drive may still have an image.
      const address = after("grpc", source);
      if (address === undefined || !isDiscwireError(error, "device-missing")) throw error;
      return (await import("../bridge/index.node.js")).openRemoteDisc(address, await bridgeOptions(cli));
    });
  }
  const { openDiscFile } = await import("../disc/images/open.node.js");
  return openDiscFile(cli.path(source), { ...image, ...cli.work });
}
