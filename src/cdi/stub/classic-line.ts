import {
  type ClassicRequest,
  Control,
  classicResponseLength,
  decodeClassicResponse,
  encodeClassicRequest,
} from "../../../protocol/stub/index.js";
import { ANSWER_MS, QUIET_MS, type Wire } from "./wire.js";

/** `rejected` and `refused` mean that the stub did nothing; after `lost`, it may or may not have acted. */
export type Exchange =
  { readonly outcome: "done"; readonly body: Uint8Array } | { readonly outcome: "rejected" | "refused" | "lost" };

const ANSWER_NAMES: Readonly<Record<number, string>> = {
  [Control.ack]: "ACK",
  [Control.nak]: "NAK",
  [Control.can]: "CAN",
};
const MOST_RESENDS = 4;
/** Filler for each silence in a row. A doubled SOH reads as a WRITE, whose size can then be anything. */
const FILLER_BYTES: readonly number[] = [12, 280, 12, 12, 12, 1024, 4096, 12_288, 20_480];

/** Single classic exchanges, and getting back in step after one fails. */
export class ClassicLine {
  #failuresInARow = 0;

  constructor(private readonly wire: Wire) {}

  /** One attempt. `workMs` is the time that the stub may need before it answers. */
  async exchange(request: ClassicRequest, workMs = 0): Promise<Exchange> {
    const frame = encodeClassicRequest(request);
    const exchange = await this.#attempt(request, frame, workMs);
    const good = exchange.outcome === "done";
    this.wire.record(frame.length + classicResponseLength(request) + 1, good);
    if (exchange.outcome !== "lost") this.#failuresInARow = 0;
    return exchange;
  }

  /**
   * A classic stub has no time-out: it waits for ever for the rest of a frame, or for our ACK. So the frame is filled
   * up with a byte that it did not hold, which cannot pass for the lost one, and then an ACK is sent in case.
   */
  async resynchronise(request: ClassicRequest, briefly = false): Promise<void> {
    const { wire } = this;
    const frame = encodeClassicRequest(request);
    let filler = 0xff;
    while (filler > 0x90 && frame.includes(filler)) filler--;
    await wire.discard();
    let left = FILLER_BYTES[this.#failuresInARow++ % (briefly ? 2 : FILLER_BYTES.length)]!;
    while (left > 0) {
      // An even count leaves the XOR as it was.
      const count = Math.min(left, 1024);
      await wire.sendRequest("filler", new Uint8Array(count).fill(filler));
      left = (await wire.discard(QUIET_MS + wire.lineMs(count))) > 0 ? 0 : left - count;
    }
    await this.#answer(Control.ack);
    await wire.discard();
  }

  async #attempt(request: ClassicRequest, frame: Uint8Array, workMs: number): Promise<Exchange> {
    const { wire } = this;
    await wire.sendRequest(request.type.toUpperCase(), frame);
    const first = await wire.receiveCount(1, ANSWER_MS + workMs);
    if (first.length === 0) return { outcome: "lost" };
    const answer = first[0]!;
    const expectsResponse = classicResponseLength(request) > 0;
    // A response shows that the request was good even though its ACK went missing.
    if (answer === Control.dle && expectsResponse) wire.putBack(first);
    else wire.heard(ANSWER_NAMES[answer] ?? "noise", first);
    if (answer === Control.nak || answer === Control.can) {
      // One flipped bit turns CAN into NAK, but it takes several to make either of an ACK.
      if ((await wire.discard()) > 0) return { outcome: "lost" };
      return { outcome: answer === Control.nak ? "rejected" : "refused" };
    }
    if (expectsResponse) return await this.#response(request, workMs);
    return answer === Control.ack ? { outcome: "done", body: new Uint8Array(0) } : { outcome: "lost" };
  }

  /** A READ is not asked for again with NAK, since its caller would rather try a smaller block. */
  async #response(request: ClassicRequest, workMs: number): Promise<Exchange> {
    const { wire } = this;
    const length = classicResponseLength(request);
    for (let resends = 0; ; resends++) {
      wire.putBack(await wire.receive(ANSWER_MS + workMs));
      const frame = await wire.receiveCount(length, 2 * QUIET_MS + wire.lineMs(2));
      const body = decodeClassicResponse(request, frame);
      if (frame.length > 0) wire.heard(body ? request.type.toUpperCase() : "noise", frame);
      if (body) {
        await this.#answer(Control.ack);
        return { outcome: "done", body };
      }
      if (frame.length === 0 || resends === MOST_RESENDS) return { outcome: "lost" };
      await wire.discard();
      if (request.type === "read") {
        await this.#answer(Control.ack);
        return { outcome: "rejected" };
      }
      await wire.sendRequest("NAK", Uint8Array.of(Control.nak));
    }
  }

  #answer(byte: number): Promise<void> {
    return this.wire.send(ANSWER_NAMES[byte]!, Uint8Array.of(byte));
  }
}
