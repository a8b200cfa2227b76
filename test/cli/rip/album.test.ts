import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ripDisc } from "../../../src/audio/rip/rip.node.js";
import { TrackOutput } from "../../../src/cli/rip/track-output.js";
import { openDiscFile } from "../../../src/disc/images/open.node.js";
import { audioDisc, music } from "../../audio/support.js";
import { scratchFolder } from "../../support/files.js";
import { withImage } from "./support.js";

const DISC = audioDisc(music(20), music(21, 2), music(22, 3));
const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "latin1")]));
const names = (folder) => readdirSync(folder).sort().join(" ");

async function lengthsIn(folder) {
  await using disc = await openDiscFile(join(folder, "disc.cue"));
  return disc.toc.tracks.map(({ sectors }) => sectors);
}

describe("the source is never replaced", () => {
  test.each([
    ["rip disc.cue --single --format flac -t 2", 1],
    ["rip disc.cue --single --format flac -t 2 -f", 1],
    ["rip sim:disc.cue -f", 1],
    ["rip link.cue --format au -f", 1],
    ["cdparanoia -d disc.cue 2 disc.flac", 1],
    ["cdparanoia -d sim:disc.cue -ldisc.flac 2", 1],
    ["cdparanoia -d disc.cue 2 link.cue", 1],
    ["cdda2wav dev=disc.cue -t 2 disc.flac", 4],
    ["cdda2wav dev=sim:disc.cue -t all -cuefile disc", 4],
  ])("%s", async (line, status) => {
    const { cwd, run } = await withImage(DISC);
    await run("rip IMAGE --single --format flac");
    symlinkSync("disc.cue", join(cwd, "link.cue"));
    const before = contents(cwd);
    const result = await run(line);
    expect([result.status, contents(cwd)]).toEqual([status, before]);
    expect(result.stderr).toContain("one of the files that this job reads");
    expect(result.stderr).not.toMatch(/force/);
  });
});

test("tracks are added to an album without --force, and its sheet and log cover them all", async () => {
  const { cwd, run } = await withImage(DISC);
  await run("rip IMAGE -t 3 --format raw-be");
  expect((await run("rip IMAGE -t 1")).status).toBe(0);
  expect(await lengthsIn(cwd)).toEqual([20, 22]);
  expect((await run("rip IMAGE -t 2 --json")).json().kept).toEqual(["track03.raw", "track01.wav"]);
  expect(await lengthsIn(cwd)).toEqual([20, 21, 22]);
  expect(contents(cwd)["disc.cue"]).toContain('"track03.raw" MOTOROLA');
  expect(contents(cwd)["disc.log"].match(/File: .*/g)).toHaveLength(3);
});

test("one track is ripped again: after deleting it, or with --force", async () => {
  const { cwd, run } = await withImage(DISC);
  await run("rip IMAGE");
  rmSync(join(cwd, "track02.wav"));
  expect((await run("rip IMAGE -t 2")).status).toBe(0);
  expect((await run("rip IMAGE -t 2 --format aiff")).stderr).toMatch(/replace 1 file of an earlier[\s\S]*--force/);
  expect((await run("rip IMAGE -t 2 --format aiff -f")).stdout).toContain("Removed with the earlier rip: track02.wav");
  expect([names(cwd), await lengthsIn(cwd)]).toEqual([
    "disc.cue disc.log track01.wav track02.aiff track03.wav",
    [20, 21, 22],
  ]);
});

test("a sheet that was edited is not replaced unasked", async () => {
  const { cwd, run } = await withImage(DISC);
  await run("rip IMAGE -t 1");
  writeFileSync(join(cwd, "disc.cue"), "REM mine\r\n", { flag: "a" });
  expect(await run("rip IMAGE -t 2")).toMatchObject({ status: 1, stderr: expect.stringContaining("--force") });
});

test("a file of the whole disc outlasts a rip of one track", async () => {
  const { cwd, run } = await withImage(DISC);
  await run("rip IMAGE --single");
  expect((await run("rip IMAGE -t 2")).status).toBe(1);
  expect((await run("rip IMAGE -t 2 -f")).stderr).toContain("disc.wav holds more");
  expect(names(cwd)).toBe("disc.cue disc.log disc.wav track02.wav");
});

test("another album replaces the old one whole, and touches nothing else", async () => {
  const { cwd, run } = await withImage(audioDisc(music(30, 5)));
  await ripDisc(DISC, cwd);
  for (const name of ["cover.jpg", "track09.wav", "other.log"]) writeFileSync(join(cwd, name), "mine");
  expect((await run("rip IMAGE -f --json")).json().removed).toEqual(["track02.wav", "track03.wav"]);
  expect(names(cwd)).toBe("cover.jpg disc.cue disc.log other.log track01.wav track09.wav");
});

test("a log cannot have anything removed but sound files beside it", async () => {
  const { cwd, run } = await withImage(audioDisc(music(30, 5)));
  await ripDisc(DISC, join(cwd, "out"));
  const log = join(cwd, "out/disc.log");
  writeFileSync(
    log,
    readFileSync(log, "utf8").replace("track02.wav", "../mine.wav").replace("track03.wav", "notes.txt"),
  );
  for (const name of ["mine.wav", "out/notes.txt"]) writeFileSync(join(cwd, name), "mine");
  expect((await run("rip IMAGE -o out -f --json")).json().removed).toEqual([]);
});

test("an album that only shares a name is not broken up, and --force is not advised", async () => {
  const { cwd, run } = await withImage(audioDisc(music(30, 5), music(31)));
  await ripDisc(DISC, cwd, { album: { source: "user", title: "Other", tracks: {} } });
  const { status, stderr } = await run("rip IMAGE -t 1 -f");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/album in Other.log\.\n.*--name\.\n$/)]);
});

test("cdparanoia writes through a link, and finds a late track's obstacle before it reads", async () => {
  const { cwd, run } = await withImage(DISC);
  writeFileSync(join(cwd, "target"), "old");
  symlinkSync("target", join(cwd, "cdda.raw"));
  await run("cdparanoia -d IMAGE -r 1");
  expect(readFileSync(join(cwd, "target")).equals(music(20))).toBe(true);
  mkdirSync(join(cwd, "track03.cdda.wav"));
  expect([(await run("cdparanoia -d IMAGE -B")).status, names(cwd)]).toEqual([1, "cdda.raw target track03.cdda.wav"]);
});

test.skipIf(process.platform === "win32")(
  "a source that is no plain file, such as a drive, is not written into",
  async () => {
    const node = join(scratchFolder(), "node");
    const server = createServer().listen(node);
    await once(server, "listening");
    const cli = { path: (name) => name, writing: () => ({ inputs: [node] }) };
    await expect(TrackOutput.check(cli, [node]).finally(() => server.close())).rejects.toMatchObject({
      code: "file-is-input",
    });
  },
);
