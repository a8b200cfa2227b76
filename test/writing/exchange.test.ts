import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { Exchange, move } from "../../src/core/output/exchange.node.js";
import { formatJournal, parseJournal } from "../../src/core/output/journal.node.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/files.js";

/** Every file gets the same time, so that a stamp is told by its length alone. */
function exchangeOf(files: Record<string, string>, changes: [name: string, before?: string, after?: string][]) {
  const root = scratchFolder();
  for (const side of ["out", "work"]) mkdirSync(join(root, side));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
    utimesSync(join(root, name), 1, 1);
  }
  const stamp = (text?: string) => text && `${text.length}:1000`;
  const stamped = changes.map(([name, before, after]) => ({ name, before: stamp(before), after: stamp(after) }));
  const now = () =>
    Object.fromEntries(
      readdirSync(root, { recursive: true, encoding: "utf8" })
        .filter((name) => statSync(join(root, name)).isFile())
        .map((name) => [name.replaceAll("\\", "/"), readFileSync(join(root, name), "utf8")]),
    );
  return { exchange: new Exchange(join(root, "out"), join(root, "work"), stamped), now };
}

test("going forward skips what has arrived, even with the old file's stamp, and removes what is to go", () => {
  const { exchange, now } = exchangeOf(
    { "out/a": "new", "work/old/a": "old", "out/stale": "old", "work/new/x/y/b": "new" },
    [
      ["a", "old", "new"],
      ["stale", "old"],
      ["x/y/b", undefined, "new"],
    ],
  );
  exchange.finish();
  expect(now()).toEqual({ "out/a": "new", "out/x/y/b": "new", "work/old/a": "old", "work/old/stale": "old" });
});

test("a lone file is moved aside unless one step is asked for", () => {
  const { exchange, now } = exchangeOf({ "out/a": "old", "work/new/a": "newer" }, [["a", "old", "newer"]]);
  exchange.start(false);
  expect(now()).toEqual({ "out/a": "newer", "work/old/a": "old" });
});

test("going back takes only our own new files away, and brings the old ones back", () => {
  const untouched = { "out/waiting": "old", "work/new/waiting": "new", "out/edited": "the user's" };
  const { exchange, now } = exchangeOf({ ...untouched, "out/a": "new", "work/old/a": "old", "work/old/stale": "old" }, [
    ["a", "old", "new"],
    ["edited", undefined, "new"],
    ["stale", "old"],
    ["waiting", "old", "new"],
  ]);
  exchange.back();
  expect(now()).toEqual({ ...untouched, "out/a": "old", "work/new/a": "new", "out/stale": "old" });
});

test("a move that fails is not blamed on another program without cause", async () => {
  const folder = scratchFolder();
  expect((await failureOf(() => move(join(folder, "absent"), join(folder, "a"), "a"))).code).toBe("file-missing");
});

test("a journal reads back, and a newer one is refused by its path", async () => {
  const journal = { run: "run", changes: [{ name: "x/a", before: "1:1" }] };
  expect(parseJournal(formatJournal(journal), "path")).toEqual(journal);
  const newer = await failureOf(() => parseJournal('{"format":"discwire-journal","version":2}', "path"));
  expect(newer).toMatchObject({ code: "format-too-new", details: { path: "path" } });
});

test("a set of no files, or of one removal, needs no single step", () => {
  const { exchange, now } = exchangeOf({ "out/a": "old" }, [["a", "old"]]);
  for (const each of [exchangeOf({}, []).exchange, exchange]) each.start(true);
  expect(now()).toEqual({ "work/old/a": "old" });
});
