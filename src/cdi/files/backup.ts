import { DiscwireError, equalBytes, isDiscwireError, messageOf } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import type { Player } from "../player.js";
import { FILE_OVERHEAD_BYTES, fullnessWarning, NVRAM, spaceIfKnown } from "./nvram-space.js";
import { checkNvramName, notEnoughSpace } from "./safe-write.js";

/** One file of a player's NVRAM. */
export interface NvramFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Options of {@link restoreNvram}. */
export interface RestoreNvramOptions extends WorkOptions {
  /** Replace files that differ from the backup's. */
  readonly force?: boolean;
  /** Is given every file that will be replaced, before anything is changed. If it rejects, nothing is. */
  readonly keepOld?: (files: readonly NvramFile[]) => Promise<void>;
}

/** What a restore did with one file. `csd` is skipped, since it describes the player that it came from. */
export interface RestoredFile {
  readonly name: string;
  readonly action: "created" | "replaced" | "unchanged" | "skipped";
}

interface Step extends NvramFile, RestoredFile {
  readonly old?: NvramFile;
  readonly growth: number;
}

/** Every file of the NVRAM, each checked end to end. One that cannot be read is left out with a warning. */
export async function readNvram(
  player: Player,
  options: WorkOptions = {},
): Promise<{ files: NvramFile[]; unreadable: string[] }> {
  const files: NvramFile[] = [];
  const unreadable: string[] = [];
  for (const { name } of await player.listFiles(NVRAM, options)) {
    try {
      files.push({ name, bytes: await player.readFile(`${NVRAM}/${name}`, options) });
    } catch (error) {
      if (!isDiscwireError(error) || !(error.code.startsWith("os9-") || error.code === "bad-path")) throw error;
      unreadable.push(name);
      options.onWarning?.({ code: "file-unreadable", message: `${error.message} It is not in the backup.` });
    }
  }
  return { files, unreadable };
}

async function plan(player: Player, files: readonly NvramFile[], options: WorkOptions): Promise<Step[]> {
  for (const { name } of files) checkNvramName(name);
  if (new Set(files.map(({ name }) => name.toLowerCase())).size < files.length) {
    throw new DiscwireError("backup-invalid", "Two of the files have the same name, and a player ignores case.");
  }
  const present = await player.listFiles(NVRAM, options);
  const steps: Step[] = [];
  for (const file of files) {
    const name = present.find((entry) => entry.name.toLowerCase() === file.name.toLowerCase())?.name;
    if (file.name.toLowerCase() === "csd") {
      steps.push({ ...file, action: "skipped", growth: 0 });
    } else if (name === undefined) {
      steps.push({ ...file, action: "created", growth: file.bytes.length + FILE_OVERHEAD_BYTES });
    } else {
      const bytes = await player.readFile(`${NVRAM}/${name}`, options);
      const action = equalBytes(bytes, file.bytes) ? "unchanged" : "replaced";
      steps.push({ ...file, action, old: { name, bytes }, growth: file.bytes.length - bytes.length });
    }
  }
  return steps;
}

/**
 * Writes files to the NVRAM and reads each back; other files stay. Space and conflicts are checked before anything is
 * changed. After a failure each file is whole, old or new, and running it again finishes the job.
 */
export async function restoreNvram(
  player: Player,
  files: readonly NvramFile[],
  options: RestoreNvramOptions = {},
): Promise<RestoredFile[]> {
  const { signal, onProgress, onWarning } = options;
  const steps = await plan(player, files, { signal, onProgress });
  const replaced = steps.flatMap(({ action, old }) => (action === "replaced" && old ? [old] : []));
  if (replaced.length > 0 && !options.force) {
    const names = replaced.map(({ name }) => name).join(", ");
    throw new DiscwireError("file-exists", `The player has other contents in ${names}. Nothing was changed.`, {
      hint: "Add --force to replace them; the player's copies are kept on this computer first.",
    });
  }
  const growth = steps.reduce((total, step) => total + step.growth, 0);
  const space = await spaceIfKnown(player.nvramSpace({ signal }));
  if (space && growth > space.free) throw notEnoughSpace("The backup", growth, space.free);
  const warning = space && growth > 0 ? fullnessWarning(space, growth) : undefined;
  if (warning) onWarning?.(warning);
  if (replaced.length > 0) await options.keepOld?.(replaced);
  // Files that shrink go first, since the others may need their room.
  const writes = steps.filter(({ action }) => action === "created" || action === "replaced");
  for (const [index, { name, bytes, action }] of writes
    .toSorted((left, right) => left.growth - right.growth)
    .entries()) {
    await player
      .writeFile(`${NVRAM}/${name}`, bytes, { force: action === "replaced", signal, onProgress })
      .catch((cause: unknown) => {
        if (!isDiscwireError(cause)) throw cause;
        const message = `${messageOf(cause)} ${index} of ${writes.length} files had been restored.`;
        throw new DiscwireError(cause.code, message, { hint: cause.hint, details: cause.details, cause });
      });
  }
  return steps.map(({ name, action }) => ({ name, action }));
}
