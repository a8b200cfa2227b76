import fs, {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { FileSet } from "../../src/core/output/file-set.node.js";
import { isInnerName } from "../../src/core/output/journal.node.js";
import { checkRoom, ensureFolder, identityOf } from "../../src/core/output/places.node.js";
import { createOutputFile, writeOutputFile } from "../../src/core/output/single-file.node.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/files.js";

function folderWith(files: Record<string, string> = {}) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const contents = () =>
    Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));
  return { folder, at: (name: string) => join(folder, name), contents };
}

function replaceCall(name: string, standIn) {
  const real = fs[name];
  vi.spyOn(fs, name as "renameSync").mockImplementation((...args) => standIn(real, ...args));
  syncBuiltinESMExports();
}

const refusal = (code: string) => Object.assign(new Error(code), { code, syscall: "test" });
const pretendWindows = () => vi.spyOn(process, "platform", "get").mockReturnValue("win32");

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

describe("an input", () => {
  test.each([
    ["its own name", () => "source"],
    ["a hard link", (at) => linkSync(at("source"), at("other")) ?? "other"],
    ["a symbolic link", (at) => symlinkSync(at("source"), at("other")) ?? "other"],
  ])("is not replaced under %s, even by force", async (_how, nameIt) => {
    const { at } = folderWith({ source: "kept" });
    const path = at(nameIt(at));
    for (const force of [true, false]) {
      const error = await failureOf(writeOutputFile(path, "new", { force, inputs: [at("absent"), at("source")] }));
      expect(error).toMatchObject({ code: "file-is-input", details: { path } });
    }
    expect(readFileSync(path, "utf8")).toBe("kept");
  });

  test("is named before a file that force would replace, and is not removed either", async () => {
    const { folder, at } = folderWith({ a: "old", source: "kept" });
    await using set = await FileSet.open(folder, "job");
    set.protect([at("source")]);
    expect((await failureOf(() => set.claim(["a", "source"]))).code).toBe("file-is-input");
    expect((await failureOf(() => set.remove("source"))).code).toBe("file-is-input");
    expect(await failureOf(() => set.claim(["a"]))).toMatchObject({
      code: "file-exists",
      details: { forceHelps: true },
    });
  });

  test("that is learnt of late is still protected", async () => {
    const { folder, at } = folderWith({ a: "kept" });
    await using set = await FileSet.open(folder, "job", { force: true });
    await set.write("a", "new");
    set.protect([at("a")]);
    expect((await failureOf(set.commit())).code).toBe("file-is-input");
  });

  test("is rewritten when nothing is lost, with force or as the job's own", async () => {
    const { at, contents } = folderWith({ a: "old" });
    const options = { inputs: [at("a")], losesNothing: true };
    expect((await failureOf(writeOutputFile(at("a"), "new", options))).code).toBe("file-exists");
    await writeOutputFile(at("a"), "new", { ...options, replace: true });
    expect(contents()).toEqual({ a: "new" });
  });

  test("does not keep other files from being replaced", async () => {
    const { at, contents } = folderWith({ a: "old", source: "kept" });
    await writeOutputFile(at("a"), "new", { force: true, inputs: [at("source"), at("absent")] });
    expect(contents()).toEqual({ a: "new", source: "kept" });
  });

  test("does not make a dead link count as one", async () => {
    const { at } = folderWith({ source: "kept" });
    symlinkSync("nowhere", at("a"));
    await writeOutputFile(at("a"), "new", { force: true, inputs: [at("source"), at("absent")] });
    expect(readFileSync(at("a"), "utf8")).toBe("new");
  });

  test("is known by its real path where the disk numbers no files, and a disk that cannot say is an error", async () => {
    const { at } = folderWith({ a: "", b: "" });
    symlinkSync("loop", at("loop"));
    expect([identityOf(at("a/b")), identityOf(at("loop"))]).toEqual([undefined, undefined]);
    replaceCall("statSync", (_real, path, { bigint }) => {
      if (path === at("broken")) throw refusal("EIO");
      return bigint ? { dev: 1n, ino: 0n } : { dev: 1, ino: 0 };
    });
    expect(identityOf(at("a"))).not.toBe(identityOf(at("b")));
    expect((await failureOf(() => identityOf(at("broken")))).code).toBe("file-failed");
  });
});

