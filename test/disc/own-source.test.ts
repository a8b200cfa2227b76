import { linkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { alreadyHolds, isAmong, rewritesOwnSheet } from "../../src/disc/convert/own-source.node.js";
import type { Disc } from "../../src/disc/disc.js";
import { folderOf } from "./images/folders.js";
import { utf8 } from "./images/support.js";

test("a file is known under any of its names, and a missing one is none", () => {
  const folder = folderOf({ a: "a", b: "a" });
  linkSync(join(folder, "a"), join(folder, "link"));
  const files = [join(folder, "gone"), join(folder, "a")];
  expect(["link", "b", "gone"].map((name) => isAmong(join(folder, name), files))).toEqual([true, false, false]);
});

const checks = (...oks: boolean[]) => ({ checkContainer: async () => oks.map((ok) => ({ name: "size", ok })) });

test.each<[string, object, boolean]>([
  ["its own sheet", {}, true],
  ["checks that pass", { disc: { ...checks(true), corrections: [] } }, true],
  ["another sheet", { name: "b.cue" }, false],
  ["a file of the source that is no sheet", { name: "a.bin" }, false],
  ["a simulated drive", { disc: { format: "drive" } }, false],
  ["a loss", { losses: ["stored subcode"] }, false],
  ["a repair", { options: { repair: true } }, false],
  ["new check bytes", { options: { freshEdc: true } }, false],
  ["two sessions", { disc: { toc: { tracks: [{ session: 1 }, { session: 2 }] } } }, false],
  ["a correction", { disc: { corrections: [{}] } }, false],
  ["a file that ends within a sector", { disc: checks(true, false) }, false],
])("a rewrite in place, with %s", async (_name, plan, isAllowed) => {
  const { name = "a.cue", disc = {}, losses = [], options = {} } = plan as Record<string, never>;
  const folder = folderOf({ "a.cue": "", "a.bin": "", "b.cue": "" });
  const sourceFiles = [join(folder, "a.cue"), join(folder, "a.bin")];
  const source = { format: "cue", sourceFiles, toc: { tracks: [{ session: 1 }] }, ...disc } as unknown as Disc;
  expect(await rewritesOwnSheet(source, join(folder, name), losses, options)).toBe(isAllowed);
});

test.each([
  [["ab", "cd"], true],
  [["ab", "cx"], false],
  [["ab"], false],
])("a file of abcd already holds %j: %s", async (parts, holds) => {
  async function* chunks() {
    yield* parts.map(utf8);
  }
  expect(await alreadyHolds(join(folderOf({ a: "abcd" }), "a"), parts.join("").length, chunks())).toBe(holds);
});
