import { crc32, DiscwireError, equalBytes } from "../../protocol/index.js";
import type { Player } from "../cdi/index.js";
import type { WorkOptions } from "../core/index.js";
import type { Call, Handlers } from "./handlers.js";
import { MOST_DATA_BYTES, type PlayerReply, type Transfer } from "./messages.js";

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

/** A player queues its own calls. */
export function playerService(player: Player): Handlers {
  // A dump whose client went away goes on from where it was for the next one.
  const resume = new Map<string, Uint8Array>();
  return {
    "Player/Identify": async (_request, call) => call.send({ info: await player.inspect(workOf(call)) }),
    "Player/GetRamUsage": async (_request, call) => call.send({ ram: await player.ramUsage(call) }),
    "Player/GetNvramSpace": async (_request, call) => call.send({ space: await player.nvramSpace(call) }),
    "Player/ListFiles": async ({ path }, call) =>
      call.send({ directory: { files: await player.listFiles(path, workOf(call)) } }),
    async "Player/DumpRoms"({ singleRead }, call): Promise<void> {
      for (const { bytes, verified, report: _report, ...location } of await player.dumpRoms({
        ...workOf(call),
        singleRead,
        resume,
      })) {
        await call.send({ rom: { location, transfer: await sendData(call, bytes, verified) } });
      }
    },
    async "Player/ReadMemory"({ address, size, singleRead }, call): Promise<void> {
      // Elsewhere a read can clear an I/O flag or end the stub, which is as much a change as a write is.
      const { roms } = await player.inspect(workOf(call));
      if (!roms.some((rom) => address >= rom.address && address + size <= rom.address + rom.size))
        call.checkWritable("Reading outside the ROMs");
      const { bytes, verified } = await player.readMemory(address, size, { ...workOf(call), singleRead });
      await call.send({ transfer: await sendData(call, bytes, verified) });
    },
    async "Player/WriteMemory"({ address, data }, call): Promise<void> {
      call.checkWritable("Writing memory");
      await call.send({ transfer: { ...(await player.writeMemory(address, data, workOf(call))), crc32: crc32(data) } });
    },
    async "Player/ReadFile"({ path, offset, length }, call): Promise<void> {
      await call.send({
        transfer: await sendData(call, await player.readFile(path, { ...workOf(call), offset, length }), true),
      });
    },
    async "Player/WriteFile"({ path, data, replaces }, call): Promise<void> {
      call.checkWritable("Writing a file");
      const keepOld = async (old: Uint8Array): Promise<void> => {
        if (replaces && equalBytes(old, replaces)) return;
        throw new DiscwireError("file-changed", `${path} is not what the client last read, so it was not replaced.`, {
          hint: "Try again.",
        });
      };
      await player.writeFile(path, data, { ...workOf(call), force: replaces !== undefined, keepOld });
      await call.send({ transfer: { verified: true, crc32: crc32(data) } });
    },
    async "Player/DeleteFile"({ path, force }, call): Promise<void> {
      call.checkWritable("Deleting a file");
      await player.deleteFile(path, { signal: call.signal, force });
    },
  };
}
