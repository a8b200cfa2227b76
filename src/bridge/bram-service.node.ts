import { JobQueue } from "../core/index.js";
import type { BackupRam } from "../pce/index.js";
import { editPceSaveFile, readPceSaveFile } from "../pce/index.node.js";
import type { Handlers } from "./handlers.js";

/** A client may write a save every few seconds, so only the oldest backups and this many of the newest are kept. */
const RECENT_BACKUPS = 8;

/** A file is read anew for each call, since an emulator may be changing it, and edited with a backup. */
export function backupRamService(source: BackupRam | string): Handlers {
  const jobs = new JobQueue();
  const read = async (): Promise<BackupRam> =>
    typeof source === "string" ? (await readPceSaveFile(source)).ram : source;
  const edit = <Result>(change: (ram: BackupRam) => Result, signal: AbortSignal): Promise<Result> =>
    jobs.run(
      async () =>
        typeof source === "string"
          ? (await editPceSaveFile(source, ({ ram }) => change(ram), { signal, recentBackups: RECENT_BACKUPS })).result
          : change(source),
      signal,
    );
  return {
    async "BackupRam/List"(_request, { send }): Promise<void> {
      const ram = await read();
      await send({ capacity: ram.capacity, free: ram.free, entries: ram.list() });
    },
    "BackupRam/Read": async (save, { send }) => send({ data: (await read()).read(save) }),
    async "BackupRam/Write"({ save = { name: "" }, data }, { signal, send, checkWritable }): Promise<void> {
      checkWritable("Writing a save");
      await send(await edit((ram) => ram.write(save, data), signal));
    },
    async "BackupRam/Delete"(save, { signal, send, checkWritable }): Promise<void> {
      checkWritable("Deleting a save");
      await send(await edit((ram) => ram.delete(save), signal));
    },
  };
}
