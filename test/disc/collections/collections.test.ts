import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { buildIsoImage } from "../../../sim/disc/build-files.js";
import { lba } from "../../../src/disc/address.js";
import { convertCollection, verifyCollection } from "../../../src/entries/node/filesystems.js";
import { discwire, spawnDiscwire } from "../../support/cli.js";
import { logiqxDat } from "../../support/dat.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/files.js";

const iso = (text: string) => buildIsoImage({ files: { A: text } });
const raw = (text: string) => buildDisc({ tracks: [{ type: "mode1", data: iso(text) }] }).readRaw(lba(0), 22);
const sheet = (bin: string) => `FILE "${bin}" BINARY\r\n  TRACK 01 MODE1/2352\r\n    INDEX 01 00:00:00\r\n`;
const [ONE, TWO] = [await raw("one"), await raw("two")];

function folderWith(files: Record<string, Uint8Array | string>) {
  const cwd = scratchFolder();
  const put = (name: string, content: Uint8Array | string) => {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  };
  for (const [name, content] of Object.entries(files)) put(name, content);
  const tree = (folder: string) =>
    readdirSync(join(cwd, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => statSync(join(cwd, folder, name)).isFile())
      .map((name) => name.replaceAll("\\", "/"))
      .sort();
  const holds = (name: string, content: Uint8Array | string) =>
    readFileSync(join(cwd, name)).equals(Buffer.from(content));
  return { cwd, put, tree, holds, run: (line: string) => discwire(["disc", ...line.split(" ")], { cwd }) };
}

const GAMES = {
  "games/One.cue": sheet("One.bin"),
  "games/One.bin": ONE,
  "games/notes.txt": "no disc",
  "games/packed.7z": "7z\xbc\xaf\x27\x1c",
  "games/sub/Two.cue": sheet("Two.bin"),
  "games/sub/Two.bin": TWO.slice().fill(9, 21 * 2352 + 99, 21 * 2352 + 999),
  "games/sub/set.zip": zipSync({ "Other.iso": iso("other"), "wrong.iso": iso("three") }),
  "a.dat": logiqxDat({
    One: { "One.bin": ONE },
    Two: { "Two.bin": TWO },
    Three: { "Three.iso": iso("three") },
    Four: { "Four.iso": iso("four") },
  }),
};

describe("verify", () => {
  test("finds each disc once, carries on past bad ones, and sums up", async () => {
    const { run } = folderWith(GAMES);
    const { status, stdout } = await run("verify games games/One.bin --dat a.dat --missing");
    expect([status, ...stdout.replaceAll("\\", "/").split("\n")]).toEqual([
      1,
      "good        games/One.cue",
      expect.stringMatching(/^unreadable {2}games\/packed.7z: /),
      'damaged     games/sub/Two.cue: 1 bad sector; has the name of "Two", but not its content',
      "unknown     games/sub/set.zip/Other.iso: not in the DAT",
      'misnamed    games/sub/set.zip/wrong.iso: should be called "Three"',
      "missing     Two",
      "missing     Four",
      "",
      "5 discs: 1 good, 1 damaged, 1 unknown, 1 misnamed, 1 unreadable, 2 missing.",
      "",
    ]);
  });

  test("gives the same JSON on threads, in the built command, as on one", async () => {
    const many = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`games/z${index}.bin`, ONE]));
    const { cwd, run } = folderWith({ ...GAMES, ...many });
    await using threaded = spawnDiscwire("disc verify games --dat a.dat --json --jobs 3".split(" "), { cwd });
    const alone = (await run("verify games --dat a.dat --json --jobs 1")).json();
    expect(alone.summary).toEqual({ good: 1, damaged: 1, unknown: 1, misnamed: 61, unreadable: 1 });
    expect((await threaded.finished).json()).toEqual(alone);
  });

  test("one image keeps its own JSON, and a zip of several is a collection", async () => {
    const { run } = folderWith({ ...GAMES, "one.zip": zipSync({ "a.bin": ONE }) });
    for (const source of ["games/One.cue", "one.zip"])
      expect(Object.keys((await run(`verify ${source} --json`)).json())).toEqual([
        "ok",
        "tracks",
        "badSectors",
        "container",
      ]);
    expect((await run("verify games/sub/set.zip --json")).json()).toMatchObject({ ok: true, summary: { good: 2 } });
  });

  test("a misnamed disc passes, and an unknown, absent or empty source does not", async () => {
    const { run } = folderWith({ ...GAMES, "a.bin": ONE, "b.iso": iso("b"), "empty/x.txt": "" });
    const lines = [
      "a.bin games/One.cue --dat a.dat",
      "a.bin b.iso --dat a.dat",
      "a.bin absent.cue",
      "empty",
      "a.bin --missing",
      "a.bin sim:a.bin",
    ];
    const statuses: unknown[] = [];
    for (const line of lines) statuses.push((await run(`verify ${line}`)).status);
    expect(statuses).toEqual([0, 1, 1, 1, 2, 2]);
    expect((await run("verify a.bin b.iso")).stdout).toContain("b.iso: nothing to check");
  });

  test("stops when it is aborted, and when the caller's own callback fails", async () => {
    const games = [join(folderWith(GAMES).cwd, "games")];
    const stop = new AbortController();
    await expect(verifyCollection(games, { signal: stop.signal, onDisc: () => stop.abort() })).rejects.toThrow(/abort/);
    await expect(verifyCollection(games, { onDisc: () => JSON.parse("{") })).rejects.toThrow(SyntaxError);
    expect((await failureOf(verifyCollection(games, { missing: true }))).code).toBe("bad-argument");
  });
});

