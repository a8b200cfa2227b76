// A player offers its download once, for a moment after power-on, and at 9600 baud. A bridge that missed the offer would
// need another power cycle, so the line listens at that rate whenever no answer is due.
import { concatBytes, DiscwireError } from "../../protocol/index.js";
import { Control } from "../../protocol/stub/index.js";
import { type Clock, Resource } from "../core/index.js";
import type { Link } from "../link/index.js";

/** The end of a stub disc's banner is all that a host needs of it. */
const MOST_KEPT_BYTES = 256;
const SHORTEST_BANNER = 8;

/** A player's SOH, or a stub disc's line of text and EM. Switching on makes a few stray bytes before either. */
function endsInGreeting(heard: Uint8Array): boolean {
  if (heard.at(-1) === Control.soh) return true;
  const text = heard.subarray(-1 - SHORTEST_BANNER, -1);
  const isText =
    text.length === SHORTEST_BANNER &&
    text.every((byte) => byte < 0x7f && (byte >= 0x20 || byte === 10 || byte === 13));
  return isText && heard.at(-1) === Control.em;
}

/** A link that outlasts the players on it: closing it leaves the line open. */
export class WatchedLine extends Resource implements Link {
  readonly name: string;
  readonly clock: Clock;
  /** While it is set, a read that has waited this long for an answer listens for a greeting instead. */
  answerMs: number | undefined;
  /** What a starting player has sent. The next connection reads it first. */
  #greeting: Uint8Array | undefined;
  /** Something has come since the last write. */
  #isAnswering = false;
  #wantedRate = 9600;
  #rate = 9600;

  constructor(
    private readonly link: Link,
    private readonly listeningRate: number,
  ) {
    super();
    ({ name: this.name, clock: this.clock } = link);
  }

  get hasRestarted(): boolean {
    return this.#greeting !== undefined;
  }

  async read(timeoutMs: number, signal?: AbortSignal): Promise<Uint8Array> {
    const [greeting, answerMs] = [this.#greeting, this.answerMs];
    if (greeting && answerMs === undefined) {
      this.#greeting = undefined;
      return greeting;
    }
    this.#checkSamePlayer();
    await this.#moveTo(this.#wantedRate);
    if (answerMs === undefined) return await this.link.read(timeoutMs, signal);
    const answer = await this.link.read(Math.min(timeoutMs, answerMs), signal);
    if (answer.length > 0 || timeoutMs <= answerMs) return this.#unlessGreeting(answer);
    const late = await this.listen(timeoutMs - answerMs, signal);
    this.#checkSamePlayer();
    return late;
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (this.answerMs !== undefined) this.#checkSamePlayer();
    await this.#moveTo(this.#wantedRate);
    await this.link.write(bytes);
    this.#isAnswering = false;
  }

  async setBaudRate(baudRate: number): Promise<void> {
    await this.link.setBaudRate(baudRate);
    this.#wantedRate = this.#rate = baudRate;
  }

  sendBreak(): Promise<void> {
    return this.link.sendBreak();
  }

  async close(): Promise<void> {}

  /** Listens at the rate of a starting player until it greets or the time is up, and gives whatever came. */
  async listen(timeoutMs: number, signal?: AbortSignal): Promise<Uint8Array> {
    await this.#moveTo(this.listeningRate);
    let heard: Uint8Array = new Uint8Array(0);
    for (const deadline = this.clock.now() + timeoutMs; !this.#greeting && this.clock.now() < deadline; ) {
      const bytes = await this.link.read(deadline - this.clock.now(), signal);
      if (bytes.length === 0) break;
      heard = concatBytes([heard, bytes]).subarray(-MOST_KEPT_BYTES);
      if (endsInGreeting(heard)) this.#greeting = heard;
    }
    return heard;
  }

  /** On a line with no rate, the SOH can come in place of an answer. Within an answer, that byte means nothing. */
  #unlessGreeting(answer: Uint8Array): Uint8Array {
    if (!this.#isAnswering && answer.length === 1 && answer[0] === Control.soh) this.#greeting = answer;
    this.#isAnswering ||= answer.length > 0;
    this.#checkSamePlayer();
    return answer;
  }

  /** Breaks off a ping, whose next byte would tell a starting player that nobody wants to download. */
  #checkSamePlayer(): void {
    if (this.#greeting) throw new DiscwireError("stub-ended", "The player has restarted.");
  }

  async #moveTo(baudRate: number): Promise<void> {
    if (this.#rate !== baudRate) await this.link.setBaudRate(baudRate);
    this.#rate = baudRate;
  }
}
