// The line to a player that is simulated from a recording. It offers whichever start a host expects: it answers a request
// at once, as a running stub does, and it is switched on if the host only listens.
import { type EventLog, isDiscwireError } from "../../../protocol/index.js";
import { Control } from "../../../protocol/stub/index.js";
import { type AbortOptions, breathe, closable } from "../../../src/core/index.js";
import type { Link } from "../../../src/link/index.js";
import { VirtualClock } from "../../virtual-clock.js";
import { answerChecked } from "./copy-checked.js";
import { ClassicCopy } from "./copy-classic.js";
import { CopyMemory } from "./copy-memory.js";
import type { CopyParts } from "./copy-parts.js";
import { CopySystem } from "./copy-system.js";
import type { PlayerFacts } from "./facts.js";
import { learnPlayer } from "./learn.js";
import { type HostMessage, HostMessages } from "./requests.js";

interface Output {
  readonly atMs: number;
  readonly bytes: Uint8Array;
  /** It is what a player sends by itself as it starts. */
  readonly isGreeting?: boolean;
}

const START_MS = 2000;
const ANSWER_MS = 1;
const BITS_PER_BYTE = 10;

class PlayerCopy {
  readonly clock = new VirtualClock();
  baudRate = 9600;
  #outputs: Output[] = [];
  #state: "starting" | "subset" | "stub" = "starting";
  readonly #messages = new HostMessages();
  readonly #parts: CopyParts;
  readonly #classic: ClassicCopy;

  constructor(private readonly facts: PlayerFacts) {
    const memory = new CopyMemory(facts);
    this.#parts = { facts, memory, system: new CopySystem(facts, memory) };
    this.#classic = new ClassicCopy(this.#parts);
    this.#restart();
  }

  write(bytes: Uint8Array): void {
    this.#pass(bytes);
    for (const message of this.#messages.push(bytes)) this.#take(message);
  }

  read(timeoutMs: number): Uint8Array {
    const deadline = this.clock.now() + timeoutMs;
    const output = this.#outputs[0] && this.#outputs[0].atMs <= deadline ? this.#outputs.shift() : undefined;
    this.clock.advanceTo(output?.atMs ?? deadline);
    if (output) this.#pass(output.bytes);
    return output?.bytes.slice() ?? new Uint8Array(0);
  }

  /** Goes through what the host sent before the event at `place`. What was on its way to the host then still comes. */
  async catchUp(log: EventLog, place: number, { signal }: AbortOptions): Promise<void> {
    const underWay: Output[] = [];
    let [atMs, hasHeard] = [0, false];
    for (const event of log) {
      await breathe(signal);
      if (event.place >= place && event.sent) break;
      hasHeard ||= Boolean(event.received?.length);
      if (event.place < place) atMs = event.atMs;
      else if (event.received?.length) underWay.push({ atMs: event.atMs, bytes: event.received });
      if (event.place < place && event.baudRate) this.baudRate = event.baudRate;
      for (const message of event.sent ? this.#messages.push(event.sent) : []) {
        try {
          this.#take(message);
        } catch (error) {
          // The host has had its answer from the recording itself.
          if (!isDiscwireError(error, "recording-lacks")) throw error;
        }
      }
      if (hasHeard) this.#outputs = [];
    }
    this.clock.advanceTo(atMs);
    if (hasHeard) this.#outputs = underWay;
    else if (this.#state === "starting") this.#restart();
  }

  #pass(bytes: Uint8Array): void {
    this.clock.advanceTo(this.clock.now() + (bytes.length * BITS_PER_BYTE * 1000) / this.baudRate);
  }

  #send(bytes: Uint8Array, delayMs = ANSWER_MS, isGreeting = false): void {
    if (bytes.length > 0) this.#outputs.push({ atMs: this.clock.now() + delayMs, bytes, isGreeting });
  }

  #restart(): void {
    const { startsFromDisc, banner } = this.facts;
    this.#state = "starting";
    this.#dropGreeting();
    this.#send(startsFromDisc ? banner : Uint8Array.of(Control.soh), START_MS, true);
  }

  #dropGreeting(): void {
    this.#outputs = this.#outputs.filter(({ isGreeting }) => !isGreeting);
  }

  #take(message: HostMessage): void {
    if (message.kind === "byte") {
      if (this.#state === "starting" && message.frame[0] === Control.ack) this.#state = "subset";
    } else if (this.#state === "subset") {
      // What is downloaded is dropped, so the stub that starts is the recorded one, in the memory that it had then.
      this.#send(Uint8Array.of(Control.ack));
      if (message.type !== "end") return;
      this.#state = "stub";
      this.#send(this.facts.banner, START_MS, true);
    } else {
      this.#state = "stub";
      this.#dropGreeting();
      if (message.kind === "classic") this.#send(this.#classic.answer(message));
      else if (this.facts.stubVersion !== undefined) this.#send(answerChecked(message, this.#parts));
      if (message.type === "end") this.#restart();
    }
  }
}

/**
 * The line to a player that holds what `log` shows, as it was just before the event at `place`. Undefined if the
 * recording shows no stub, or if the host had by then changed the player.
 */
export async function copyPlayer(log: EventLog, place: number, options: AbortOptions): Promise<Link | undefined> {
  const facts = await learnPlayer(log, options);
  if (!facts || place > facts.horizon) return undefined;
  const copy = new PlayerCopy(facts);
  if (place > 0) await copy.catchUp(log, place, options);
  return {
    ...closable(),
    name: log.header.name,
    clock: copy.clock,
    read: async (timeoutMs) => copy.read(timeoutMs),
    write: async (bytes) => copy.write(bytes),
    async setBaudRate(baudRate: number): Promise<void> {
      copy.baudRate = baudRate;
    },
    sendBreak: async () => {},
  };
}
