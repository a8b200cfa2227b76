import { describe, expect, test } from "vitest";
import { buildSector } from "../../src/disc/sector.js";
import { DataVerdict } from "../../src/drive/data/verdict.js";

describe("a data sector", () => {
  const sector = (kind, address = 5) => buildSector(kind, address, Uint8Array.of(1, 2, 3));
  const bare = (change = 0) => Object.assign(sector("form2").fill(0, 2348), { 100: change });
  const spoilt = (at) => sector("form2").fill(9, at, at + 4);
  const stateAfter = (...reads) => {
    const verdict = new DataVerdict(5, new Uint8Array(2352));
    for (const [read, isFresh = true] of reads) verdict.add(read, isFresh);
    return [verdict.state, verdict.flaw];
  };

  test.each([
    ["a good EDC", [[sector("mode1"), false]], "good"],
    ["another address", [[sector("mode1", 6)]], "unreadable"],
    ["a byte that parity mends", [[sector("mode1").fill(9, 100, 101)]], "repaired"],
    ["a bad EDC twice", [[spoilt(100)], [spoilt(100)]], "damaged"],
    ["three reads that are bad in different places", [[spoilt(100)], [spoilt(200)], [spoilt(300)]], "repaired"],
    ["two reads that are bad in different places", [[spoilt(100)], [spoilt(200)]], "damaged"],
    ["a bad EDC and another address", [[sector("form2", 6).fill(9, 100, 104)]], "unreadable"],
    ["no sync, so that its address says nothing", [[new Uint8Array(2352).fill(9)]], "damaged"],
    ["no EDC, and then a damaged read", [[bare()], [spoilt(100)]], "unconfirmed"],
    [
      "no EDC, and a second read after five others",
      [1, 2, 3, 4, 5, 6, 1].map((change) => [bare(change)]),
      "unconfirmed",
    ],
    ["no EDC", [[bare()]], "unconfirmed"],
    ["no EDC and a second read", [[bare()], [bare()]], "good"],
    ["no EDC and a second read from the cache", [[bare()], [bare(), false], [bare(), false]], "unconfirmed"],
    ["no EDC and reads that differ", [[bare(1)], [bare(2)], [bare(3)]], "unconfirmed"],
  ])("with %s", (_name, reads, state) => {
    expect(stateAfter(...reads)).toEqual([state, ["good", "repaired"].includes(state) ? undefined : state]);
  });

  test("that turns out to be audio has no flaw", () => {
    expect(Object.assign(new DataVerdict(5, new Uint8Array(2352)), { state: "audio" }).flaw).toBeUndefined();
  });
});
