import { DiscwireError, isDiscwireError } from "../../protocol/index.js";
import { Cdb, type MediaEvent, parseDiscInformation, parseMediaEvent, Senses } from "../../protocol/mmc/index.js";
import type { AbortOptions } from "../core/index.js";
import { type CommandRunner, type DriveWaitOptions, unlessRefused } from "./command-runner.js";

/** Whether a drive can be read now, and if not, why. @public */
export type DriveState = "ready" | "not-ready" | "no-disc" | "tray-open";

export const DISC_INFORMATION_BYTES = 34;
const MEDIA_EVENT_BYTES = 8;

export async function waitUntilReady(runner: CommandRunner, options: DriveWaitOptions): Promise<void> {
  await runner.run({ cdb: Cdb.testUnitReady() }, options);
  // Some drives say they are ready before they have read the disc, but cannot answer this until they have.
  await runner
    .query(Cdb.readDiscInformation, DISC_INFORMATION_BYTES, parseDiscInformation, options)
    .catch((error: unknown) => {
      if (!isDiscwireError(error) || isDiscwireError(error, "drive-not-ready", "no-disc", "drive-gone")) throw error;
    });
}

/** Tracks the tray and the disc in it. The drive reports each event once, so they are all read here. */
export class MediaWatch {
  #seenDisturbances = 0;
  #changed = false;
  #empty = false;

  constructor(private readonly runner: CommandRunner) {}

  async state({ signal }: AbortOptions): Promise<DriveState> {
    try {
      await this.runner.run({ cdb: Cdb.testUnitReady() }, { signal, waitMs: 0 });
      return "ready";
    } catch (error) {
      if (isDiscwireError(error, "drive-not-ready", "drive-busy", "disc-incompatible", "toc-unreadable"))
        return "not-ready";
      if (!isDiscwireError(error, "no-disc")) throw error;
      const open = (await this.#poll({ signal }))?.trayOpen ?? error.details.ascq === Senses.noDiscTrayOpen.ascq;
      return open ? "tray-open" : "no-disc";
    }
  }

  async changed(options: AbortOptions): Promise<boolean> {
    const [before, wasEmpty] = [this.#seenDisturbances, this.#empty];
    this.#empty = ["no-disc", "tray-open"].includes(await this.state(options));
    await this.#poll(options);
    this.#seenDisturbances = this.runner.disturbances;
    const changed = this.#changed || (this.runner.disturbances !== before && !(wasEmpty && this.#empty));
    this.#changed = false;
    return changed;
  }

  async #poll(options: AbortOptions): Promise<MediaEvent | undefined> {
    const event = await unlessRefused(this.runner.query(Cdb.mediaEvent, MEDIA_EVENT_BYTES, parseMediaEvent, options));
    this.#changed ||= event?.changed ?? false;
    return event;
  }
}

/** Notices that the disc which was opened is no longer the one in the drive. */
export class DiscGuard {
  #opened: string | undefined;
  #present: string | undefined;
  #checkedAt = 0;

  constructor(
    private readonly runner: CommandRunner,
    private readonly identify: (options: AbortOptions) => Promise<string>,
  ) {}

  /** Takes `identity`, which was read when the runner had counted `disturbances`, as that of the disc being read. */
  adopt(identity: string, disturbances: number): void {
    this.#opened = this.#present = identity;
    this.#checkedAt = disturbances;
  }

  /** Call it after a read. It costs nothing unless the drive has signalled a change, or `force` is set. */
  async check(
    options: AbortOptions & { readonly force?: boolean },
    identity: string | undefined = this.#opened,
  ): Promise<void> {
    if (identity === undefined) return;
    if (options.force || this.runner.disturbances !== this.#checkedAt) {
      this.#present = await this.identify(options);
      this.#checkedAt = this.runner.disturbances;
    }
    if (this.#present === identity) return;
    throw new DiscwireError(
      "disc-changed",
      `The disc in ${this.runner.transport.name} was changed while it was being read.`,
      {
        hint: "Put the first disc back, or start again with this one.",
      },
    );
  }
}
