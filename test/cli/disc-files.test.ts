import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { buildIsoImage, type FileSystemPlan } from "../../sim/disc/build-files.js";
import { lba } from "../../src/disc/address.js";
import { discwire } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";
import { buildUdfImage } from "../support/udf.js";

function withImage(files: FileSystemPlan["files"]) {
  const cwd = scratchFolder();
  // A slash cannot be given in a path, so | stands for one inside a name.
  writeFileSync(
    join(cwd, "a.iso"),
    buildIsoImage({ files }).map((byte) => (byte === 0x7c ? 0x2f : byte)),
  );
  return { cwd, disc: (line: string) => discwire(["disc", ...line.split(" ")], { cwd }) };
}

test("ls, cat and extract, from an image and from a drive", async () => {
  const { cwd, disc } = withImage({ "DOC/A.TXT": "alpha", "B\x1b.TXT": "beta" });
  expect((await disc("ls -R a.iso")).stdout).toMatch(/\/B\\x1b\.TXT\n.*\/DOC\/\n.* 5 .*\/DOC\/A\.TXT\n/);
  expect((await disc("ls a.iso --sector 23 --json")).json().entries).toMatchObject([{ path: "/DOC/A.TXT", size: 5 }]);
  expect((await disc("cat sim:a.iso doc/a.txt")).stdout).toBe("alpha");
  expect((await disc("cat a.iso doc")).stderr).toContain("is a directory");
  expect((await disc("extract a.iso out /DOC --json")).json()).toMatchObject({ files: 1, bytes: 5 });
  expect(readFileSync(join(cwd, "out/A.TXT"), "utf8")).toBe("alpha");
  expect([
    (await disc("extract a.iso out /DOC")).status,
    (await disc("extract a.iso out /DOC --force")).status,
  ]).toEqual([1, 0]);
});

test("names that climb, collide or are forbidden stay in the folder, each with its own file", async () => {
  const { cwd, disc } = withImage({
    "..|..|UP": "1",
    "../IN": "2",
    NUL: "3",
    "a.txt": "4",
    "A.TXT": "5",
    "C:\\X": "6",
    "|ROOT": "7",
  });
  const { files, renamed } = (await disc("extract a.iso out --json")).json();
  expect([files, renamed.length, readdirSync(cwd).sort()]).toEqual([7, 6, ["a.iso", "out"]]);
  expect(readdirSync(join(cwd, "out"), { recursive: true }).sort()).toEqual([
    ".._.._UP",
    "._",
    join("._", "IN"),
    "A.TXT",
    "C__X",
    "_NUL",
    "_ROOT",
    "a~2.txt",
  ]);
});

test.skipIf(process.platform === "win32")("nothing is written through a link that is already there", async () => {
  const { cwd, disc } = withImage({ "DIR/A": "new", FILE: "new" });
  for (const folder of ["out", "elsewhere"]) mkdirSync(join(cwd, folder));
  writeFileSync(join(cwd, "victim"), "old");
  symlinkSync("../victim", join(cwd, "out/FILE"));
  expect((await disc("extract a.iso out /FILE --force")).status).toBe(0);
  symlinkSync("../elsewhere", join(cwd, "out/DIR"));
  expect((await disc("extract a.iso out --force")).stderr).toContain("through a link");
  expect([readFileSync(join(cwd, "victim"), "utf8"), readdirSync(join(cwd, "elsewhere"))]).toEqual(["old", []]);
});

test("a ruined sector costs only its own file", async () => {
  const { cwd, disc } = withImage({});
  const image = buildDisc({ tracks: [{ type: "mode1", data: buildIsoImage({ files: { A: "a", B: "b", C: "c" } }) }] });
  writeFileSync(
    join(cwd, "raw.iso"),
    (await image.readRaw(lba(0), image.toc.leadOut)).fill(0x55, 22 * 2352 + 16, 23 * 2352),
  );
  const result = await disc("extract raw.iso out --json");
  expect([result.status, result.json().failed[0].path, readdirSync(join(cwd, "out")).sort()]).toEqual([
    1,
    "/B",
    ["A", "C"],
  ]);
  expect(existsSync(join(cwd, "out/B"))).toBe(false);
});

test("extract takes its folder from --out too, and needs one", async () => {
  const { cwd, disc } = withImage({ "DOC/A.TXT": "alpha" });
  expect((await disc("extract a.iso --out one /DOC")).status).toBe(0);
  expect(readdirSync(join(cwd, "one"))).toEqual(["A.TXT"]);
  expect([(await disc("extract a.iso")).status, (await disc("extract a.iso x /DOC -o y")).status]).toEqual([2, 2]);
});

test("--encoding reaches the names, and without it the advice names the flag", async () => {
  const { cwd, disc } = withImage({ "\x95\x5c\x8e\xa6.TXT": "x" });
  expect((await disc("extract a.iso out --encoding shift_jis")).stderr).toBe("");
  expect(readdirSync(join(cwd, "out"))).toEqual(["表示.TXT"]);
  expect((await disc("ls a.iso")).stderr).toContain("--encoding shift_jis");
});

test("ls and extract say how to reach files that only other names list", async () => {
  const { cwd, disc } = withImage({});
  writeFileSync(
    join(cwd, "b.iso"),
    buildUdfImage({ files: { real: "x" }, iso: buildIsoImage({ files: { NOTE: "y" } }) }),
  );
  for (const line of ["ls b.iso", "extract b.iso out"])
    expect((await disc(line)).stderr).toContain("1 more file, such as /NOTE. Add --track 1 --names iso");
  expect((await disc("cat b.iso /NOTE --track 1 --names iso")).stdout).toBe("y");
});

test("a long listing is one JSON value, even when it fails half way", async () => {
  const many = Object.fromEntries(Array.from({ length: 400 }, (_, index) => [`A${index}`, ""]));
  const { disc } = withImage({ ...many, [`${"D/".repeat(70)}F`]: "" });
  const whole = await disc("ls a.iso --json");
  expect(whole.stdout).toBe(`${JSON.stringify(whole.json(), null, 2)}\n`);
  expect(whole.json().entries).toHaveLength(401);
  const cut = await disc("ls -R a.iso --json");
  expect([cut.status, cut.json().entries.length, cut.json().error.code]).toEqual([1, 464, "filesystem-limit"]);
  expect(Object.keys((await disc("ls -R a.iso /D --json")).json())).toEqual(["error"]);
  expect((await withImage({}).disc("ls a.iso --json")).json()).toEqual({ names: "iso", entries: [] });
});
