// A player offers its download once, for a moment after power-on, and at 9600 baud. A bridge that missed the offer would
// need another power cycle, so the line listens at that rate whenever no answer is due.
import { concatBytes, DiscwireError } from "../../protocol/index.js";
import { Control } from "../../protocol/stub/index.js";
import { type Clock, Resource } from "../core/index.js";
import type { Link } from "../link/index.js";

/** The end of a stub disc's banner is all that a host needs of it. */
const MOST_KEPT_BYTES = 256;
const SHORTEST_BANNER = 8;

/** Some players offer their download with DLE. */
const GREETINGS: readonly number[] = [Control.soh, Control.dle];

const isText = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || byte === 0x0a || byte === 0x0d;

function endsInBanner(heard: Uint8Array): boolean {
  const text = heard.subarray(-1 - SHORTEST_BANNER, -1);
  return heard.at(-1) === Control.em && text.length === SHORTEST_BANNER && text.every(isText);
}

/** A question to the stub, during which the line is also watched for a restart. */
interface Probe {
  /** How long a read waits for the answer before it listens for a greeting instead. */
  readonly answerMs: number;
  /** An SOH now could be part of the answer, or the echo of our own. */
  sohIsAmbiguous: boolean;
}

/** A link that outlasts the players on it: closing it leaves the line open. */
export class WatchedLine extends Resource implements Link {
  readonly name: string;
  readonly clock: Clock;
  /** What a starting player has sent. The next connection reads it first. */
  #greeting: Uint8Array | undefined;
  #probe: Probe | undefined;
  #wantedRate = 9600;
  #rate = 9600;

  constructor(
    private readonly link: Link,
    private readonly listeningRate: number,
  ) {
    super();
    this.name = link.name;
    this.clock = link.clock;
  }

  get hasRestarted(): boolean {
    return this.#greeting !== undefined;
  }

  /** Listens for a starting player until it greets or the time is up. Switching on makes a few stray bytes first. */
  async listen(timeoutMs: number, signal: AbortSignal): Promise<void> {
    await this.#moveTo(this.listeningRate);
    let heard: Uint8Array = new Uint8Array(0);
    for (const deadline = this.clock.now() + timeoutMs; !this.#greeting && this.clock.now() < deadline; ) {
      const bytes = await this.link.read(deadline - this.clock.now(), signal);
      if (bytes.length === 0) return;
      heard = concatBytes([heard, bytes]).subarray(-MOST_KEPT_BYTES);
      if (GREETINGS.includes(heard.at(-1)!) || endsInBanner(heard)) this.#greeting = heard;
    }
  }

  /** Runs `ping`, and breaks it off with `stub-ended` if a player greets meanwhile. */
  async probing<Result>(answerMs: number, ping: () => Promise<Result>): Promise<Result> {
    this.#probe = { answerMs, sohIsAmbiguous: false };
    try {
      return await ping();
    } finally {
      this.#probe = undefined;
    }
  }

  async read(timeoutMs: number, signal?: AbortSignal): Promise<Uint8Array> {
    if (this.#probe) return await this.#readAnswer(this.#probe, timeoutMs, signal);
    const greeting = this.#greeting;
    this.#greeting = undefined;
    await this.#moveTo(this.#wantedRate);
    return greeting ?? (await this.link.read(timeoutMs, signal));
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.#moveTo(this.#wantedRate);
    if (this.#probe && bytes[0] === Control.soh) this.#probe.sohIsAmbiguous = true;
    await this.link.write(bytes);
  }

  async setBaudRate(baudRate: number): Promise<void> {
    await this.link.setBaudRate(baudRate);
    this.#wantedRate = this.#rate = baudRate;
  }

  sendBreak(): Promise<void> {
    return this.link.sendBreak();
  }

  async close(): Promise<void> {}

  async #readAnswer(probe: Probe, timeoutMs: number, signal?: AbortSignal): Promise<Uint8Array> {
    let bytes = await this.link.read(Math.min(timeoutMs, probe.answerMs), signal);
    if (bytes.length === 0 && timeoutMs > probe.answerMs) {
      // An echo would have come by now.
      probe.sohIsAmbiguous = false;
      await this.#moveTo(this.listeningRate);
      bytes = await this.link.read(timeoutMs - probe.answerMs, signal);
    }
    if (probe.sohIsAmbiguous || bytes.length !== 1 || bytes[0] !== Control.soh) {
      probe.sohIsAmbiguous ||= bytes.length > 0;
      return bytes;
    }
    this.#greeting = bytes;
    // The ping's next byte would tell the player that nobody wants to download.
    throw new DiscwireError("stub-ended", "The player has restarted.");
  }

  async #moveTo(baudRate: number): Promise<void> {
    if (this.#rate !== baudRate) await this.link.setBaudRate(baudRate);
    this.#rate = baudRate;
  }
}
