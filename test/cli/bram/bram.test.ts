import { spawnSync } from "node:child_process";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildBackupRam } from "../../../sim/pce/build-save.js";
import { editPceSaveFile } from "../../../src/pce/saves/write.node.js";
import { BUILT_CLI, discwire } from "../../support/cli.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/files.js";

const original = Buffer.from(
  buildBackupRam([
    { name: "YS", data: "adol" },
    { name: "../X", id: 5, data: "x" },
  ]).bytes,
);
const posix = process.platform !== "win32";

function setUp() {
  const cwd = scratchFolder();
  const path = (name: string) => join(cwd, name);
  writeFileSync(path("a.sav"), original);
  const bram = (line: string) => discwire(["bram", ...line.split(" ")], { cwd });
  const names = async (file: string) =>
    (await bram(`ls ${file} --json`)).json().entries.map(({ name }: { name: string }) => name);
  return { cwd, path, bram, names, read: (name: string) => readFileSync(path(name)) };
}

test("ls reports the fixed fields", async () => {
  expect((await setUp().bram("ls a.sav --json")).json()).toMatchObject({
    capacity: 2048,
    free: 1977,
    entries: [{ id: 0, name: "YS", size: 4, checksumOk: true }, { id: 5 }],
  });
});

test("saves move between files singly, as entries or as data", async () => {
  const { bram, names, path } = setUp();
  await bram("format b.srm --to retroarch-rzip");
  expect((await bram("get a.sav ../X --json")).json().file).toBe(".._X.entry");
  await bram("put b.srm .._X.entry");
  await bram("put b.srm a.sav YS");
  writeFileSync(path("data"), "new");
  expect((await bram("put b.srm data YS --data")).stderr).toMatch(/--force/);
  await bram("put b.srm data YS --data --force");
  expect([await names("b.srm"), (await bram("get b.srm YS - --data")).stdout]).toEqual([["../X", "YS"], "new"]);
  expect((await bram("get a.sav YS a.sav --force")).status).toBe(2);
});

test("a failed edit leaves no trace", async () => {
  const { bram, path, read, cwd } = setUp();
  writeFileSync(path("big"), Buffer.alloc(2000));
  expect((await bram("put a.sav big BIG --data")).stderr).toMatch(/23 bytes are missing/);
  for (const line of ["rm a.sav YS NONE", "format a.sav", "format big --force", "convert a.sav big"]) {
    expect((await bram(line)).status).toBe(1);
  }
  expect([read("a.sav"), readdirSync(cwd)]).toEqual([original, ["a.sav", "big"]]);
});

test("no backup is ever replaced", async () => {
  const { bram, read, names } = setUp();
  await bram("rm a.sav YS");
  await bram("format a.sav --force");
  await bram("convert a.sav.bak a.sav --force");
  expect([read("a.sav.bak"), await names("a.sav.2.bak"), await names("a.sav.3.bak")]).toEqual([original, ["../X"], []]);
  expect((await bram("rm a.sav YS --json")).json().backup).toMatch(/a\.sav\.bak$/);
});

test.runIf(posix)("an edit follows a link and keeps the mode", async () => {
  const { bram, path, names } = setUp();
  chmodSync(path("a.sav"), 0o640);
  symlinkSync("a.sav", path("link"));
  await bram("rm link YS");
  expect([lstatSync(path("link")).isSymbolicLink(), await names("a.sav")]).toEqual([true, ["../X"]]);
  expect(["a.sav", "a.sav.bak"].map((name) => statSync(path(name)).mode & 0o777)).toEqual([0o640, 0o640]);
});

test.runIf(posix)("a write that fails half way leaves the save whole", () => {
  const { cwd, read } = setUp();
  const args = ["-c", 'ulimit -f 1; exec "$@"', "sh", process.execPath, BUILT_CLI, "bram", "rm", "a.sav", "YS"];
  expect(spawnSync("sh", args, { cwd }).stderr.toString()).toMatch(/Cannot write/);
  expect([read("a.sav"), readdirSync(cwd)]).toEqual([original, ["a.sav"]]);
});

test("an interrupted edit changes nothing", async () => {
  const { path, read, cwd } = setUp();
  const stop = new AbortController();
  const edit = editPceSaveFile(path("a.sav"), ({ ram }) => stop.abort(ram.delete("YS").name), { signal: stop.signal });
  await expect(edit).rejects.toBe("YS");
  expect([read("a.sav"), readdirSync(cwd)]).toEqual([original, ["a.sav"]]);
});

