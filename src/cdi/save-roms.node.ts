import { basename, dirname, join, resolve } from "node:path";
import { DiscwireError } from "../../protocol/index.js";
import { safeFileName } from "../core/index.js";
import { FileSet, type WriteOptions } from "../core/index.node.js";
import type { ReadMemoryOptions, RomDump } from "./dump.js";
import { type Player, type PlayerSource, reach } from "./player.js";
import { dumpResumably, ROMS_JOB } from "./resume.node.js";
import { examineRom, type RomFile, romFileOf } from "./rom-file.js";
import { isTrusted } from "./rom-verdict.js";

/** Options of {@link saveRoms}. @public */
export interface SaveRomsOptions extends ReadMemoryOptions, WriteOptions {
  /** Names or paths to use in place of cdilink's, in address order. */
  readonly names?: readonly string[];
}

/** A ROM that was written to disk. Its size, bytes and hashes are those of the file. @public */
export interface SavedRom extends RomDump, Pick<RomFile, "padding"> {
  /** The file that holds it. */
  readonly path: string;
}

export async function asFile(dump: RomDump): Promise<Omit<SavedRom, "path">> {
  const { bytes, padding } = romFileOf(dump.bytes);
  if (!padding) return dump;
  const { size, crc32, sha1 } = await examineRom(bytes);
  return { ...dump, bytes, size, padding, report: { ...dump.report, size, crc32, sha1 } };
}

/**
 * Dumps a player's ROMs into a folder, which is checked before the player is reached. An interrupted dump leaves only a
 * resume file there, from which the next call goes on. A dump that fails its checks gets `.unverified` added to its name.
 * @public
 */
export async function saveRoms(
  source: PlayerSource,
  folder: string,
  options: SaveRomsOptions = {},
): Promise<SavedRom[]> {
  const { names = [] } = options;
  await using output = await FileSet.open(resolve(folder), ROMS_JOB, options);
  // A name that was given may lead to another folder.
  const outputs = new Map([[output.folder, output]]);
  const claim = async (path: string): Promise<FileSet> => {
    const set = outputs.get(dirname(path)) ?? (await FileSet.open(dirname(path), ROMS_JOB, options));
    outputs.set(dirname(path), set);
    set.claim([basename(path)]);
    return set;
  };
  const givenNames = new Map<number, string | undefined>();
  const pathOf = ({ address, file }: Pick<RomDump, "address" | "file">): string =>
    resolve(folder, givenNames.get(address) ?? safeFileName(file));
  const connect = async (): Promise<Player> => {
    const player = await reach(source);
    const { roms } = await player.inspect(options);
    for (const [index, { address }] of roms.entries()) givenNames.set(address, names[index]);
    if (new Set(roms.map(pathOf)).size < roms.length)
      throw new DiscwireError("usage", "Two ROMs cannot be given the same name.");
    for (const rom of roms) await claim(pathOf(rom));
    return player;
  };
  try {
    const saved: SavedRom[] = [];
    for (const dump of await dumpResumably(output, connect, options)) {
      const file = await asFile(dump);
      const set = await claim(pathOf(dump));
      const name = basename(pathOf(dump));
      const doubtful = `${name}.unverified`;
      set.claim([doubtful], { replace: true });
      if (dump.verified) set.remove(doubtful);
      const chosen = isTrusted(dump, options) ? name : doubtful;
      await set.write(chosen, file.bytes);
      saved.push({ ...file, path: join(set.folder, chosen) });
    }
    // The first set removes the resume file, so it goes last.
    for (const set of [...outputs.values()].reverse()) await set.commit();
    return saved;
  } finally {
    for (const set of outputs.values()) await set.close();
  }
}