describe("a file that appears meanwhile", () => {
  test("is not replaced, and nor is the rest of the set placed", async () => {
    const { folder, at, contents } = folderWith();
    {
      await using set = await FileSet.open(folder, "b");
      for (const name of ["a", "b"]) await set.write(name, "ours");
      writeFileSync(at("b"), "theirs");
      expect((await failureOf(set.commit())).code).toBe("file-exists");
    }
    expect(contents()).toEqual({ b: "theirs" });
  });

  test("is not replaced even in the middle of the exchange", async () => {
    const { folder, at, contents } = folderWith({ a: "old" });
    replaceCall("renameSync", (rename, from, to) => {
      rename(from, to);
      if (to === at("a") && !existsSync(at("b"))) writeFileSync(at("b"), "theirs");
    });
    {
      await using set = await FileSet.open(folder, "b", { force: true });
      for (const name of ["a", "b"]) await set.write(name, "ours");
      expect((await failureOf(set.commit())).code).toBe("file-exists");
    }
    expect(contents()).toEqual({ a: "old", b: "theirs" });
  });

  test("is replaced by force", async () => {
    const { at, contents } = folderWith();
    await using file = await createOutputFile(at("a"), { force: true });
    await file.append("ours");
    writeFileSync(at("a"), "theirs");
    await file.commit();
    expect(contents()).toEqual({ a: "ours" });
  });

  test.each([{ replace: true }, { losesNothing: true, force: true }])("spoils an edit with %o", async (claim) => {
    const { at } = folderWith({ a: "old" });
    await using file = await createOutputFile(at("a"), claim);
    writeFileSync(at("a"), "new");
    utimesSync(at("a"), 1, 1);
    expect(await failureOf(file.commit())).toMatchObject({ code: "file-changed", details: { path: at("a") } });
    expect(readFileSync(at("a"), "utf8")).toBe("new");
  });
});

describe("the place", () => {
  test("is created, however deep, and the file gets its mode", async () => {
    const { at } = folderWith();
    await writeOutputFile(at("x/y/a"), "new", { mode: 0o600 });
    expect(readdirSync(at("x/y"))).toEqual(["a"]);
    if (process.platform !== "win32") expect(statSync(at("x/y/a")).mode & 0o777).toBe(0o600);
  });

  test("is checked before any content is asked for", async () => {
    const { at } = folderWith();
    const content = { [Symbol.asyncIterator]: vi.fn() };
    replaceCall("mkdirSync", () => {
      throw refusal("EROFS");
    });
    expect((await failureOf(writeOutputFile(at("a"), content))).code).toBe("file-denied");
    expect(content[Symbol.asyncIterator]).not.toHaveBeenCalled();
  });

  test("must have room, where the disk can tell", async () => {
    const { folder, at, contents } = folderWith();
    expect((await failureOf(createOutputFile(at("a"), { size: 2 ** 60 }))).code).toBe("disk-full");
    expect(contents()).toEqual({});
    let blocks = 100;
    replaceCall("statfsSync", () => {
      if (blocks < 0) throw refusal("ENOSYS");
      return { blocks, bavail: 2, bsize: 512 };
    });
    checkRoom(folder, 1024);
    expect((await failureOf(() => checkRoom(folder, 1025))).details).toEqual({
      path: folder,
      needed: 1025,
      free: 1024,
    });
    for (blocks of [0, -1]) checkRoom(folder, 1025);
  });

  test("may not be a folder or a device", async () => {
    const { at } = folderWith();
    mkdirSync(at("a"));
    expect(await failureOf(writeOutputFile(at("a"), "", { force: true }))).toMatchObject({
      code: "file-is-folder",
      details: { path: at("a") },
    });
    writeFileSync(at("pipe"), "");
    replaceCall("lstatSync", (lstat, path, options) => {
      const stats = lstat(path, options);
      return path === at("pipe") ? Object.assign(stats, { mode: fs.constants.S_IFIFO }) : stats;
    });
    expect((await failureOf(writeOutputFile(at("pipe"), "", { force: true }))).code).toBe("file-not-regular");
  });

  test.each(["../a", "x/../../a", "/a", "x//a", "./a", ""])("is never reached by the name %j", async (name) => {
    await using set = await FileSet.open(scratchFolder(), "job");
    expect((await failureOf(set.write(name, ""))).code).toBe("bad-argument");
  });

  test("is not reached through a link that came after the claim", async () => {
    const [{ folder, at }, outside] = [folderWith(), scratchFolder()];
    await using set = await FileSet.open(folder, "job");
    await set.write("x/..a", "");
    symlinkSync(outside, at("x"), "junction");
    expect((await failureOf(set.commit())).code).toBe("file-exists");
    expect(readdirSync(outside)).toEqual([]);
  });

  test("is never reached through a link", async () => {
    const [{ folder, at }, outside] = [folderWith(), scratchFolder()];
    symlinkSync(outside, at("x"), "junction");
    await using set = await FileSet.open(folder, "job", { force: true });
    expect(await failureOf(set.write("x/y/a", ""))).toMatchObject({ code: "file-exists", details: { path: at("x") } });
    expect((await failureOf(() => set.addFolder("x"))).code).toBe("file-exists");
    expect(readdirSync(outside)).toEqual([]);
  });
});

