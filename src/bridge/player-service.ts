import { crc32, DiscwireError, equalBytes } from "../../protocol/index.js";
import type { Player } from "../cdi/index.js";
import type { WorkOptions } from "../core/index.js";
import type { Call, Handlers } from "./handlers.js";
import { MOST_DATA_BYTES, type PlayerReply, type Transfer } from "./messages.js";
import type { PlayerPresence } from "./player-presence.js";

function workOf({ signal, offer, send }: Call<PlayerReply>): WorkOptions {
  return {
    signal,
    onProgress: (progress) => offer({ progress }),
    onWarning: (warning) => void send({ warning }).catch(() => {}),
  };
}

async function sendData(call: Call<PlayerReply>, bytes: Uint8Array, verified: boolean): Promise<Transfer> {
  for (let at = 0; at < bytes.length; at += MOST_DATA_BYTES)
    await call.send({ data: bytes.subarray(at, at + MOST_DATA_BYTES) });
  return { verified, crc32: crc32(bytes) };
}

/** Replies are sent once the player is free again, so a slow client keeps nobody waiting. */
export function playerService(presence: PlayerPresence): Handlers {
  // A dump whose client went away goes on from where it was for the next one.
  const resume = new Map<string, Uint8Array>();
  const on = <Result>(
    call: Call<PlayerReply>,
    job: (player: Player, work: WorkOptions) => Promise<Result>,
    confirm = false,
  ): Promise<Result> => presence.use((player) => job(player, workOf(call)), { signal: call.signal, confirm });
  return {
    // A player remembers what it is, so this call alone would succeed without it.
    "Player/Identify": async (_request, call) =>
      call.send({ info: await on(call, (player, work) => player.inspect(work), true) }),
    "Player/GetRamUsage": async (_request, call) =>
      call.send({ ram: await on(call, (player, work) => player.ramUsage(work)) }),
    "Player/GetNvramSpace": async (_request, call) =>
      call.send({ space: await on(call, (player, work) => player.nvramSpace(work)) }),
    "Player/ListFiles": async ({ path }, call) =>
      call.send({ directory: { files: await on(call, (player, work) => player.listFiles(path, work)) } }),
    async "Player/DumpRoms"({ singleRead }, call): Promise<void> {
      const dumps = await on(call, (player, work) => player.dumpRoms({ ...work, singleRead, resume }));
      for (const { bytes, verified, report: _report, ...location } of dumps) {
        await call.send({ rom: { location, transfer: await sendData(call, bytes, verified) } });
      }
    },
    async "Player/ReadMemory"({ address, size, singleRead }, call): Promise<void> {
      const { bytes, verified } = await on(call, async (player, work) => {
        // Elsewhere a read can clear an I/O flag or end the stub, which is as much a change as a write is.
        const { roms } = await player.inspect(work);
        if (!roms.some((rom) => address >= rom.address && address + size <= rom.address + rom.size))
          call.checkWritable("Reading outside the ROMs");
        return await player.readMemory(address, size, { ...work, singleRead });
      });
      await call.send({ transfer: await sendData(call, bytes, verified) });
    },
    async "Player/WriteMemory"({ address, data }, call): Promise<void> {
      call.checkWritable("Writing memory");
      const { verified } = await on(call, (player, work) => player.writeMemory(address, data, work));
      await call.send({ transfer: { verified, crc32: crc32(data) } });
    },
    async "Player/ReadFile"({ path, offset, length }, call): Promise<void> {
      const bytes = await on(call, (player, work) => player.readFile(path, { ...work, offset, length }));
      await call.send({ transfer: await sendData(call, bytes, true) });
    },
    async "Player/WriteFile"({ path, data, replaces }, call): Promise<void> {
      call.checkWritable("Writing a file");
      const keepOld = async (old: Uint8Array): Promise<void> => {
        if (replaces && equalBytes(old, replaces)) return;
        throw new DiscwireError("file-changed", `${path} is not what the client last read, so it was not replaced.`, {
          hint: "Try again.",
        });
      };
      await on(call, (player, work) =>
        player.writeFile(path, data, { ...work, force: replaces !== undefined, keepOld }),
      );
      await call.send({ transfer: { verified: true, crc32: crc32(data) } });
    },
    async "Player/DeleteFile"({ path, force }, call): Promise<void> {
      call.checkWritable("Deleting a file");
      await on(call, (player, { signal }) => player.deleteFile(path, { signal, force }));
    },
  };
}
