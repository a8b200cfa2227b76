import { dirname, posix } from "node:path";
import {
  MOST_FILE_BYTES,
  NVRAM,
  type NvramFile,
  type NvramSpace,
  type Player,
  type PlayerFile,
  spaceIfKnown,
} from "../../cdi/index.js";
import { keepReplacedFiles } from "../../cdi/index.node.js";
import { readSmallFile } from "../../core/index.node.js";
import type { Cli } from "../cli.js";

/** A whole disc file may be larger than one call reads. */
export async function* fileParts(cli: Cli, player: Player, path: string): AsyncGenerator<Uint8Array> {
  for (let offset = 0; ; offset += MOST_FILE_BYTES) {
    const part = await player.readFile(path, { ...cli.work, offset, length: MOST_FILE_BYTES });
    yield part;
    if (part.length < MOST_FILE_BYTES) return;
  }
}

export async function listWithSpace(
  cli: Cli,
  player: Player,
  path: string,
): Promise<{ files: PlayerFile[]; space?: NvramSpace }> {
  const files = await player.listFiles(path, cli.work);
  const isNvram = path.toLowerCase().replace(/\/+$/, "") === NVRAM;
  return { files, space: isNvram ? await spaceIfKnown(player.nvramSpace(cli.work)) : undefined };
}

export async function keepOnHost(cli: Cli, beside: string, files: readonly NvramFile[]): Promise<string> {
  const folder = await keepReplacedFiles(dirname(beside), files);
  cli.note(`What is replaced is kept in ${folder}; \`discwire cdi restore --force\` puts it back.`);
  return folder;
}

export function loadFileToPut(path: string): Promise<Uint8Array> {
  return readSmallFile(path, MOST_FILE_BYTES, "a file for a player");
}

/** Gives the folder in which a replaced file was kept. */
export async function putFile(
  cli: Cli,
  player: Player,
  { from, to, bytes, force }: { from: string; to: string; bytes: Uint8Array; force: boolean | undefined },
): Promise<string | undefined> {
  let kept: string | undefined;
  await player.writeFile(to, bytes, {
    ...cli.work,
    force,
    async keepOld(old: Uint8Array): Promise<void> {
      kept = await keepOnHost(cli, from, [{ name: posix.basename(to), bytes: old }]);
    },
  });
  return kept;
}
