import { expect, test } from "vitest";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { methodOf } from "../../src/bridge/rpc.node.js";
import { fuzz } from "../support/fuzz.js";

test("mutated bridge messages give a result or a typed error", async () => {
  const { responseSerialize, responseDeserialize } = methodOf("Disc/GetToc");
  const sample = responseSerialize(buildDisc({ tracks: [{ type: "audio", sectors: 600, indexes: [300] }] }));
  expect(await fuzz([sample], (input) => responseDeserialize(Buffer.from(input)))).toEqual([]);
});
