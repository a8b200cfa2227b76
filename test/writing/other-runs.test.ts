import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { readSmallFile } from "../../src/core/file-source.node.js";
import { FileSet } from "../../src/core/output/file-set.node.js";
import { formatJournal, parseJournal } from "../../src/core/output/journal.node.js";
import { isAlive, shortHash, thisOwner } from "../../src/core/output/owner.node.js";
import { lookAt, stampOf } from "../../src/core/output/places.node.js";
import { writeOutputFile } from "../../src/core/output/single-file.node.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/files.js";

const [host] = thisOwner().split(".");
const DEAD = `${host}.${2 ** 30}.0`;
const textOf = (...parts: string[]) => readFileSync(join(...parts), "utf8");

describe("a live run", () => {
  test("keeps the same job out, in any case of its name, and is not disturbed by others", async () => {
    const folder = scratchFolder();
    await using first = await FileSet.open(folder, "album");
    await first.write("album", "first");
    expect((await failureOf(FileSet.open(folder, "ALBUM"))).code).toBe("output-busy");
    await writeOutputFile(join(folder, "other"), "other");
    await first.commit();
    expect(readdirSync(folder)).toEqual(["album", "other"]);
  });

  test("is waited for by edits, so that none is lost", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "count"), "");
    const edit = async () => {
      await using set = await FileSet.open(folder, "count", { waitForTurn: true });
      set.claim(["count"], { replace: true });
      await set.write("count", `${textOf(folder, "count")}x`);
      await set.commit();
    };
    await Promise.all(Array.from({ length: 8 }, edit));
    expect(textOf(folder, "count")).toBe("xxxxxxxx");
  });

  test("in another process is left alone until that is killed", async () => {
    const child = spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"]);
    onTestFinished(() => void child.kill("SIGKILL"));
    const folder = scratchFolder();
    mkdirSync(join(folder, `.discwire-${shortHash("a")}-run-${host}.${child.pid}.0`));
    expect((await failureOf(writeOutputFile(join(folder, "a"), ""))).code).toBe("output-busy");
    await writeOutputFile(join(folder, "b"), "");
    expect(readdirSync(folder)).toHaveLength(2);
    child.kill("SIGKILL");
    await once(child, "exit");
    await writeOutputFile(join(folder, "c"), "");
    expect(readdirSync(folder)).toEqual(["b", "c"]);
  });

  test("is told from a dead one by its process here, and by its heartbeat elsewhere", () => {
    const ago = (seconds: number) => Date.now() - seconds * 1000;
    const [here, elsewhere] = [`${host}.${process.pid}.9`, `${shortHash("another computer")}.${2 ** 30}.0`];
    expect([isAlive(here, ago(0)), isAlive(elsewhere, ago(290))]).toEqual([true, true]);
    expect([isAlive(DEAD, ago(0)), isAlive(elsewhere, ago(310)), isAlive("kept", ago(0))]).toEqual([
      false,
      false,
      false,
    ]);
    // From before this computer last started.
    expect(isAlive(here, 0)).toBe(false);
  });
});

describe("work that was saved", () => {
  async function interrupted() {
    const folder = scratchFolder();
    await using set = await FileSet.open(folder, "dump");
    expect(set.resume("disc 1")).toBeUndefined();
    await set.create("dump").append("half");
    await set.saveNote({ reached: 4 });
    return folder;
  }

  test("outlasts other jobs and a refused run, and goes when the job is done", async () => {
    const folder = await interrupted();
    await writeOutputFile(join(folder, "other"), "");
    await (await FileSet.open(folder, "dump")).close();
    await using set = await FileSet.open(folder, "dump");
    expect(set.resume("disc 1")).toEqual({ reached: 4 });
    const file = set.create("dump", { keep: true });
    expect(Buffer.from(file.read(1, 3)).toString()).toBe("alf");
    await file.append(" and half");
    await set.commit();
    expect([readdirSync(folder), textOf(folder, "dump")]).toEqual([["dump", "other"], "half and half"]);
  });

  test.each([
    ["other work", (set) => expect(set.resume("disc 2")).toBeUndefined()],
    ["a job that does not resume", () => {}],
  ])("is never used for %s", async (_name, begin) => {
    const folder = await interrupted();
    {
      await using set = await FileSet.open(folder, "dump");
      begin(set);
      expect(set.create("dump", { keep: true }).size).toBe(0);
    }
    expect(readdirSync(folder)).toEqual([]);
  });

  test.each([
    ['{"format":"discwire-work","version":1,"identity":"disc 1","note":7}', 7],
    ['{"format":"discwire-work","version":2,"identity":"disc 1","note":7}', undefined],
    ['{"format":"other","version":1,"identity":"disc 1","note":7}', undefined],
    ["null", undefined],
    ["{", undefined],
  ])("with the note %s gives %s", async (text, note) => {
    const folder = await interrupted();
    writeFileSync(join(folder, readdirSync(folder)[0], "resume"), text);
    await using set = await FileSet.open(folder, "dump");
    expect(set.resume("disc 1")).toBe(note);
  });
});

