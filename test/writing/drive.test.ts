import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { RESUME_MARK } from "../../src/core/output/work-folder.node.js";
import { convertDisc } from "../../src/disc/index.node.js";
import { dumpDisc } from "../../src/drive/dump/dump.node.js";
import { dataDisc, driveWith, TEXT } from "../mmc/fixtures.js";
import { discwire, spawnDiscwire } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";
import { proveLosesNothing } from "./harness.js";

const DISC = dataDisc(20);
const DEAD = { hardErrors: [{ start: 5, count: 2 }] };
const addSource = (folder) => convertDisc(DISC, join(folder, "source.cue"));
const dumpInto = (folder, disc, faults) =>
  dumpDisc(driveWith(disc, faults), join(folder, "out/game.cue"), { retries: 0 });
const DUMP = ["disc", "dump", "sim:source.cue", "out/game.cue"];

test.each([
  ["into a missing folder", () => {}, []],
  [
    "over an older dump",
    (folder) =>
      dumpInto(
        folder,
        buildDisc({ text: [{ ...TEXT[0], tracks: {} }], tracks: [{ type: "mode1", sectors: 30 }] }),
        DEAD,
      ),
    ["-f"],
  ],
  ["to mend an older one", (folder) => dumpInto(folder, DISC, DEAD), []],
])("a dump %s loses nothing", async (name, addOld, flags) => {
  const prepare = async (folder) => [await addSource(folder), await addOld(folder)];
  const run = (cwd) => discwire([...DUMP, ...flags], { cwd });
  expect(await proveLosesNothing({ prepare, run, once: name.includes("mend") })).toBeGreaterThan(10);
});

test.each([[[]], [["-f"]]])("saving a raw answer with %j loses nothing", async (flags) => {
  const prepare = async (folder) => [
    await addSource(folder),
    flags.length && writeFileSync(join(folder, "answer"), "old"),
  ];
  const run = (cwd) =>
    discwire(["drive", "raw", "sim:source.cue", "120000002400", "--read", "36", "--out", "answer", ...flags], { cwd });
  expect(await proveLosesNothing({ prepare, run })).toBeGreaterThan(10);
});

test.each([
  "disc dump source.cue source.cue",
  "disc dump sim:source.cue source.CUE",
  "drive raw sim:source.cue 120000002400 --read 36 --out source.bin",
])("%s never replaces the source, even with --force", async (line) => {
  const cwd = scratchFolder();
  await addSource(cwd);
  const before = readFileSync(join(cwd, "source.bin"));
  const result = await discwire([...line.split(" "), "--force", "--json"], { cwd });
  expect([result.status, result.json().error.code, readdirSync(cwd)]).toEqual([
    1,
    "file-is-input",
    ["source.bin", "source.cue"],
  ]);
  expect(readFileSync(join(cwd, "source.bin")).equals(before)).toBe(true);
});

test.skipIf(process.platform === "win32")(
  "a dump that is killed goes on where it was, and leaves no litter",
  async () => {
    const cwd = scratchFolder();
    const tracks = Array.from({ length: 6 }, (_, index) => ({
      type: index % 2 ? "audio" : "mode1",
      sectors: 300,
      pregap: index && 150,
    }));
    const pressed = buildDisc({ tracks });
    await convertDisc(pressed, join(cwd, "source.cue"));
    await using killed = spawnDiscwire(DUMP, { cwd });
    const hasNote = () => readdirSync(join(cwd, "out"), { recursive: true }).some((name) => name.endsWith(RESUME_MARK));
    await vi.waitFor(() => expect(hasNote()).toBe(true), { timeout: 60_000, interval: 2 });
    killed.child.kill("SIGKILL");
    await killed.finished;
    const { reread, sectors, bad } = (await discwire([...DUMP, "--json"], { cwd })).json();
    expect([reread <= sectors - 300, bad, readdirSync(join(cwd, "out"))]).toEqual([true, [], ["game.bin", "game.cue"]]);
    expect(readFileSync(join(cwd, "out/game.bin")).equals(await pressed.readRaw(0, sectors))).toBe(true);
  },
  120_000,
);
