import { type AbortOptions, type Clock, JobQueue, Resource, systemClock } from "../../core/index.js";
import { driveClosed } from "../drive-errors.js";
import { checkCommand, USUAL_TRANSFER_BYTES } from "../limits.js";
import type { ScsiCommand, ScsiResult, ScsiTransport } from "../transport.js";
import type { NativeHeap, NativeMemory } from "./native.node.js";

/** What the systems' transports share: one command at a time, a data buffer, and no closing under a running call. */
export abstract class DeviceTransport extends Resource implements ScsiTransport {
  readonly clock: Clock = systemClock;
  maxTransferBytes: number = USUAL_TRANSFER_BYTES;
  readonly #queue = new JobQueue();
  #buffer: NativeMemory;
  #closing: Promise<void> | undefined;

  constructor(
    readonly name: string,
    protected readonly heap: NativeHeap,
  ) {
    super();
    this.#buffer = heap.allocate(USUAL_TRANSFER_BYTES);
  }

  /** `buffer` is as long as the transfer, and holds the data of a command that sends some. */
  protected abstract send(command: ScsiCommand, buffer: NativeMemory): Promise<ScsiResult>;
  protected abstract release(): Promise<void>;

  async execute(command: ScsiCommand, { signal }: AbortOptions = {}): Promise<ScsiResult> {
    checkCommand(command);
    if (this.#closing) throw driveClosed(this.name);
    return await this.#queue.run(() => {
      const length = command.data?.length || (command.readLength ?? 0);
      if (length > this.#buffer.bytes.length) this.#buffer = this.heap.allocate(length);
      // Were the last reply left there, an adapter that sends too little without saying so would seem to repeat it.
      const bytes = this.#buffer.bytes.subarray(0, length).fill(0);
      bytes.set(command.data ?? []);
      return this.send(command, { bytes, address: this.#buffer.address });
    }, signal);
  }

  close(): Promise<void> {
    this.#closing ??= this.#queue.run(() => this.release());
    return this.#closing;
  }
}