describe("convert", () => {
  test("mirrors the layout, carries on past a bad disc, and skips what is done", async () => {
    const { run, tree, holds } = folderWith(GAMES);
    const before = tree("games");
    const first = await run("convert games --out out --format iso --json");
    expect([first.status, first.json().summary]).toEqual([1, { converted: 3, skipped: 0, failed: 2 }]);
    expect([tree("out"), tree("games")]).toEqual([["One.iso", "sub/set/Other.iso", "sub/set/wrong.iso"], before]);
    expect(holds("out/One.iso", iso("one"))).toBe(true);
    expect((await run("convert games out --format iso")).stdout).toContain(
      "0 converted, 3 skipped as already done, 2 failed",
    );
  });

  test("a copy of something else is not taken for done, and only --force replaces it", async () => {
    const { run, put, holds } = folderWith({
      "games/a.iso": iso("one"),
      "out/a.cue": sheet("a.bin"),
      "out/a.bin": TWO,
    });
    expect((await run("convert games -o out --json")).json().discs[0].error).toMatchObject({
      code: "file-exists",
      hint: expect.stringContaining("--force"),
    });
    expect([(await run("convert games -o out -f")).status, holds("out/a.bin", ONE)]).toEqual([0, true]);
    put("out/a.bin", ONE.subarray(2352));
    expect((await run("convert games -o out")).status).toBe(1);
  });

  test("a source that changed far in, since its copy was made, is noticed", async () => {
    const large = buildIsoImage({ files: { A: new Uint8Array(2 << 20) } });
    const { cwd, run, put } = folderWith({ "games/a.iso": large });
    await run("convert games -o out --format iso");
    put("games/a.iso", large.slice().fill(1, -9));
    utimesSync(join(cwd, "out/a.iso"), 1, 1);
    expect((await run("convert games -o out --format iso")).status).toBe(1);
    utimesSync(join(cwd, "games/a.iso"), 0, 0);
    expect((await run("convert games -o out --format iso -f")).stdout).toContain("1 converted");
  });

  test("two discs of one name both get a copy, unless they are the same disc", async () => {
    const { run, tree, holds } = folderWith({
      "games/a.bin": ONE,
      "games/a.iso": iso("two"),
      "games/a.zip": zipSync({ "a.bin": ONE }),
    });
    for (const converted of [2, 0])
      expect((await run("convert games -o out --json")).json().summary).toEqual({
        converted,
        skipped: 3 - converted,
        failed: 0,
      });
    expect([tree("out"), holds("out/a.bin", ONE), holds("out/a (iso).bin", TWO)]).toEqual([
      ["a (iso).bin", "a (iso).cue", "a.bin", "a.cue"],
      true,
      true,
    ]);
  });

  test("an output folder inside the collection is not converted again", async () => {
    const { run, tree } = folderWith({ "games/a.iso": iso("one") });
    for (const _ of [1, 2]) expect((await run("convert games -o games/out")).status).toBe(0);
    expect(tree("games")).toEqual(["a.iso", "out/a.bin", "out/a.cue"]);
  });

  test("in place, no source is replaced, not even with force or as the track of a broken sheet", async () => {
    const sources = {
      "a.iso": iso("one"),
      "a.bin": TWO,
      "b.cue": `${sheet("a.bin")}TRACK 1 NONSENSE`,
      "c.iso": iso("one"),
      "d.cue": sheet("d.img"),
      "d.img": TWO,
    };
    const { cwd, holds } = folderWith(sources);
    const outcomes = async (split: boolean) =>
      Object.fromEntries(
        (await convertCollection([cwd], cwd, { force: true, split })).discs.map(({ source, status, error }) => [
          relative(cwd, source),
          error?.code ?? status,
        ]),
      );
    expect(await outcomes(false)).toMatchObject({ "c.iso": "converted", "d.cue": "skipped" });
    expect(await outcomes(true)).toMatchObject({ "c.iso": "skipped", "d.cue": "file-is-input" });
    expect(Object.entries(sources).every(([name, content]) => holds(name, content))).toBe(true);
  });

  test("one image goes into a folder by its own name, and wrong usage writes nothing", async () => {
    const { cwd, run, tree } = folderWith(GAMES);
    const wrong = [
      "games x.cue",
      "games/sub/set.zip x.cue",
      "games",
      "games x -o x",
      "games x --format iso --split",
      "sim:games/One.cue -o x",
      "games/One.cue x.cue --repair --fresh-edc",
      "games/One.cue x.cue --format iso",
    ];
    for (const line of wrong) expect([line, (await run(`convert ${line}`)).status]).toEqual([line, 2]);
    expect(existsSync(join(cwd, "x"))).toBe(false);
    await run("convert games/One.cue -o out --format iso");
    expect(tree("out")).toEqual(["One.iso"]);
  });
});
