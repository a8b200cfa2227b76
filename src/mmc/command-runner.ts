import { DiscwireError, type ErrorCode, hex, isDiscwireError } from "../../protocol/index.js";
import {
  Cdb,
  describeSense,
  formatSense,
  mmcCommandName,
  parseSense,
  type ScsiSense,
  ScsiStatus,
  SenseKey,
  Senses,
  sameSense,
} from "../../protocol/mmc/index.js";
import { type AbortOptions, JobQueue } from "../core/index.js";
import type { ScsiCommand, ScsiResult, ScsiTransport } from "./transport.js";

/** Options of a call that waits for a drive. @public */
export interface DriveWaitOptions extends AbortOptions {
  /** How long to wait for a drive that is busy or spinning up. */
  readonly waitMs?: number;
}

/** The errors of a drive, or a system, that does not offer a command or one of its forms. */
export const REFUSALS: ErrorCode[] = ["command-unsupported", "command-refused", "disc-incompatible", "command-denied"];
const SPIN_UP_MS = 30_000;
const POLL_MS = 250;
/** A drive queues one for each event, such as a reset and then a new disc. */
const MOST_ATTENTIONS = 8;
const SENSE_BYTES = 18;
/** Qualifiers of "not ready" that pass by themselves: no cause given, becoming ready, operation in progress. */
const PASSING_QUALIFIERS = [0, 1, 7];

/** The result of `job`, or undefined if the drive refuses it, answers nonsense, or has an adapter that chokes on it. */
export async function unlessRefused<Result>(job: Promise<Result>): Promise<Result | undefined> {
  try {
    return await job;
  } catch (error) {
    if (isDiscwireError(error, ...REFUSALS, "reply-malformed", "transport-failed")) return undefined;
    throw error;
  }
}

/** Sends commands one at a time, waits out passing conditions and turns the rest into errors. */
export class CommandRunner {
  /** Counts the signs that the disc may have been changed. */
  disturbances = 0;
  lastSense: ScsiSense | undefined;
  readonly #queue = new JobQueue();

  constructor(readonly transport: ScsiTransport) {}

  /** One try, whatever comes of it. */
  execute(command: ScsiCommand, { signal }: AbortOptions = {}): Promise<ScsiResult> {
    return this.#queue.run(async () => {
      let result = await this.transport.execute(command, { signal });
      const failed = result.status === ScsiStatus.checkCondition;
      if (failed && parseSense(result.sense) === undefined) {
        const asked = await this.transport.execute({ cdb: Cdb.requestSense(SENSE_BYTES), readLength: SENSE_BYTES });
        result = { ...result, sense: asked.data };
      }
      this.lastSense = failed ? parseSense(result.sense) : undefined;
      if (this.lastSense?.key === SenseKey.unitAttention || this.lastSense?.asc === Senses.noDisc.asc)
        this.disturbances++;
      return result;
    }, signal);
  }

  /** The data of a command that succeeded. */
  async run(command: ScsiCommand, { signal, waitMs = SPIN_UP_MS }: DriveWaitOptions = {}): Promise<Uint8Array> {
    const { clock } = this.transport;
    const deadline = clock.now() + waitMs;
    for (let attentions = 0; ; ) {
      const { status, data, sense: senseBytes } = await this.execute(command, { signal });
      const sense = status === ScsiStatus.checkCondition ? parseSense(senseBytes) : undefined;
      if (status === ScsiStatus.good || sense?.key === SenseKey.recoveredError) return data;
      if (sense?.key === SenseKey.unitAttention && attentions++ < MOST_ATTENTIONS) continue;
      const stopped = sense !== undefined && sameSense(sense, Senses.startNeeded);
      if (!(stopped || isPassing(status, sense)) || clock.now() >= deadline)
        throw this.#failure(command, status, sense);
      if (stopped) await this.execute({ cdb: Cdb.startStopUnit("start") }, { signal });
      await clock.sleep(POLL_MS, signal);
    }
  }

  /** Runs a command that returns up to `length` bytes, and parses them. */
  async query<Reply>(
    build: (length: number) => Uint8Array,
    length: number,
    parse: (reply: Uint8Array) => Reply,
    options?: DriveWaitOptions,
  ): Promise<Reply> {
    const cdb = build(length);
    return this.#parse(cdb, await this.run({ cdb, readLength: length }, options), parse);
  }

  #parse<Reply>(cdb: Uint8Array, reply: Uint8Array, parse: (reply: Uint8Array) => Reply): Reply {
    try {
      return parse(reply);
    } catch (cause) {
      if (!isDiscwireError(cause, "data-truncated")) throw cause;
      const message = `${this.transport.name} answered ${mmcCommandName(cdb[0]!)} with too few bytes (${reply.length}).`;
      throw new DiscwireError("reply-malformed", message, { cause });
    }
  }

  /**
   * For a reply that begins with its own length, in `lengthBytes` bytes. Some drives stall when asked for more than
   * they have, so the header is read first; others then change their mind, so the latest length counts.
   */
  async querySized<Reply>(
    build: (length: number) => Uint8Array,
    lengthBytes: 2 | 4,
    parse: (reply: Uint8Array) => Reply,
    options?: DriveWaitOptions,
  ): Promise<Reply> {
    const most = Math.min(0xfffc, this.transport.maxTransferBytes);
    let length = lengthBytes * 2;
    for (let round = 0; round < 3; round++) {
      const reply = await this.run({ cdb: build(length), readLength: length }, options);
      const stated = reply.subarray(0, lengthBytes).reduce((sum, byte) => sum * 256 + byte, 0) + lengthBytes;
      // ATAPI moves whole words.
      const wanted = Math.min(most, stated + (stated % 2));
      if (wanted > length) length = wanted;
      else if (reply.length >= Math.min(stated, most)) return this.#parse(build(length), reply, parse);
      // Some adapters cut the tail of certain lengths, but carry a whole number of kibibytes.
      else length = Math.min(most, Math.ceil(length / 1024) * 1024);
    }
    const message = `${this.transport.name} did not send all of its answer to ${mmcCommandName(build(0)[0]!)}.`;
    throw new DiscwireError("reply-malformed", message, { hint: "Try another cable or adapter." });
  }

  #failure({ cdb }: ScsiCommand, status: number, sense: ScsiSense | undefined): DiscwireError {
    const command = mmcCommandName(cdb[0] ?? 0);
    const failed = `${command} failed on ${this.transport.name}`;
    if (sense === undefined) {
      const busy = isPassing(status, sense);
      const reason = busy ? "the drive stayed busy" : `the drive gave status 0x${hex(status, 2)} and no reason`;
      return new DiscwireError(busy ? "drive-busy" : "drive-failed", `${failed}: ${reason}.`, {
        hint: "Close other programs that use the drive, then try again.",
        details: { command, status },
      });
    }
    const { code, reason, hint, keyName } = describeSense(sense);
    return new DiscwireError(code, `${failed}: ${reason} (${keyName}, ${formatSense(sense)}).`, {
      hint,
      details: { command, senseKey: sense.key, asc: sense.asc, ascq: sense.ascq },
    });
  }
}

function isPassing(status: number, sense: ScsiSense | undefined): boolean {
  if (sense === undefined) return status === ScsiStatus.busy || status === ScsiStatus.taskSetFull;
  return (
    sense.key === SenseKey.notReady && sense.asc === Senses.becomingReady.asc && PASSING_QUALIFIERS.includes(sense.ascq)
  );
}
