import { concatBytes } from "../../../protocol/index.js";
import { Control } from "../../../protocol/stub/index.js";
import type { Link } from "../../link/index.js";
import { LineQuality } from "./line-quality.js";

/** Bytes that crossed the line, for a protocol log. @public */
export interface WireEvent {
  /** As the host sees it. */
  readonly direction: "sent" | "received";
  /** The message's name, such as `READ` or `ACK`. */
  readonly name: string;
  /** The whole message. */
  readonly bytes: Uint8Array;
}

/** What the player did while it was being started. Nothing is known of a stub that was joined. */
export interface StartUpFacts {
  greeting?: "soh" | "dle";
  /** From END to the stub's first answer. */
  bootMs?: number;
  bannerWasHeard?: boolean;
}

export interface WireOptions {
  /** The port runs at this rate whatever the protocol asks for. */
  readonly fixedBaudRate?: number;
  readonly onFrame?: (event: WireEvent) => void;
}

/** Longer than any pause inside a frame, with a USB adapter's 16 ms batches. */
export const QUIET_MS = 80;
/** The time that a stub has to start its answer, on top of the work that it was given. */
export const ANSWER_MS = 500;
const BITS_PER_BYTE = 10;
const PACED_BYTES = 4;
/** The one host that is proven on a player pauses this long after SOH, and a player may need it. */
const AFTER_SOH_MS = 1;
/** Enough for the longest frame that a damaged size can ask for. */
const MOST_DISCARDED_BYTES = 70_000;

/** A link with what every exchange needs: put-back, time-outs that allow for the line's speed, and echo removal. */
export class Wire {
  baudRate = 9600;
  /** If set, bytes leave no faster than on a line of this rate. */
  paceBaudRate: number | undefined;
  /** Stops the present job at the next safe point: between frames. */
  signal: AbortSignal | undefined;
  readonly quality: LineQuality = new LineQuality();
  /** Every byte received so far, echoes aside. */
  bytesHeard = 0;
  readonly startUp: StartUpFacts = {};
  #held: Uint8Array = new Uint8Array(0);
  #sentUntil = 0;
  #echoes = false;

  constructor(
    readonly link: Link,
    private readonly options: WireOptions = {},
  ) {}

  get hasFixedRate(): boolean {
    return this.options.fixedBaudRate !== undefined;
  }

  now(): number {
    return this.link.clock.now();
  }

  sleep(ms: number): Promise<void> {
    return this.link.clock.sleep(ms, this.signal);
  }

  lineMs(byteCount: number): number {
    return (byteCount * BITS_PER_BYTE * 1000) / this.baudRate;
  }

  async setBaudRate(baudRate: number): Promise<void> {
    const rate = this.options.fixedBaudRate ?? baudRate;
    await this.link.setBaudRate(rate);
    this.baudRate = rate;
  }

  async send(name: string, bytes: Uint8Array): Promise<void> {
    this.options.onFrame?.({ direction: "sent", name, bytes });
    this.#sentUntil = Math.max(this.#sentUntil, this.now()) + this.lineMs(bytes.length);
    if (bytes[0] === Control.soh && bytes.length > 1) {
      await this.link.write(bytes.subarray(0, 1));
      // An ACK of ours may still be ahead of the SOH.
      await this.link.clock.sleep(AFTER_SOH_MS + this.lineMs(2));
      return await this.#write(bytes.subarray(1));
    }
    await this.#write(bytes);
  }

  async #write(bytes: Uint8Array): Promise<void> {
    if (this.paceBaudRate === undefined) return await this.link.write(bytes);
    // Timers are too coarse for a pause after every byte.
    for (let at = 0; at < bytes.length; at += PACED_BYTES) {
      await this.link.write(bytes.subarray(at, at + PACED_BYTES));
      await this.link.clock.sleep((PACED_BYTES * BITS_PER_BYTE * 1000) / this.paceBaudRate);
    }
  }

  /** Sends a request and takes away its echo, on a cable that has one. */
  async sendRequest(name: string, frame: Uint8Array): Promise<void> {
    await this.send(name, frame);
    await this.#dropEcho(frame);
  }

  /** Notes how an exchange went. A good answer also shows that our bytes have left, on a line faster than it claims. */
  record(byteCount: number, good: boolean): void {
    this.quality.record(byteCount, good);
    if (good) this.#sentUntil = 0;
  }

  heard(name: string, bytes: Uint8Array): void {
    this.options.onFrame?.({ direction: "received", name, bytes });
  }

  /** Whatever has arrived. The time-out starts once our own bytes have left. */
  async receive(timeoutMs: number, signal?: AbortSignal): Promise<Uint8Array> {
    const held = this.#held;
    this.#held = new Uint8Array(0);
    if (held.length > 0) return held;
    const bytes = await this.link.read(timeoutMs + Math.max(0, this.#sentUntil - this.now()), signal);
    this.bytesHeard += bytes.length;
    return bytes;
  }

  putBack(bytes: Uint8Array): void {
    this.#held = concatBytes([bytes, this.#held]);
  }

  /** `count` bytes, or fewer if the line stays silent for `timeoutMs` first. */
  async receiveCount(count: number, timeoutMs: number): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    for (let total = 0; total < count; ) {
      const chunk = await this.receive(timeoutMs);
      if (chunk.length === 0) break;
      chunks.push(chunk);
      total += chunk.length;
    }
    const bytes = concatBytes(chunks);
    this.putBack(bytes.subarray(count));
    return bytes.subarray(0, count);
  }

  /** Throws input away until the line is quiet, and says how much there was. */
  async discard(quietMs: number = QUIET_MS + this.lineMs(2)): Promise<number> {
    let total = 0;
    while (total < MOST_DISCARDED_BYTES) {
      const { length } = await this.receive(quietMs, this.signal);
      if (length === 0) break;
      total += length;
    }
    return total;
  }

  /** Runs tidying up that must happen even though the job was cancelled. */
  async uninterrupted<Result>(job: () => Promise<Result>): Promise<Result> {
    const { signal } = this;
    this.signal = undefined;
    try {
      return await job();
    } finally {
      this.signal = signal;
    }
  }

  /** No answer begins as a request does, so an echo shows itself; from then on, input up to each echo is dropped. */
  async #dropEcho(frame: Uint8Array): Promise<void> {
    let bytes: Uint8Array = await this.receive(this.#echoes ? QUIET_MS : 0);
    while (bytes.length > 0 && bytes.length < frame.length + MOST_DISCARDED_BYTES) {
      const start = this.#findEcho(bytes, frame);
      if (start >= 0 && bytes.length - start >= frame.length) {
        this.#echoes = true;
        this.bytesHeard -= start + frame.length;
        bytes = bytes.subarray(start + frame.length);
        break;
      }
      if (start < 0 && !this.#echoes) break;
      const more = await this.receive(QUIET_MS);
      if (more.length === 0) break;
      bytes = concatBytes([bytes, more]);
    }
    this.putBack(bytes);
  }

  /** Where the frame, or as much of it as has come, begins. Echoes of our ACKs may lie before it. */
  #findEcho(bytes: Uint8Array, frame: Uint8Array): number {
    const lastStart = this.#echoes ? Math.min(bytes.length - 1, 8) : 0;
    for (let start = 0; start <= lastStart; start++) {
      if (bytes.subarray(start, start + frame.length).every((byte, index) => byte === frame[index])) return start;
    }
    return -1;
  }
}
