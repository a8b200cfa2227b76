import { expect, test } from "vitest";
import { decodeCdText } from "../../src/disc/cd-text.js";
import { encodeCdText } from "../../src/disc/cd-text-encode.js";
import { fuzz } from "../support/fuzz.js";

test("damaged CD-Text ends in a result or a typed error", async () => {
  const block = {
    language: 9,
    encoding: "latin1",
    disc: { title: "A disc" },
    tracks: { 2: { title: "A longer title" } },
    genre: "Folk",
  };
  const packs = encodeCdText([block, { ...block, encoding: "ms-jis" }], { tracks: [{ number: 1 }, { number: 2 }] });
  // With no CRCs, the damage gets past the first check.
  const withoutCrcs = (bytes) => bytes.map((byte, at) => (at % 18 < 16 ? byte : 0));
  expect(await fuzz([packs], (bytes) => [decodeCdText(bytes), decodeCdText(withoutCrcs(bytes))])).toEqual([]);
});
