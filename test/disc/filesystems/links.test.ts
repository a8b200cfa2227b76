import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { linksThatStayInside } from "../../../src/disc/filesystems/extract/links.node.js";
import { scratchFolder } from "../../support/files.js";

const staysInside = (name: string, target: string, others = {}, folder = scratchFolder()) =>
  linksThatStayInside(folder, new Map(Object.entries({ ...others, [name]: target }))).has(name);

test.each([
  ["an absolute path", "a", "/etc/passwd"],
  ["the root", "d/a", "/"],
  ["a network path", "a", "//host/share"],
  ["nothing", "a", ""],
  ["the parent", "a", ".."],
  ["one step too many", "d/e/a", "../../../x"],
  ["steps hidden among dots and slashes", "d/a", ".//.././/../x"],
  ["a way out and back in", "a", "../out/x"],
  ["a step back after a name, which may be a link", "d/a", "x/../y"],
  ["backslashes", "a", "..\\..\\x"],
  ["a drive letter", "a", "C:/Windows"],
  ["a drive's own current folder", "a", "C:x"],
  ["a Windows device", "a", "NUL"],
  ["dots that Windows trims", "a", ".. /x"],
  ["a zero byte", "a", "..\0/x"],
])("a link to %s is refused", (_name, name, target) => expect(staysInside(name, target)).toBe(false));

test.each([
  ["a", "b"],
  ["a", "."],
  ["d/a", ".."],
  ["d/e/a", "../../x/y"],
  ["d/a", "./../d//b/"],
])("the link %s to %s is made", (name, target) => expect(staysInside(name, target)).toBe(true));

test("a link is followed through the disc's other links", () => {
  expect(staysInside("a", "d/up/x", { "d/up": ".." })).toBe(true);
  expect(staysInside("a", "d/up/out/x", { "d/up": "..", out: "/etc" })).toBe(false);
  expect(staysInside("a", "b", { b: "a" })).toBe(false);
});

test.skipIf(process.platform === "win32")("a link is followed through those already in the folder", () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, "d"));
  symlinkSync("../..", join(folder, "d/out"));
  symlinkSync("d", join(folder, "in"));
  const verdicts = ["d/out", "in/out/x", "in/x"].map((target) => staysInside("a", target, {}, folder));
  expect(verdicts).toEqual([false, false, true]);
  expect(staysInside("a", "d/out", { "d/out": "." }, folder)).toBe(true);
});

test.skipIf(process.platform === "win32")(
  "a place on disk that cannot be looked at is an error, unless it is absent",
  () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "file"), "");
    symlinkSync("loop", join(folder, "loop"));
    expect(["file/x", "x".repeat(200)].map((target) => staysInside("link", target, {}, folder))).toEqual([true, true]);
    expect(() => staysInside("link", "x", {}, join(folder, "loop"))).toThrow(/Cannot look at/);
  },
);
