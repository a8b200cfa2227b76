import { checkInteger } from "../../protocol/index.js";
import { MmcOpcode, mmcCommandName } from "../../protocol/mmc/index.js";
import { JobQueue } from "../core/index.js";
import { type Disc, lba } from "../disc/index.js";
import type { Drive } from "../drive/index.js";
import type { ScsiCommand } from "../mmc/index.js";
import type { Handlers } from "./handlers.js";
import { MOST_DATA_BYTES, MOST_WAIT_MS, SECTOR_FORMS } from "./messages.js";

const CHUNK_SECTORS = 128;
const MOST_SECTORS = 10_000_000;
const MOST_TIMEOUT_MS = 120_000;
const LOAD_EJECT_BIT = 0x02;
const POWER_CONDITION_BITS = 0xf0;

/** Commands that change neither the disc, the tray nor any setting that outlasts the disc. */
const READING_COMMANDS: ReadonlySet<number> = new Set([
  ...[MmcOpcode.testUnitReady, MmcOpcode.requestSense, MmcOpcode.inquiry, MmcOpcode.getConfiguration],
  ...[MmcOpcode.getEventStatusNotification, MmcOpcode.modeSense6, MmcOpcode.modeSense10, MmcOpcode.mechanismStatus],
  ...[MmcOpcode.readCapacity, MmcOpcode.readFormatCapacities, MmcOpcode.readToc, MmcOpcode.readSubchannel],
  ...[MmcOpcode.readHeader, MmcOpcode.readDiscInformation, MmcOpcode.readTrackInformation, MmcOpcode.readDiscStructure],
  ...[MmcOpcode.read10, MmcOpcode.read12, MmcOpcode.readCd, MmcOpcode.readCdMsf, MmcOpcode.seek10],
  ...[MmcOpcode.getPerformance, MmcOpcode.setCdSpeed],
]);

function onlyReads({ cdb, data }: ScsiCommand): boolean {
  const onlySpins =
    cdb[0] === MmcOpcode.startStopUnit && ((cdb[4] ?? 0) & (LOAD_EJECT_BIT | POWER_CONDITION_BITS)) === 0;
  return !data?.length && (onlySpins || READING_COMMANDS.has(cdb[0]!));
}

/** The device is held for one chunk at a time, so a slow client keeps nobody waiting. */
function discHandlers(jobs: JobQueue, current: (fresh: boolean, signal: AbortSignal) => Promise<Disc>): Handlers {
  return {
    async "Disc/GetToc"(_request, { signal, send }): Promise<void> {
      const { name, format, toc } = await jobs.run(() => current(true, signal), signal);
      await send({ name, format, toc });
    },
    "Disc/GetText": async (_request, { signal, send }) =>
      send({ blocks: await jobs.run(async () => (await current(false, signal)).readText({ signal }), signal) }),
    async "Disc/ReadSectors"(request, { signal, send }): Promise<void> {
      const [method] = SECTOR_FORMS[checkInteger("The form", request.form, 0, SECTOR_FORMS.length - 1)]!;
      const end = request.start + checkInteger("A count of sectors", request.count, 0, MOST_SECTORS);
      const disc = await jobs.run(() => current(false, signal), signal);
      for (let start = request.start; start < end; start += CHUNK_SECTORS) {
        const count = Math.min(CHUNK_SECTORS, end - start);
        await send({ start, count, data: await jobs.run(() => disc[method](lba(start), count, { signal }), signal) });
      }
    },
  };
}

export function imageService(disc: Disc): Handlers {
  return discHandlers(new JobQueue(), async () => disc);
}

/** The disc in a drive can change, so asking for its table of contents opens it afresh. */
export function driveService(drive: Drive): Handlers {
  const { transport } = drive;
  const jobs = new JobQueue();
  const maxTransferBytes = Math.min(transport.maxTransferBytes, MOST_DATA_BYTES);
  const info = (): { name: string; maxTransferBytes: number; clockMs: number } => ({
    name: drive.name,
    maxTransferBytes,
    clockMs: transport.clock.now(),
  });
  let disc: Disc | undefined;
  return {
    ...discHandlers(jobs, async (fresh, signal) => {
      if (fresh || !disc) disc = await drive.openDisc({ signal, scan: true });
      return disc;
    }),
    "Drive/GetInfo": (_request, { send }) => send(info()),
    async "Drive/Wait"({ ms }, { signal, send }): Promise<void> {
      await transport.clock.sleep(checkInteger("A wait", Math.ceil(ms), 0, MOST_WAIT_MS), signal);
      await send(info());
    },
    async "Drive/Execute"(command, { signal, send, checkWritable }): Promise<void> {
      checkInteger("The length of a command block", command.cdb.length, 1, 16);
      checkInteger(
        "The length of a transfer",
        Math.max(command.readLength ?? 0, command.data?.length ?? 0),
        0,
        MOST_DATA_BYTES,
      );
      if (!onlyReads(command)) checkWritable(mmcCommandName(command.cdb[0]!));
      const timeoutMs = command.timeoutMs && Math.min(command.timeoutMs, MOST_TIMEOUT_MS);
      const run = async () => ({
        ...(await transport.execute({ ...command, timeoutMs }, { signal })),
        clockMs: transport.clock.now(),
      });
      await send(await jobs.run(run, signal));
    },
  };
}
