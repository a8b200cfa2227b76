import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fileSource, readSmallFile } from "../../src/core/file-source.node.js";
import { printable, safeFileName, UniqueNames } from "../../src/core/names.js";
import { createOutputFile, writeOutputFile } from "../../src/core/output/single-file.node.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/files.js";

test("a file that is not committed leaves nothing behind", async () => {
  const folder = scratchFolder();
  {
    await using file = await createOutputFile(join(folder, "a"));
    await file.write(Uint8Array.of(1));
  }
  expect(readdirSync(folder)).toEqual([]);
});

test("an existing file is replaced only by force", async () => {
  const path = join(scratchFolder(), "a");
  writeFileSync(path, "old");
  expect((await failureOf(writeOutputFile(path, "new"))).code).toBe("file-exists");
  expect(readFileSync(path, "utf8")).toBe("old");
  await writeOutputFile(path, "new", { force: true });
  expect(readFileSync(path, "utf8")).toBe("new");
});

test("reading names the cause of each refusal", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "a"), "abc");
  expect((await failureOf(fileSource(join(folder, "b")))).code).toBe("file-missing");
  expect((await failureOf(fileSource(folder))).code).toBe("file-is-folder");
  expect((await failureOf(readSmallFile(join(folder, "a"), 2, "a pair"))).code).toBe("file-too-large");
  await using source = await fileSource(join(folder, "a"));
  expect((await failureOf(source.read(2, 2))).code).toBe("file-short");
});

test.each([
  ["..", "._"],
  ["../x", ".._x"],
  ["a\\b:c", "a_b_c"],
  ["NUL.txt", "_NUL.txt"],
  ["", "_"],
  [`${"é".repeat(200)}.flac`, `${"é".repeat(107)}.flac`],
])("%j becomes a safe file name", (name, safe) => expect(safeFileName(name)).toBe(safe));

test("names that differ only in case are kept apart", () => {
  const names = new UniqueNames();
  expect(["a.txt", "A.TXT", "a.txt"].map((name) => names.claim(name))).toEqual(["a.txt", "A~2.TXT", "a~3.txt"]);
});

test("control codes are shown, not sent", () => expect(printable("a\x1b[2J\u202e")).toBe("a\\x1b[2J\\u202e"));
