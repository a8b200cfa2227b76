import { checkInteger, DiscwireError } from "../../protocol/index.js";
import { type AbortOptions, type Closable, closable } from "../core/index.js";
import type { Disc, Lba } from "../disc/index.js";
import type { ScsiResult, ScsiTransport } from "../mmc/index.js";
import type { BramEntry } from "../pce/index.js";
import {
  type BramListing,
  MOST_WAIT_MS,
  type ReplyOf,
  type RequestOf,
  type RpcName,
  type SaveName,
  SECTOR_FORMS,
} from "./messages.js";

/** A connection to a bridge. */
export interface Channel {
  readonly address: string;
  stream<Name extends RpcName>(
    name: Name,
    request: RequestOf<Name>,
    signal?: AbortSignal,
  ): AsyncGenerator<ReplyOf<Name>>;
  close(): void;
}

/** A backup RAM behind a bridge: `BackupRam`'s calls, made asynchronous. */
export interface RemoteBackupRam extends Closable {
  list(options?: AbortOptions): Promise<BramListing>;
  read(save: string | { readonly name: string; readonly id?: number }, options?: AbortOptions): Promise<Uint8Array>;
  write(
    save: string | { readonly name: string; readonly id?: number },
    data: Uint8Array,
    options?: AbortOptions,
  ): Promise<BramEntry>;
  delete(save: string | { readonly name: string; readonly id?: number }, options?: AbortOptions): Promise<BramEntry>;
}

const MOST_SECTORS_A_READ = 900_000;

export function badReply({ address }: Channel, what: string): DiscwireError {
  return new DiscwireError("bridge-failed", `The bridge at ${address} sent ${what}.`);
}

export async function ask<Name extends RpcName>(
  channel: Channel,
  name: Name,
  request: RequestOf<Name>,
  { signal }: AbortOptions = {},
): Promise<ReplyOf<Name>> {
  let last: ReplyOf<Name> | undefined;
  for await (const reply of channel.stream(name, request, signal)) last = reply;
  if (last === undefined) throw badReply(channel, "no reply");
  return last;
}

export async function remoteDisc(channel: Channel, options: AbortOptions): Promise<Disc> {
  const { name, format, toc } = await ask(channel, "Disc/GetToc", {}, options);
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

/** Its clock is the drive's own, as of the last reply, since the secure reader tells a cache by how long a read takes. */
export async function remoteTransport(channel: Channel, options: AbortOptions): Promise<ScsiTransport> {
  const info = await ask(channel, "Drive/GetInfo", {}, options);
  let now = info.clockMs;
  return {
    ...closable(channel.close),
    name: `grpc:${channel.address}`,
    maxTransferBytes: info.maxTransferBytes,
    clock: {
      now: () => now,
      async sleep(ms: number, signal?: AbortSignal): Promise<void> {
        for (let left = ms; left > 0; left -= MOST_WAIT_MS)
          now = (await ask(channel, "Drive/Wait", { ms: Math.min(left, MOST_WAIT_MS) }, { signal })).clockMs;
      },
    },
    async execute(command, executeOptions): Promise<ScsiResult> {
      const { clockMs, ...result } = await ask(channel, "Drive/Execute", command, executeOptions);
      now = clockMs;
      return result;
    },
  };
}

export async function remoteBackupRam(channel: Channel, options: AbortOptions): Promise<RemoteBackupRam> {
  const named = (save: string | SaveName): SaveName => (typeof save === "string" ? { name: save } : save);
  await ask(channel, "BackupRam/List", {}, options);
  return {
    ...closable(channel.close),
    list: (listOptions) => ask(channel, "BackupRam/List", {}, listOptions),
    read: async (save, readOptions) => (await ask(channel, "BackupRam/Read", named(save), readOptions)).data,
    write: (save, data, writeOptions) => ask(channel, "BackupRam/Write", { save: named(save), data }, writeOptions),
    delete: (save, deleteOptions) => ask(channel, "BackupRam/Delete", named(save), deleteOptions),
  };
}
