import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildCdiDisc } from "../../sim/disc/build-files.js";
import { convertDisc } from "../../src/disc/index.node.js";
import { discwire } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";

test.each([
  ["convert a b", 2, "Did you mean `discwire disc convert` or `discwire bram convert`?"],
  ["disc rip", 2, "Did you mean `discwire rip`?"],
  ["disc info a --jsn", 2, "Did you mean --json?"],
  ["disc dump a", 2, "Add --help to see the usage."],
  ["rip a.cue album", 2, "If it is where to write, put --out before it."],
  ["cdi roms sim:490", 2, "If it is the player's port, put --port before it."],
  ["rip -o album My Disc.cue", 2, "Put quotes around a name with spaces. Add --help to see the usage."],
  ["disc convert a.cue a.flac", 2, "`discwire rip` writes audio tracks as sound files."],
  ["rip sim", 1, "A simulated drive needs an image to hold, as in sim:game.cue."],
  ["disc info 127.0.0.1:50051", 1, "If that is a bridge, write it as grpc:127.0.0.1:50051."],
  ["bram ls grpc:127.0.0.1:50051", 1, "Only a file will do here, not a simulated, remote or recorded device."],
  ["disc info /dev/sr99", 1, "`discwire drive list` shows the drives, and sim:IMAGE is a simulated one."],
  ["cdi restore . --port sim", 1, "Name a folder that `discwire cdi backup` wrote."],
])("`%s` gets one error and its remedy", async (line, status, hint) => {
  const result = await discwire(line.split(" "), { cwd: scratchFolder() });
  expect(result.stderr.split("\n")).toEqual([expect.stringMatching(/^Error: ["A-Z].*[^.]\.$/), hint, ""]);
  expect(result.status).toBe(status);
});

test.each([
  ["cdi info --port ./a.dwrec", expect.stringMatching(/^To replay a recording, name it as replay:.*a\.dwrec\.$/)],
  ["rom modules a.zip", "If it is a zip, such as a MAME set, unpack it and name a file from it."],
  ["cdi restore a.sav --port sim+small", "To restore saves, name the backup's folder and not a file in it."],
])("`%s` says what to name in place of a file of another kind", async (line, hint) => {
  const cwd = scratchFolder();
  const words = line.split(" ").map((word) => (word.includes(".") ? join(cwd, word) : word));
  writeFileSync(
    words.find((word) => word.startsWith(cwd)),
    "PK\x03\x04".padEnd(100, "x"),
  );
  const { status, stderr } = await discwire(words, { cwd });
  expect([status, stderr.split("\n").at(-2)]).toEqual([1, hint]);
});

test("a save that is named without its device is pointed to /nvr", async () => {
  const { status, stderr } = await discwire(["cdi", "cat", "HISCORE", "--port", "sim+small"]);
  expect([status, stderr.split("\n").at(-2)]).toEqual([1, "If it is a save, name it as /nvr/HISCORE."]);
});

test("a mistyped argument cannot send control codes to the terminal", async () => {
  expect((await discwire(["disc", "\u001b[2J"])).stderr).not.toContain("\u001b");
});

test("converting a folder that is not there makes nothing, and counts no disc", async () => {
  const cwd = scratchFolder();
  const { status, stdout, stderr } = await discwire(["disc", "convert", "gmes", "--out", "packed"], { cwd });
  expect([status, stdout, existsSync(join(cwd, "packed"))]).toEqual([1, "", false]);
  expect(stderr).toMatch(/^Error: Cannot open .*gmes: no such file/);
});

test.skipIf(process.platform === "win32")("extracting to a path that the disc has too is warned of", async () => {
  const cwd = scratchFolder();
  await convertDisc(buildCdiDisc({ files: { [`${cwd.slice(1)}/DATA/a`]: "a" } }), join(cwd, "game.cue"));
  const extractTo = async (name: string) =>
    (await discwire(["disc", "extract", "game.cue", join(cwd, name)], { cwd })).stderr;
  expect(await extractTo("DATA")).toContain("The whole disc goes into a new folder");
  expect(await extractTo("other")).toBe("");
});

test("the declarations bring the library that `await using` needs", () => {
  const declarations = readFileSync(new URL("../../dist/src/core/closable.d.ts", import.meta.url), "utf8");
  expect(declarations).toContain('/// <reference lib="esnext.disposable"');
});
