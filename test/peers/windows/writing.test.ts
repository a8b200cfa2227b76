import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { buildBackupRam, buildDisc, buildIsoImage } from "../../../sim/index.js";
import { convertDisc } from "../../../src/index.node.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasWine, startWine } from "./wine.js";

async function prepare(folder: string) {
  mkdirSync(folder, { recursive: true });
  const tracks = [
    { type: "audio", sectors: 300 },
    { type: "audio", sectors: 300 },
  ];
  await convertDisc(buildDisc({ tracks }), join(folder, "music.cue"));
  writeFileSync(join(folder, "files.iso"), buildIsoImage({ files: { "A.TXT": "first", "DIR/B.TXT": "second" } }));
  writeFileSync(join(folder, "game.sav"), buildBackupRam([{ name: "GAME", data: Uint8Array.of(1, 2, 3) }]).bytes);
  return folder;
}

/** Logs, manifests and recordings hold the time, so only their names are compared. */
function contents(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );
  const hash = (name: string) =>
    createHash("sha1")
      .update(readFileSync(join(folder, name)))
      .digest("hex");
  return Object.fromEntries(names.map((name) => [name, /\.(log|json|dwrec)$/.test(name) ? "" : hash(name)]));
}

describe.runIf(hasWine())("under Windows' Node", () => {
  let wine: ReturnType<typeof startWine>;
  let folders = 0;
  const windowsFolder = () => prepare(join(wine.drive, `job ${folders++}`));
  const run = (line: string, cwd: string) => wine.start(line.split(" "), cwd).finished;
  beforeAll(() => {
    wine = startWine();
  });
  afterAll(() => wine.stop());

  test.each([
    ["disc convert music.cue new/copy.cue", "disc convert music.cue new/copy.cue --split -f"],
    ["disc dump sim:music.cue new/dump.cue --record drive.dwrec", "disc dump sim:music.cue new/dump.cue -f"],
    ["disc extract files.iso new", "disc extract files.iso new -f"],
    ["rip music.cue --out new", "rip music.cue --out new --format flac -f"],
    ["cdi roms --port sim:220+classic --out new", "cdi backup new/saves --port sim:220+classic"],
    ["bram get game.sav GAME new/game.entry", "bram rm game.sav GAME"],
  ])("%s, then %s, write what they write on Linux", async (...lines) => {
    const [here, there] = [await prepare(scratchFolder()), await windowsFolder()];
    for (const line of lines) {
      expect(await discwire(line.split(" "), { cwd: here }), line).toMatchObject({ status: 0 });
      expect(await run(line, there), line).toMatchObject({ status: 0 });
    }
    expect(contents(there)).toEqual(contents(here));
  });

  test("the root of a drive can be the folder", async () => {
    expect(await run("disc extract files.iso X:\\", await windowsFolder())).toMatchObject({ status: 0 });
    expect(readFileSync(join(wine.drive, "DIR/B.TXT"), "utf8")).toBe("second");
  });

  test("a source is known under another case of its name", async () => {
    const folder = await windowsFolder();
    const before = contents(folder);
    const { status, stderr } = await run("disc dump sim:music.cue MUSIC.CUE -f", folder);
    expect([status, stderr]).toEqual([1, expect.stringContaining("one of the files that this job reads")]);
    expect(contents(folder)).toEqual(before);
  });

  test.each([
    // The flag is libuv's, and lets no one else open the file.
    ["all to itself", 0x10000000, "copy.bin", "disc convert files.iso copy.cue -f"],
    ["for reading", 0, "game.sav", "bram rm game.sav GAME --no-backup"],
  ])("a file that another program holds %s is named, and nothing changes", async (_how, flags, name, line) => {
    const folder = await windowsFolder();
    await discwire(["disc", "convert", "music.cue", "copy.cue"], { cwd: folder });
    const before = contents(folder);
    const holder = wine.node(
      ["-e", `fs.openSync('${name}', ${flags}); console.log('held'); setTimeout(() => {}, 1e5)`],
      folder,
    );
    await vi.waitFor(() => expect(holder.stdout()).toContain("held"), 60_000);
    const { status, stderr } = await run(line, folder);
    holder.child.kill("SIGKILL");
    await holder.finished;
    expect([status, stderr]).toEqual([1, expect.stringContaining(`${name}: another program has it open`)]);
    expect(contents(folder)).toEqual(before);
  });

  test("a killed job is finished by the same command, which clears what it left", async () => {
    const folder = await windowsFolder();
    const line = "cdi roms --port sim --out new";
    const first = wine.start(line.split(" "), folder);
    await vi.waitFor(() => expect(readdirSync(join(folder, "new"))).not.toEqual([]), 60_000);
    first.child.kill("SIGKILL");
    await first.finished;
    expect(await run(line, folder)).toMatchObject({ status: 0 });
    expect(readdirSync(join(folder, "new")).filter((name) => name.startsWith("."))).toEqual([]);
  });
});
