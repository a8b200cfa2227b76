import { expect, test } from "vitest";
import { hexBytes } from "../../protocol/bytes.js";
import { checkedResponseEndingAt, encodeCheckedRequest } from "../../protocol/stub/checked.js";
import { type ClassicRequest, decodeClassicResponse, encodeClassicRequest } from "../../protocol/stub/classic.js";
import vectors from "../../protocol/stub/vectors.json";
import { simulatePlayer } from "../../sim/cdi/player.js";
import { Wire } from "../../src/cdi/stub/wire.js";

const bytesOf = (text: string) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));

/** The first three are frames that a real player has accepted. */
test.each<[ClassicRequest, string]>([
  [{ type: "address", address: 0x12345678 }, "01 02 12 34 56 78 0b"],
  [{ type: "end" }, "01 08 09"],
  [{ type: "read", size: 3 }, "01 81 00 03 83"],
  [{ type: "write", data: Uint8Array.of(0xaa) }, "01 01 00 01 aa ab"],
  [{ type: "execute", address: 0x8000 }, "01 04 00 00 80 00 85"],
  [{ type: "baudRate", baudRate: 19200 }, "01 80 00 00 4b 00 ca"],
  [{ type: "buffer", size: 4096 }, "01 82 10 00 93"],
  [{ type: "registers", mask: 0x102 }, "01 83 00 00 01 02 81"],
  [{ type: "os9Call", call: 0x1a }, "01 84 00 1a 00 00 00 00 9f"],
])("%j", (request, frame) => expect(hexBytes(encodeClassicRequest(request), " ")).toBe(frame));

test("a real player's READ response is decoded, and no single flip in it passes", () => {
  const frame = bytesOf("10 81 00 03 12 34 56 e2");
  expect(decodeClassicResponse({ type: "read", size: 3 }, frame)).toEqual(bytesOf("12 34 56"));
  for (let bit = 0; bit < 64; bit++) {
    const damaged = frame.map((byte, index) => (index === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
    expect(decodeClassicResponse({ type: "read", size: 3 }, damaged)).toBeUndefined();
  }
});

test("checked frames match the vectors, even after noise", () => {
  const { host, player } = vectors.steps.find(({ name }) => name === "checked READ")!;
  expect(encodeCheckedRequest({ type: "read", fields: [0x20000, 4] }, 3)).toEqual(bytesOf(host));
  const received = bytesOf(`d9 00 ${player}`);
  expect(checkedResponseEndingAt(received, received.length)).toEqual({
    sequence: 3,
    status: 0,
    payload: bytesOf("31 32 33 34"),
  });
});

test("the firmware answers every vector byte for byte", async () => {
  const wire = new Wire(simulatePlayer({ start: "running" }).link);
  for (const { name, host, player } of vectors.steps) {
    await wire.send(name, bytesOf(host));
    expect(hexBytes(await wire.receiveCount(100, 500), " "), name).toBe(player);
  }
});
