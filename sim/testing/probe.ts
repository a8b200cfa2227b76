import { concatBytes, equalBytes, hexBytes } from "../../protocol/index.js";
import {
  type CheckedRequest,
  type CheckedResponse,
  type ClassicRequest,
  Control,
  checkedResponseEndingAt,
  classicResponseLength,
  decodeClassicResponse,
  encodeCheckedRequest,
  encodeClassicRequest,
  RESPONSE_HEAD_BYTES,
  RESPONSE_TAIL_BYTES,
} from "../../protocol/stub/index.js";
import type { Wire } from "../../src/cdi/index.js";

/** How a rule was broken. */
export class Breach extends Error {}

/** A rule that does not apply to this far end. */
export class NotApplicable extends Error {}

const PATIENCE_MS = 2500;
const SILENCE_MS = 300;

const shown = (bytes: Uint8Array): string => (bytes.length === 0 ? "nothing" : hexBytes(bytes.subarray(0, 24), " "));

export function demand(holds: boolean, otherwise: string): void {
  if (!holds) throw new Breach(otherwise);
}

export function demandBytes(actual: Uint8Array, expected: Uint8Array, what: string): void {
  const at = Math.max(
    0,
    expected.findIndex((byte, index) => byte !== actual[index]),
  );
  const where = at > 8 ? ` from byte ${at}` : "";
  const [wanted, got] = [expected, actual].map((bytes) => shown(bytes.subarray(where ? at : 0)));
  demand(equalBytes(actual, expected), `${what}${where}: expected ${wanted}, got ${got}`);
}

/** Speaks the protocol with no retries and no forgiveness, which is the opposite of the host. */
export class Probe {
  constructor(readonly wire: Wire) {}

  async expect(expected: readonly number[], what: string): Promise<void> {
    demandBytes(await this.wire.receiveCount(expected.length, PATIENCE_MS), Uint8Array.from(expected), what);
  }

  async expectSilence(what: string): Promise<void> {
    demandBytes(await this.wire.receive(SILENCE_MS), new Uint8Array(0), what);
  }

  send(bytes: ArrayLike<number>): Promise<void> {
    return this.wire.send("probe", Uint8Array.from(bytes));
  }

  async response(request: ClassicRequest): Promise<Uint8Array> {
    const frame = await this.wire.receiveCount(classicResponseLength(request), PATIENCE_MS);
    const body = decodeClassicResponse(request, frame);
    demand(body !== undefined, `the response to ${request.type} is not DLE, type, body and XOR: ${shown(frame)}`);
    return body!;
  }

  /** Sends a request and takes its ACK, leaving any response unread. */
  async begin(request: ClassicRequest): Promise<void> {
    await this.send(encodeClassicRequest(request));
    await this.expect([Control.ack], `the answer to ${request.type}`);
  }

  /** Each request in turn; gives the last one's response. */
  async request(...requests: ClassicRequest[]): Promise<Uint8Array> {
    let body: Uint8Array = new Uint8Array(0);
    for (const request of requests) {
      await this.begin(request);
      if (classicResponseLength(request) === 0) continue;
      body = await this.response(request);
      await this.send([Control.ack]);
    }
    return body;
  }

  read(address: number, size: number): Promise<Uint8Array> {
    return this.request({ type: "address", address }, { type: "read", size });
  }

  async write(address: number, ...parts: ArrayLike<number>[]): Promise<void> {
    await this.request({ type: "address", address }, { type: "write", data: concatBytes(parts) });
  }

  async checked(request: CheckedRequest, sequence: number, payloadBytes: number): Promise<CheckedResponse> {
    await this.send(encodeCheckedRequest(request, sequence));
    const frame = await this.wire.receiveCount(RESPONSE_HEAD_BYTES + payloadBytes + RESPONSE_TAIL_BYTES, PATIENCE_MS);
    const response = checkedResponseEndingAt(frame, frame.length);
    demand(
      response?.sequence === sequence,
      `the response to ${request.type} has a wrong length, sequence number or CRC: ${shown(frame)}`,
    );
    return response!;
  }
}
