import { checkInteger } from "../../protocol/index.js";
import { type AbortOptions, type Closable, closable } from "../core/index.js";
import type { Disc, Lba } from "../disc/index.js";
import type { BramEntry } from "../pce/index.js";
import { ask, badReply, type Channel } from "./channel.js";
import { type BramListing, type SaveName, SECTOR_FORMS } from "./messages.js";

/** A backup RAM behind a bridge: `BackupRam`'s calls, made asynchronous. @public */
export interface RemoteBackupRam extends Closable {
  /** The saves, and the room that is left. */
  list(options?: AbortOptions): Promise<BramListing>;
  /** A save's data, once its checksum has passed. */
  read(save: string | { readonly name: string; readonly id?: number }, options?: AbortOptions): Promise<Uint8Array>;
  /** Creates a save, or replaces all of its data. */
  write(
    save: string | { readonly name: string; readonly id?: number },
    data: Uint8Array,
    options?: AbortOptions,
  ): Promise<BramEntry>;
  /** Removes a save, and gives its entry as it was. */
  delete(save: string | { readonly name: string; readonly id?: number }, options?: AbortOptions): Promise<BramEntry>;
}

const MOST_SECTORS_A_READ = 900_000;

export async function remoteDisc(channel: Channel, { signal }: AbortOptions): Promise<Disc> {
  const { name, format, toc } = await ask(channel, "Disc/GetToc", {}, { signal });
  if (!toc?.tracks.length) throw badReply(channel, "a disc with no tracks");
  const reader =
    (form: number) =>
    async (start: Lba, count: number, { signal }: AbortOptions = {}): Promise<Uint8Array> => {
      const bytes = new Uint8Array(
        checkInteger("A count of sectors", count, 0, MOST_SECTORS_A_READ) * SECTOR_FORMS[form]![1],
      );
      let filled = 0;
      for await (const { data } of channel.stream("Disc/ReadSectors", { start, count, form }, signal)) {
        if (filled + data.length <= bytes.length) bytes.set(data, filled);
        filled += data.length;
      }
      if (filled !== bytes.length) throw badReply(channel, `${filled} bytes in place of ${bytes.length}`);
      return bytes;
    };
  return {
    ...closable(channel.close),
    name,
    format,
    toc,
    readRaw: reader(0),
    readData: reader(1),
    readSubcodeQ: reader(2),
    readText: async (textOptions) => (await ask(channel, "Disc/GetText", {}, textOptions)).blocks,
  };
}

export async function remoteBackupRam(channel: Channel, { signal }: AbortOptions): Promise<RemoteBackupRam> {
  const named = (save: string | SaveName): SaveName => (typeof save === "string" ? { name: save } : save);
  await ask(channel, "BackupRam/List", {}, { signal });
  return {
    ...closable(channel.close),
    list: (listOptions) => ask(channel, "BackupRam/List", {}, listOptions),
    read: async (save, readOptions) => (await ask(channel, "BackupRam/Read", named(save), readOptions)).data,
    write: (save, data, writeOptions) => ask(channel, "BackupRam/Write", { save: named(save), data }, writeOptions),
    delete: (save, deleteOptions) => ask(channel, "BackupRam/Delete", named(save), deleteOptions),
  };
}
