import { expect, test } from "vitest";
import { buildBackupRam } from "../../sim/pce/build-save.js";
import { BackupRam } from "../../src/pce/bram/backup-ram.js";
import { BRAM_STARTPTR, HucBackupRam } from "../../src/pce/bram/huc.js";

const withSaves = (damaged = false) =>
  new HucBackupRam(
    buildBackupRam([
      { name: "YS", data: "abcd", damaged },
      { name: "DRACULA X", id: 0x2058, data: "xy" },
    ]),
  );

test("the manual's loop lists every entry", () => {
  const { bm_getptr, bm_sizeof, bm_errno } = withSaves();
  const name = new Uint8Array(13);
  const lines = [];
  for (let next = bm_getptr(BRAM_STARTPTR, name); next; next = bm_getptr(next, name)) {
    lines.push([Buffer.from(name.subarray(2)).toString(), bm_sizeof(name), next]);
  }
  expect(lines).toEqual([
    ["YS        \0", 4, 0x8024],
    ["DRACULA X \0", 2, 0x8036],
  ]);
  expect([bm_getptr(0, name), bm_errno()]).toEqual([0, 0]);
});

test("without the tag only check and format work, and format leaves old data", () => {
  const ram = new BackupRam(new Uint8Array(8192).fill(7));
  const bm = new HucBackupRam(ram);
  expect([bm.bm_check(), bm.bm_size(), bm.bm_free(), bm.bm_exist("A"), bm.bm_create("A", 1)]).toEqual([
    1, -1, -1, 0, 255,
  ]);
  bm.bm_rawwrite(100, 1);
  expect([bm.bm_errno(), bm.bm_errno(), bm.bm_format(), bm.bm_size(), bm.bm_free()]).toEqual([255, 255, 0, 8192, 8158]);
  expect([bm.bm_rawread(8), bm.bm_rawread(16), bm.bm_rawread(100)]).toEqual([7, 0, 7]);
});

test("format leaves formatted memory alone, and a console may have none", () => {
  const [bm, none] = [withSaves(), new HucBackupRam(undefined)];
  expect([bm.bm_format(), bm.bm_exist("YS"), none.bm_check(), none.bm_format(), none.bm_size()]).toEqual([
    0, 1, 0, 0, -1,
  ]);
});

test("raw access wraps at 8 KB, and memory that is not there reads 0xFF", () => {
  const bm = withSaves();
  bm.bm_rawwrite(0x900, 1);
  expect([0, 0x2000, 0x8000, 0x900].map(bm.bm_rawread)).toEqual([0x48, 0x48, 0x48, 0xff]);
});

test("read verifies, and write blesses unless it is of no bytes", () => {
  const [bm, buffer] = [withSaves(true), new Uint8Array(4)];
  expect([bm.bm_exist("YS"), bm.bm_write(buffer, "YS", 0, 0), bm.bm_read(buffer, "YS", 0, 4), bm.bm_errno()]).toEqual([
    1, 0, 0, 2,
  ]);
  expect([bm.bm_write(buffer, "YS", 3, 4), bm.bm_read(buffer, "YS", 0, 4), bm.bm_read(null, "YS", 0, 4)]).toEqual([
    1, 4, 0,
  ]);
  expect([...buffer]).toEqual([97, 98, 99, 0]);
});

test("an empty entry is error 4, and an impossible size error 3", () => {
  const bm = withSaves();
  expect([bm.bm_create("NIL", 0), bm.bm_exist("NIL"), bm.bm_errno()]).toEqual([0, 0, 4]);
  bm.bm_rawwrite(16, 5);
  expect([bm.bm_sizeof("NIL"), bm.bm_errno()]).toEqual([0, 3]);
});

test("create refuses memory that the header declares but the image lacks", () => {
  const bm = withSaves();
  bm.bm_rawwrite(5, 0xa0);
  expect([bm.bm_size(), bm.bm_create("BIG", 3000)]).toEqual([8192, 5]);
});

test("the internal routines open and shut the memory", () => {
  const bm = withSaves();
  bm.poke(0x8000, 0);
  expect([bm.peek(0x8000), bm.bm_open("YS"), bm.peek(0x8000)]).toEqual([0xff, 0x8010, 0x48]);
  expect(bm.bm_checksum(0x8010)).toBe(bm.peek(0x8012) + 256 * bm.peek(0x8013));
  expect([bm.bm_open("NONE"), bm.locked]).toEqual([0, true]);
  expect(() => bm.bm_read(new Uint8Array(1), "YS", 0, 4)).toThrow(/4 are needed/);
  expect(bm.locked).toBe(true);
});
