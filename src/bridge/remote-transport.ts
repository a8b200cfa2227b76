import { closable, type WorkOptions } from "../core/index.js";
import type { ScsiResult, ScsiTransport } from "../mmc/index.js";
import { ask, type Channel } from "./channel.js";
import { DriveHold, type DriveHoldOptions } from "./drive-hold.js";
import { MOST_WAIT_MS } from "./messages.js";

/** Its clock is the drive's own, as of the last reply, since the secure reader tells a cache by how long a read takes. */
export async function remoteTransport(
  channel: Channel,
  options: WorkOptions & DriveHoldOptions,
): Promise<ScsiTransport> {
  const info = await ask(channel, "Drive/GetInfo", {}, { signal: options.signal });
  let driveMs = info.clockMs;
  // The time that others had the drive is left out, or it would seem to be part of this client's next command.
  let othersMs = 0;
  let uncached = false;
  const holder = new DriveHold(channel, options, (clockMs) => {
    othersMs += clockMs - driveMs;
    driveMs = clockMs;
  });
  if (options.hold) await holder.during(async () => {}, options);
  return {
    ...closable(() => {
      holder.release();
      channel.close();
    }),
    name: `grpc:${channel.address}`,
    maxTransferBytes: info.maxTransferBytes,
    get uncached(): boolean {
      return uncached;
    },
    clock: {
      now: () => driveMs - othersMs,
      async sleep(ms: number, signal?: AbortSignal): Promise<void> {
        for (let left = ms; left > 0; left -= MOST_WAIT_MS) {
          const wait = () => ask(channel, "Drive/Wait", { ms: Math.min(left, MOST_WAIT_MS) }, { signal });
          driveMs = (await holder.during(wait, { signal })).clockMs;
        }
      },
    },
    async execute(command, { signal } = {}): Promise<ScsiResult> {
      const reply = await holder.during((hold) => ask(channel, "Drive/Execute", command, { signal, hold }), { signal });
      ({ clockMs: driveMs, uncached } = reply);
      return { status: reply.status, data: reply.data, sense: reply.sense };
    },
  };
}
