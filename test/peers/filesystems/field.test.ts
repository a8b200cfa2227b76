// The verify, ls and extract side of each image that was misread in the field, on the files that make.py builds.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readDat } from "../../../src/entries/disc.js";
import { fileSource } from "../../../src/index.node.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms, hasSamples, samplePath } from "../../support/peers.js";

const HELLO = { "HELLO.TXT": "hello\n" };
const CDI_HELLO = { hello: "hello\n" };
const MAME_LIST = "/usr/share/games/mame/hash/cdi.xml";

describe.runIf(hasSamples() && hasPrograms("python3", "chdman", "genisoimage"))("images from the field", () => {
  let root: string;
  beforeAll(() => {
    root = mkdtempSync(join(tmpdir(), "discwire-field-"));
    execFileSync("python3", [samplePath("field/make.py"), root]);
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  const run = (row: string, line: string, ...more: string[]) =>
    discwire(["disc", ...line.split(" "), ...more], { cwd: join(root, row) });

  test.each([
    ["cdi-ready", "hurt.cue", 1, /Sector 20 of track 1/],
    ["cdi-ready", "plain.cue --dat plain.dat", 0, /Every track matches/],
    ["cdi-ready", "scr.chd --dat scr.dat", 0, /Every track matches/],
    ["cdi-ready", "bare", 0, /3 good/],
    ["dat-match-bad-sectors", "p.cue --dat p.dat", 0, /^(?!.*repair).*Note: sector 40 .*5 faulty sectors.*Verified/s],
    ["dat-match-bad-sectors", "p.cue", 1, /5 bad sectors/],
    ["dat-forms", "p.chd --dat disk.dat", 0, /CHD matches "p"/],
    ["dat-forms", "p.chd --dat p.zip", 0, /Every track matches "p"/],
    ["dat-forms", "p.chd --dat cmp.dat", 0, /only track 1 of 2 was compared/],
    ["dat-forms", "t.cue --dat tosec.dat", 0, /Every track matches "t"/],
    ["dat-forms", "t1.iso --dat iso.dat", 0, /matches "t"/],
    ["dat-forms", "p.cue --dat disk.dat", 1, /lists only CHDs/],
    ["dat-forms", ". --dat p.zip --dat tosec.dat --missing", 0, /3 good, 0 damaged, 0 unknown, 0 misnamed, 0 missing/],
    ["patched-edc", "p.cue", 1, /Sector 21/],
    ["gdrom-cue", "g.cue --dat g.dat", 0, /Every track matches/],
    ["cdi-called-mode1", "m1.chd --dat p.dat", 0, /Note: .*Every track matches/s],
    ["chd-session-tag", "p.chd --dat p.dat", 0, /Every track matches/],
    ["postgap-bytes", "p.chd", 0, /Verified/],
    ["sessions-renumbered", "d.cue", 0, /Verified/],
    ["track-zero", "p.cue", 0, /No fault found/],
    ["audio-declared-data", "p.cue --dat p.dat", 0, /^(?!.*bad sector).*Note: .*audio/is],
    ["wrong-sector-size", "d.cue", 0, /Note: .*2048/],
    ["other-containers", "mds ecm stored.zip packed.zip", 0, /4 discs: 4 good/],
    ["chd-refused-kinds", ". --dat p.dat", 0, /5 discs: 1 good, 0 damaged, 0 unknown, 4 misnamed/],
  ])("%s: verify %s", async (row, line, status, text) => {
    const result = await run(row, `verify ${line}`);
    expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringMatching(text)]);
  });

  test.each([
    ["cdi-ready", "scr.cue", CDI_HELLO],
    ["cdi-ready", "plain.chd", CDI_HELLO],
    ["cdi-ready", "bare/scr.cdi", CDI_HELLO],
    ["cdi-ready", "bare/lead.cdi", CDI_HELLO],
    ["cdi-called-mode1", "m1.chd", CDI_HELLO],
    ["patched-edc", "p.cue --ignore-edc", { "TEXT.TXT": "LIVES=999 SPEED=1\n" }],
    ["gdrom-cue", "g.cue", { "GAME.BIN": "high\n" }, "/NOTE.TXT"],
    ["gdrom-cue", "g.cue --track 1", { "NOTE.TXT": "low\n" }],
    ["udf-stub", "d.iso", { "README.TXT": "see UDF\n", "REAL.DAT": "payload\n" }],
    [
      "sjis-names",
      "d.iso --encoding shift_jis",
      Object.fromEntries(["説明.TXT", "ソフト.DAT", "表示.TXT"].map((name) => [name, name])),
    ],
    ["sessions-renumbered", "d.cue", { "NEW.TXT": "new\n" }, "/OLD.TXT"],
    ["sessions-renumbered", "renumbered.cue --session 1", { "OLD.TXT": "old\n" }],
    ["audio-declared-data", "p.cue", HELLO],
    ["wrong-sector-size", "d.cue", HELLO],
    ["other-containers", "mds/p.mds", HELLO],
    ["other-containers", "ecm/p.cue", HELLO],
    ["other-containers", "packed.zip", HELLO],
    ["chd-refused-kinds", "child.chd", HELLO],
  ] as [string, string, object, string?][])("%s: ls and extract %s", async (row, line, files, elsewhere) => {
    const out = scratchFolder();
    const { unlisted } = (await run(row, `extract ${line} --json --out`, out)).json();
    expect(Object.fromEntries(readdirSync(out).map((name) => [name, readFileSync(join(out, name), "utf8")]))).toEqual(
      files,
    );
    expect(unlisted?.[0].example).toBe(elsewhere);
    const { entries } = (await run(row, `ls ${line} --json`)).json();
    expect(entries.map(({ name }) => name).sort()).toEqual(Object.keys(files).sort());
  });

  test("cdi-ready: the file in the ruined sector is not written", async () => {
    const result = await run("cdi-ready", "extract hurt.cue --json --out", scratchFolder());
    expect([result.status, result.json().failed]).toMatchObject([1, [{ path: "/hello", code: "sector-damaged" }]]);
  });
});

test.runIf(existsSync(MAME_LIST))("MAME's own list of CD-i discs gives every CHD that Python finds in it", async () => {
  const script = `import sys, xml.etree.ElementTree as E
for s in E.parse(sys.argv[1]).iter("software"):
  for d in s.iter("disk"): print(s.get("name"), d.get("name"), d.get("sha1"))`;
  await using source = await fileSource(MAME_LIST);
  const { games } = await readDat(source);
  const ours = games.flatMap((game) =>
    (game.disks ?? []).map(({ name, sha1 = "None" }) => `${game.name} ${name} ${sha1}\n`),
  );
  expect(ours.length).toBeGreaterThan(100);
  expect(ours.join("")).toBe(execFileSync("python3", ["-c", script, MAME_LIST]).toString());
});
