import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { concatBytes, hex, swapBytePairs } from "../../protocol/bytes.js";
import { crc32 } from "../../protocol/crc.js";
import { buildPlayerRom } from "../../sim/cdi/roms.js";
import { adviseOn } from "../../src/cdi/identify/emulators.js";
import { KNOWN_ROMS } from "../../src/cdi/identify/known-roms.js";
import { locateRoms } from "../../src/cdi/identify/locate.js";
import { BUILT_IN_RULES, examineRom, parseIdentityRules } from "../../src/cdi/index.js";
import { findKnown } from "../../src/cdi/rom-file.js";
import type { LoadedModule } from "../../src/cdi/system.js";
import { failureOf } from "../support/failure.js";

const rom = buildPlayerRom({ model: "490", content: new Uint8Array(100) });

test.each([false, true])("a dump is identified with its bytes swapped: %s", async (swapped) => {
  const report = await examineRom(swapped ? swapBytePairs(rom) : rom);
  expect(report).toMatchObject({ swapped, kind: "system", board: "Mono-IV", file: "cdi490a.rom" });
  expect(report.emulators.filter(({ suits }) => suits).map(({ emulator }) => emulator)).toEqual([
    "CD-i Emulator",
    "CeDImu",
  ]);
});

test("one wrong bit fails its module's CRC", async () => {
  const damaged = rom.slice();
  damaged[(await examineRom(rom)).modules[1].address + 0x40] ^= 1;
  expect((await examineRom(damaged)).modules.filter(({ crcOk }) => !crcOk).map(({ name }) => name)).toEqual(["init"]);
});

test.each([
  [false, false],
  [true, false],
  [false, true],
])("a published hash is matched with swapped %s and doubled %s", async (swapped, doubled) => {
  const once = swapped ? swapBytePairs(rom) : rom;
  const published = doubled ? concatBytes([once, once]) : once;
  const entry = {
    file: "x.rom",
    model: "X",
    crc32: hex(crc32(published), 8),
    sha1: createHash("sha1").update(published).digest("hex"),
  };
  expect((await findKnown(rom, [entry]))[1]).toEqual({ file: "x.rom", model: "X", swapped, doubled });
  expect(await findKnown(rom, [{ ...entry, sha1: "0" }])).toEqual([]);
});

test("the advice for a known ROM names what a cable cannot supply", () => {
  const advice = adviseOn({ kind: "system", board: "Mono-I", file: "cdi200a", known: KNOWN_ROMS[0] });
  expect(advice.filter(({ suits, note }) => suits && note.includes("slave")).map(({ emulator }) => emulator)).toEqual([
    "MAME, SAME_CDI",
    "MiSTer",
  ]);
});

describe("rules", () => {
  test("the built-in ones survive JSON", () =>
    expect(parseIdentityRules(JSON.stringify(BUILT_IN_RULES))).toEqual(BUILT_IN_RULES));

  test.each([
    ["cdi205a: video #>=51", "not JSON"],
    ['{"version":2}', "version is 2"],
    ['{"version":1,"players":[{"when":["a >> 1"],"board":"b"}],"cartridges":[]}', "row 1"],
    ['{"version":1,"players":[{"when":[],"board":"b","file":"../x"}],"cartridges":[]}', '"file"'],
  ])("%s is refused", async (text, reason) =>
    expect((await failureOf(() => parseIdentityRules(text))).message).toContain(reason),
  );
});

test.each([
  ["fills out an aligned chip", [0xa00400, 0x50000], [0xa00000, 0x80000]],
  ["stops short of known I/O", [0x180000, 0x80000], [0x180000, 0x7fc00]],
  ["does not stretch across a large boundary", [0x7f0000, 0x20000], [0x7f0000, 0x20000]],
])("on an unknown board a group %s", (_name, [address, size], expected) => {
  const module = { name: "kernel", edition: 1, address, size: 100, group: { address, size } } as LoadedModule;
  const [found] = locateRoms([module], [], undefined, BUILT_IN_RULES);
  expect([found.address, found.size, found.sizeKnown]).toEqual([...expected, false]);
});
