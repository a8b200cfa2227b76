import { describe, expect, test } from "vitest";
import { hexBytes } from "../../protocol/bytes.js";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { Random } from "../../sim/random.js";
import {
  buildSector,
  cdTextGenreName,
  cdTextLanguageName,
  checkSector,
  decodeSubcodeQ,
  discMode,
  encodeSubcodeQ,
  findSync,
  lba,
  repairSector,
  scrambleSector,
  sectorHeader,
  sectorSubheader,
  sessionsOf,
  subcodeQOfRaw,
  trackAt,
} from "../../src/disc/index.js";
import { rawSubcodeOf } from "../../src/disc/subcode.js";
import { noise, same } from "./images/support.js";

const address = lba(1234);
const sectorOf = (kind) => buildSector(kind, address, noise(1, 1, 2048), { subheader: { file: 1 } });

describe("sectors", () => {
  test("carry their address and subheader", () => {
    expect(hexBytes(sectorOf("form2").subarray(12, 24))).toBe("001834020100200001002000");
    expect(sectorHeader(sectorOf("mode1"))).toEqual({ address, mode: 1 });
    expect(sectorSubheader(sectorOf("form1"))).toEqual({ file: 1, channel: 0, submode: 8, coding: 0 });
  });

  test.each([
    ["mode1", 3, "bad-sync"],
    ["form1", 13, "bad-header"],
    ["mode1", 500, "bad-edc"],
    ["form1", 18, "bad-edc"],
    ["mode1", 2070, "bad-ecc"],
    ["form1", 2351, "bad-ecc"],
  ])("%s damaged at byte %i is %s, and is repaired", (kind, at, verdict) => {
    const sector = sectorOf(kind);
    sector[at] ^= 0x20;
    expect(checkSector(sector, { address })).toBe(verdict);
    expect(repairSector(sector, { address })).toEqual(sectorOf(kind));
  });

  test("Form 2 may have no EDC, and cannot be repaired", () => {
    expect(checkSector(sectorOf("form2").fill(0, 2348))).toBe("unprotected");
    expect(repairSector(sectorOf("form2").fill(0, 100, 104))).toBeUndefined();
  });

  test("a repair is exact or is refused", () => {
    const random = new Random(5);
    for (let run = 0; run < 120; run++) {
      const [good, errors] = [sectorOf(run % 2 ? "mode1" : "form1"), 1 + run * 2];
      const sector = good.slice();
      for (let count = 0; count < errors; count++) sector[random.below(2352)] = random.below(256);
      const mended = repairSector(sector, { address });
      expect(mended ? same(mended, good) : errors > 20).toBe(true);
    }
  });

  test("a blanked sector is not passed off as repaired", () => {
    expect(repairSector(new Uint8Array(2352), { address })).toBeUndefined();
    expect(repairSector(sectorOf("mode1").fill(0, 16), { address })).toBeUndefined();
  });

  test("scrambling follows ECMA-130, and sync is found in shifted data", () => {
    const sector = new Uint8Array(2352);
    scrambleSector(sector);
    expect(hexBytes(sector.subarray(10, 20))).toBe("0000018000600028001e");
    expect(findSync(Uint8Array.of(255, 0, 255, ...sectorOf("mode1")))).toBe(3);
  });
});

describe("a built disc", () => {
  const disc = buildDisc({
    mcn: "0724385356926",
    tracks: [
      { type: "audio", sectors: 100, isrc: "USEM39600078", flags: { copyPermitted: true } },
      { type: "audio", sectors: 50, pregap: 10, indexes: [20] },
      { type: "mode2", sectors: 5, session: 2 },
    ],
  });
  const qAt = async (at: number) => decodeSubcodeQ(await disc.readSubcodeQ(lba(at), 1));

  test("has sessions, a mode and a track at each address", () => {
    expect(sessionsOf(disc.toc).map(({ start, leadOut }) => [start, leadOut])).toEqual([
      [0, 160],
      [11560, 11565],
    ]);
    expect([99, 100, 160, 11410].map((at) => trackAt(disc.toc, lba(at))?.number)).toEqual([1, 2, undefined, 3]);
    expect(discMode(disc.toc)).toBe("mixed");
  });

  test("has the same noise however it is read", async () => {
    expect(same((await disc.readRaw(lba(0), 9)).subarray(7 * 2352), await disc.readRaw(lba(7), 2))).toBe(true);
  });

  test("has positions and codes in subcode Q", async () => {
    expect(await qAt(105)).toMatchObject({ track: 2, index: 0, relative: 5, address: 105 });
    expect(await qAt(130)).toMatchObject({ track: 2, index: 2, relative: 20 });
    expect(await qAt(37)).toMatchObject({ mcn: "0724385356926", control: 2 });
    expect(await qAt(87)).toMatchObject({ isrc: "USEM39600078" });
  });
});

test("the first subcode Q frame of a data disc has its well-known CRC", () => {
  const q = encodeSubcodeQ({ kind: "position", control: 4, track: 1, index: 1, relative: 0, address: lba(0) });
  expect(hexBytes(q)).toBe("410101000000000002002832");
  expect(subcodeQOfRaw(rawSubcodeOf(q, true))).toEqual(q);
  expect(decodeSubcodeQ(q.fill(1, 9, 10))).toBeUndefined();
});

test("CD-Text codes have names", () => {
  const languages = [0, 9, 0x2b, 0x30, 0x45, 0x56, 0x69, 0x75, 0x80].map(cdTextLanguageName);
  expect(languages).toEqual([
    undefined,
    "English",
    "Walloon",
    undefined,
    "Zulu",
    "Russian",
    "Japanese",
    "Chinese",
    undefined,
  ]);
  expect([1, 5, 28].map(cdTextGenreName)).toEqual([undefined, "Classical", "World Music"]);
});