describe("a run that was killed in its exchange", () => {
  /** As version 1 leaves it: the old sheet is out, the old track is not yet, and neither new file is in. */
  function killed() {
    const folder = scratchFolder();
    const work = join(folder, `.discwire-${shortHash("sheet")}-run-${DEAD}`);
    for (const side of ["new", "old"]) mkdirSync(join(work, side), { recursive: true });
    const put = (path: string, text: string) => {
      writeFileSync(path, text);
      utimesSync(path, 1, 1);
      return stampOf(lookAt(path));
    };
    const changes = [
      { name: "track", before: put(join(folder, "track"), "old"), after: put(join(work, "new/track"), "newer") },
      { name: "sheet", before: put(join(work, "old/sheet"), "old"), after: put(join(work, "new/sheet"), "newer") },
    ];
    expect(changes[0]).toEqual({ name: "track", before: "3:1000", after: "5:1000" });
    const journal = join(folder, `.discwire-${shortHash("sheet")}.journal`);
    writeFileSync(journal, JSON.stringify({ format: "discwire-journal", version: 1, run: "run", changes }));
    return { folder, work, journal };
  }

  test("is finished by a reader of its sheet, and the same job may then run again", async () => {
    const { folder } = killed();
    expect(Buffer.from(await readSmallFile(join(folder, "sheet"), 9, "a sheet")).toString()).toBe("newer");
    expect(textOf(folder, "track")).toBe("newer");
    await writeOutputFile(join(folder, "sheet"), "again");
    expect(readdirSync(folder)).toEqual(["sheet", "track"]);
    expect((await failureOf(writeOutputFile(join(folder, "sheet"), ""))).code).toBe("file-exists");
  });

  test("gives no leave to replace a file that was edited since", async () => {
    const { folder } = killed();
    await readSmallFile(join(folder, "sheet"), 9, "a sheet");
    writeFileSync(join(folder, "sheet"), "edited");
    expect((await failureOf(writeOutputFile(join(folder, "sheet"), ""))).code).toBe("file-exists");
  });

  test("is finished and cleared by another job", async () => {
    const { folder } = killed();
    await writeOutputFile(join(folder, "other"), "");
    expect([readdirSync(folder), textOf(folder, "track")]).toEqual([["other", "sheet", "track"], "newer"]);
  });

  test("is taken back if the user has changed an old file since", async () => {
    const { folder } = killed();
    writeFileSync(join(folder, "track"), "edited");
    await (await FileSet.open(folder, "sheet")).close();
    expect(readdirSync(folder).map((name) => textOf(folder, name))).toEqual(["old", "edited"]);
  });

  test("keeps both sets, and says so, if neither can be put in place", async () => {
    const { folder } = killed();
    writeFileSync(join(folder, "sheet"), "the user's");
    expect((await failureOf(FileSet.open(folder, "sheet"))).code).toBe("write-unfinished");
    await writeOutputFile(join(folder, "other"), "");
    expect(textOf(folder, "sheet")).toBe("the user's");
    rmSync(join(folder, "sheet"));
    await (await FileSet.open(folder, "sheet")).close();
    expect([textOf(folder, "sheet"), textOf(folder, "track")]).toEqual(["newer", "newer"]);
  });

  test("is left untouched if a newer version wrote it", async () => {
    const { folder, journal } = killed();
    writeFileSync(journal, textOf(journal).replace('"version":1', '"version":2'));
    expect((await failureOf(FileSet.open(folder, "sheet"))).code).toBe("format-too-new");
    expect(
      textOf(
        folder,
        readdirSync(folder).find((name) => name.endsWith("-kept")),
        "old/sheet",
      ),
    ).toBe("old");
  });

  test.each([
    formatJournal({ run: "run", changes: [{ name: "a" }, { name: "../outside" }] }),
    formatJournal({ run: "run", changes: [null] }),
    formatJournal({ run: "run", changes: [{ name: 1 }] }),
    formatJournal({ run: 1, changes: [] }),
    formatJournal({ run: "run", changes: {} }),
    '{"version":1,"run":"run","changes":[]}',
    "null",
    "{",
  ])("is not believed if its journal is %s", (text) => expect(parseJournal(text, "journal")).toBeUndefined());
});
