import { describe, expect, test } from "vitest";
import { Unpacker } from "../../protocol/stub/unpack.js";
import { SOURCE, STREAMS } from "./unpack-samples.js";

const CORRUPT = expect.objectContaining({ code: "packed-data-corrupt" });

function unpack(stream: Uint8Array, length: number) {
  const unpacker = new Unpacker(length);
  unpacker.push(stream);
  unpacker.finish();
  return unpacker.output;
}

describe.each(Object.entries(STREAMS))("a stream of %s effort", (_effort, stream) => {
  test("gives its source", () => {
    expect(unpack(stream, SOURCE.length)).toEqual(SOURCE);
  });

  test("is decoded as it arrives, a byte at a time", () => {
    const unpacker = new Unpacker(SOURCE.length);
    for (const byte of stream.subarray(0, 400)) unpacker.push(Uint8Array.of(byte));
    expect(unpacker.produced).toBeGreaterThan(3000);
    expect(unpacker.output.subarray(0, unpacker.produced)).toEqual(SOURCE.subarray(0, unpacker.produced));
    for (const byte of stream.subarray(400)) unpacker.push(Uint8Array.of(byte));
    unpacker.finish();
    expect([unpacker.produced, unpacker.output]).toEqual([SOURCE.length, SOURCE]);
  });

  test("is refused when cut short, too long, or for another length", () => {
    for (const size of [0, 1, 4, 200, stream.length - 1]) {
      expect(() => unpack(stream.subarray(0, size), SOURCE.length)).toThrow(CORRUPT);
    }
    expect(() => unpack(Uint8Array.of(...stream, 0), SOURCE.length)).toThrow(CORRUPT);
    for (const length of [0, 1000, SOURCE.length + 2]) expect(() => unpack(stream, length)).toThrow(CORRUPT);
  });

  test("is refused with a damaged coded byte", () => {
    const damaged = stream.slice();
    damaged[50] ^= 0x10;
    expect(() => unpack(damaged, SOURCE.length)).toThrow(CORRUPT);
  });
});

test("an empty range is a head alone, and a single byte follows the head as it is", () => {
  expect(unpack(Uint8Array.of(0x10), 0)).toHaveLength(0);
  for (const head of [0x10, 0x11]) expect(unpack(Uint8Array.of(head, 42), 1)).toEqual(Uint8Array.of(42));
});

test("another version is refused", () => {
  expect(() => unpack(Uint8Array.of(0x20), 0)).toThrow("version 1");
});

test.each([-1, 0.5, 2 ** 24 + 1])("a length of %d is refused", (length) => {
  expect(() => new Unpacker(length)).toThrow(expect.objectContaining({ code: "bad-argument" }));
});