test("edits take turns, and another program's write is not overwritten", async () => {
  const { path, names, read } = setUp();
  const add = (name: string) => editPceSaveFile(path("a.sav"), ({ ram }) => ram.write(name, Uint8Array.of(1)));
  await Promise.all(["1", "2", "3"].map(add));
  expect(await names("a.sav")).toHaveLength(5);
  const raced = editPceSaveFile(path("a.sav"), ({ ram }) => {
    ram.delete("1");
    writeFileSync(path("a.sav"), original);
  });
  expect([(await failureOf(raced)).code, read("a.sav")]).toEqual(["save-changed", original]);
});

test("merge edits in place, or writes a file with the target's room", async () => {
  const { bram, path, names } = setUp();
  writeFileSync(path("b.sav"), buildBackupRam([{ name: "BIG", data: new Uint8Array(2000) }]).bytes);
  writeFileSync(path("c.sav"), buildBackupRam([{ name: "C", data: "c" }]).bytes);
  expect((await bram("merge a.sav b.sav c.sav")).stderr).toMatch(/40 bytes are missing/);
  await bram("merge a.sav b.sav c.sav -o backup.ram --to magic-engine");
  await bram("merge a.sav c.sav");
  expect([await names("backup.ram"), await names("a.sav")]).toEqual([
    ["YS", "../X", "BIG", "C"],
    ["YS", "../X", "C"],
  ]);
});

test("check names the damaged entry, and repair leaves its checksum unless asked", async () => {
  const { bram, path } = setUp();
  writeFileSync(path("bad.sav"), Buffer.from(original).fill(0xff, 7, 8).fill(0, 32, 33));
  const checked = await bram("check a.sav bad.sav");
  expect([checked.status, checked.stdout]).toEqual([1, expect.stringMatching(/a.sav: ok.*Ootake.*"YS" .* fails/s)]);
  expect((await bram("repair bad.sav --dry-run --json")).json()).toMatchObject({
    changed: false,
    changes: [expect.any(String)],
  });
  expect([(await bram("repair bad.sav")).status, (await bram("get bad.sav YS")).status]).toEqual([1, 1]);
  expect([(await bram("repair bad.sav --checksums")).status, (await bram("check bad.sav")).status]).toEqual([0, 0]);
});

test("a blank file is formatted as it is, and Memory Base 128 data is not dropped in silence", async () => {
  const { bram, path, read } = setUp();
  writeFileSync(path("long.sav"), Buffer.alloc(133120, 7).fill(0xff, 0, 2048));
  expect((await bram("format long.sav")).status).toBe(0);
  expect((await bram("convert long.sav short.sav --to mister")).stderr).toMatch(/Memory Base 128/);
  await bram("convert long.sav copy.sav --to mister-long");
  expect([read("copy.sav").equals(read("long.sav")), read("copy.sav").at(-1)]).toEqual([true, 7]);
});

test("a source is rewritten only if nothing is lost", async () => {
  const { bram, path, read, names } = setUp();
  const long = Buffer.concat([original, Buffer.alloc(131072, 7)]);
  writeFileSync(path("long.sav"), long);
  const lossy = await bram("convert long.sav long.sav --to mister --force --no-backup --json");
  expect([lossy.json().error.code, read("long.sav").equals(long)]).toEqual(["file-is-input", true]);
  await bram("convert long.sav long.sav --to mister --force");
  expect([read("long.sav"), read("long.sav.bak").equals(long)]).toEqual([original, true]);
  await bram("convert a.sav a.sav --to wii --force --no-backup");
  expect([read("a.sav").length, await names("a.sav")]).toEqual([8224, ["YS", "../X"]]);

  writeFileSync(path("b.sav"), buildBackupRam([{ name: "YS", data: "dogi" }]).bytes);
  expect((await bram("merge a.sav b.sav --out b.sav --prefer first --force --no-backup")).status).toBe(1);
  expect((await bram("merge a.sav b.sav --out b.sav --prefer last --force --no-backup")).status).toBe(0);
});

test("advice names the flag or the command", async () => {
  const { bram, path } = setUp();
  writeFileSync(path("data"), "x".repeat(40));
  await bram("get a.sav YS ys.entry");
  const advice = async (line: string) => (await bram(`${line} --json`)).json().error.hint;
  expect(await advice("put a.sav data")).toContain("--data");
  expect(await advice("put a.sav a.sav")).toContain("`discwire bram merge`");
  expect(await advice("format a.sav")).toBe("Add --force to erase it.");
  expect((await bram("check ys.entry")).stdout).toContain("`discwire bram put`");
});
