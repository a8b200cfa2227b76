import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { HucBackupRam } from "../../../src/pce/index.js";
import { readPceSaveFile } from "../../../src/pce/saves/read.node.js";
import { scrambleWii } from "../../../src/pce/saves/wii.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasSamples, samplePath } from "../../support/peers.js";

const RONDO = [[0x10, 0x2058, "DRACULA X", 144, 0xf14c]];
const RUNNER = [
  [0x10, 0, "BLR-STAGE", 9, 0xfcd5],
  [0x29, 0, "BLR-SAVE1", 10, 0xfceb],
];
const NEUTOPIA = [[0x10, 0, "NEUTOPIA21", 48, 0xed36]];

describe.runIf(hasSamples())("real saves", () => {
  test.each([
    ["rondo-of-blood.sav", 2048, 1854, RONDO],
    ["rondo-of-blood.wii.bup", 8192, 7998, RONDO],
    ["battle-lode-runner.sav", 2048, 1963, RUNNER],
    ["battle-lode-runner.wii.bup", 8192, 8107, RUNNER],
    ["neutopia-ii.sav", 2048, 1950, NEUTOPIA],
    ["neutopia-ii.wii.bup", 8192, 8094, NEUTOPIA],
    ["f1-circus.dat", 2048, 1946, [[0x10, 0, "F1_CIRCUS1", 52, 0xf401]]],
  ])("%s gives its published answers", async (name, capacity, free, rows) => {
    const listed = await discwire(["bram", "ls", "--json", samplePath("bram", name)]);
    const entries = rows.map(([offset, id, name, size, checksum]) => ({
      offset,
      id,
      name,
      size,
      checksum,
      checksumOk: true,
    }));
    expect([listed.status, listed.json()]).toMatchObject([0, { capacity, free, entries }]);
    const bm = new HucBackupRam((await readPceSaveFile(samplePath("bram", name))).ram);
    expect([bm.bm_size(), bm.bm_free()]).toEqual([capacity, free]);
  });

  test("the damaged sample is reported, and a repair does not bless it", async () => {
    const file = await readPceSaveFile(samplePath("bram", "rondo-of-blood-damaged.srm"));
    expect(file.check().map(({ code }) => code)).toEqual(["bad-limit", "bad-next-free", "bad-checksum"]);
    expect(file.ram.list()).toMatchObject([{ id: 0x20f8, size: 144, checksum: 0xf14c, checksumOk: false }]);
    const bm = new HucBackupRam(file.ram);
    expect([file.ram.free, bm.bm_size(), bm.bm_free(), bm.bm_exist("ANY"), bm.bm_errno()]).toEqual([0, -1, 0, 0, 3]);
    file.repair();
    expect(file.check().map(({ code }) => code)).toEqual(["bad-checksum"]);
  });

  test.each(["rondo-of-blood", "battle-lode-runner", "neutopia-ii"])(
    "%s converts from the Wii byte for byte",
    async (game) => {
      const [wii, out] = [samplePath("bram", `${game}.wii.bup`), join(scratchFolder(), "out.sav")];
      await discwire(["bram", "convert", wii, out, "--to", "mednafen"]);
      expect(readFileSync(out)).toEqual(readFileSync(samplePath("bram", `${game}.sav`)));
      const seedOnly = readFileSync(wii).fill(0, 8, 8208);
      expect(readFileSync(wii).equals(scrambleWii((await readPceSaveFile(wii)).ram.bytes, seedOnly))).toBe(true);
    },
  );
});