describe("a set", () => {
  test("can rename, drop and link its files, and leaves alone what it only claimed", async () => {
    const { folder, at } = folderWith({ dropped: "old", claimed: "old" });
    await using set = await FileSet.open(folder, "job", { force: true });
    set.claim(["claimed"]);
    for (const name of ["a", "dropped"]) await set.write(name, "new");
    await set.scratch("spool").append("never placed");
    set.rename("a", "b");
    set.discard("dropped");
    set.link("c", "b");
    set.addFolder("empty");
    await set.commit();
    expect(readdirSync(folder)).toEqual(["b", "c", "claimed", "dropped", "empty"]);
    expect(["c", "claimed", "dropped"].map((name) => readFileSync(at(name), "utf8"))).toEqual(["new", "old", "old"]);
    expect((await failureOf(set.write("late", ""))).code).toBe("closed");
  });

  test("is not committed after a write failed, even if the job took no notice", async () => {
    const { at, contents } = folderWith({ a: "old" });
    {
      await using file = await createOutputFile(at("a"), { force: true });
      replaceCall("writeSync", () => {
        throw refusal("EIO");
      });
      await file.append("new").catch(() => {});
      vi.restoreAllMocks();
      syncBuiltinESMExports();
      expect((await failureOf(file.commit())).code).toBe("file-failed");
    }
    expect(contents()).toEqual({ a: "old" });
  });

  test("is not committed after an abort", async () => {
    const { at, contents } = folderWith();
    await expect(writeOutputFile(at("a"), "new", { signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
    expect(contents()).toEqual({});
  });

  test("takes its sheet away first, and brings it last", async () => {
    const { folder, at } = folderWith({ sheet: "old", track: "old" });
    const seen = [];
    replaceCall("renameSync", (rename, from, to) => {
      rename(from, to);
      seen.push(["sheet", "track"].filter((name) => existsSync(at(name))).join());
    });
    await using set = await FileSet.open(folder, "sheet", { force: true });
    for (const name of ["sheet", "track"]) await set.write(name, "new");
    await set.commit();
    expect(seen.slice(-4)).toEqual(["track", "", "track", "sheet,track"]);
  });

  test("of one file never leaves its name empty", async () => {
    const { at } = folderWith({ a: "old" });
    replaceCall("renameSync", (rename, from, to) => {
      rename(from, to);
      expect(existsSync(at("a"))).toBe(true);
    });
    await writeOutputFile(at("a"), "new", { force: true });
    expect(readFileSync(at("a"), "utf8")).toBe("new");
  });
});

describe("on Windows", () => {
  test("a backslash or a colon could lead out of the folder, which elsewhere they cannot", () => {
    const names = ["..\\a", "c:..", "a/b"];
    vi.spyOn(process, "platform", "get").mockReturnValue("linux");
    expect(names.map(isInnerName)).toEqual([true, true, true]);
    pretendWindows();
    expect(names.map(isInnerName)).toEqual([false, false, true]);
  });

  test("only there does a refused rename mean that the file is held", async () => {
    vi.spyOn(process, "platform", "get").mockReturnValue("linux");
    replaceCall("renameSync", () => {
      throw refusal("EPERM");
    });
    expect((await failureOf(writeOutputFile(folderWith().at("a"), ""))).code).toBe("file-denied");
  });

  test("the root of a drive is not created again", () => {
    replaceCall("mkdirSync", () => {
      throw refusal("EPERM");
    });
    expect(() => ensureFolder(scratchFolder())).not.toThrow();
  });

  test("a file that another program holds is named before the work", async () => {
    const { at } = folderWith({ a: "old", "read-only": "old" });
    replaceCall("openSync", (open, path, ...rest) => {
      if (path === at("a") && rest[0] === "r+") throw refusal("EBUSY");
      if (path === at("read-only")) throw refusal("EPERM");
      return open(path, ...rest);
    });
    await (await createOutputFile(at("a"), { force: true })).close();
    pretendWindows();
    const error = await failureOf(createOutputFile(at("a"), { force: true }));
    expect(error.message).toBe(`Cannot replace ${at("a")}: another program has it open.`);
    await (await createOutputFile(at("read-only"), { force: true })).close();
  });

  test.each([
    ["EPERM", 1, "new"],
    ["EACCES", 2, "new"],
    ["EBUSY", 1, "new"],
    ["EPERM", Infinity, "old"],
  ])("a file that is held (%s) for %d tries ends up %s", async (code, tries, outcome) => {
    const { folder, at, contents } = folderWith({ a: "old", b: "old" });
    pretendWindows();
    replaceCall("renameSync", (rename, from, to) => {
      if (from === at("a") && tries-- > 0) throw refusal(code);
      rename(from, to);
    });
    {
      await using set = await FileSet.open(folder, "b", { force: true });
      for (const name of ["a", "b"]) await set.write(name, "new");
      if (outcome === "new") await set.commit();
      else expect((await failureOf(set.commit())).code).toBe("file-in-use");
    }
    expect(contents()).toEqual({ a: outcome, b: outcome });
  });
});
