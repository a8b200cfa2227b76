import { expect, test } from "vitest";
import { Unpacker } from "../../protocol/stub/unpack.js";
import { fuzz } from "../support/fuzz.js";
import { SOURCE, STREAMS } from "./unpack-samples.js";

test("a damaged stream gives bytes or a typed error", async () => {
  const crashes = await fuzz(Object.values(STREAMS), (stream) => {
    const unpacker = new Unpacker(SOURCE.length);
    for (let at = 0; at < stream.length; at += 150) unpacker.push(stream.subarray(at, at + 150));
    unpacker.finish();
  });
  expect(crashes).toEqual([]);
});
