import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { buildIsoImage } from "../../../sim/disc/build-files.js";
import { Random } from "../../../sim/random.js";
import { openFileSystem } from "../../../src/index.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { contents, makeTree, run } from "./trees.js";

const PLAIN = ["A.TXT", "NOEXT", "DIR/B.DAT", ...Array.from({ length: 120 }, (_, index) => `DIR/SUB/F${index}.BIN`)];
const JOLIET = [...PLAIN, "Mixed Case.tar.gz", "日本語/Ünï.txt"];
const ROCK_RIDGE = [...JOLIET, `${"long".repeat(50)}.txt`, "1/2/3/4/5/6/7/8/9/10/11/deep.txt"];
const LINKS = { "DIR/up": "../A.TXT", far: `DIR/${"x".repeat(150)}/${"y".repeat(150)}` };

describe.runIf(hasPrograms("xorriso", "genisoimage", "bsdtar"))("images from other programs", () => {
  test.each([
    ["genisoimage", PLAIN, {}],
    ["genisoimage -J -input-charset utf-8", JOLIET, {}],
    ["genisoimage -R -input-charset utf-8", ROCK_RIDGE, LINKS],
    ["genisoimage -R -XA -input-charset utf-8", ROCK_RIDGE, LINKS],
    ["genisoimage -R -J -udf -input-charset utf-8", JOLIET, LINKS],
    ["genisoimage -udf -input-charset utf-8", JOLIET, {}],
    ["genisoimage -udf -R -hide A.TXT -input-charset utf-8", JOLIET, {}],
    ["xorriso -as mkisofs -R -J -joliet-long", ROCK_RIDGE, LINKS],
    ["xorriso -as mkisofs -R -rr_reloc_dir RR_MOVED", ROCK_RIDGE, LINKS],
    ["xorriso -as mkisofs --norock -J -b DIR/B.DAT -no-emul-boot -hide-joliet boot.catalog", JOLIET, {}],
  ])("%s comes back byte for byte", async (command, paths, links) => {
    const cwd = scratchFolder();
    makeTree(cwd, paths, links);
    run(cwd, `${command} -o a.iso tree`);
    expect(await discwire(["disc", "extract", "a.iso", "out"], { cwd })).toMatchObject({ status: 0, stderr: "" });
    expect(contents(join(cwd, "out"))).toEqual(contents(join(cwd, "tree")));
  });

  test("links that lead out of the folder are left out", async () => {
    const cwd = scratchFolder();
    makeTree(cwd, ["d/f"], {
      absolute: "/etc",
      up: "..",
      "d/up": "../../x",
      here: ".",
      sneak: "here/..",
      "d/fine": "../d/f",
    });
    run(cwd, "xorriso -as mkisofs -R -o a.iso tree");
    const { skipped } = (await discwire(["disc", "extract", "a.iso", "out", "--json"], { cwd })).json();
    expect(skipped.map(({ path }) => path).sort()).toEqual(["/absolute", "/d/up", "/sneak", "/up"]);
    expect(contents(join(cwd, "out"))).toEqual(["d/f 0", "d/fine ../d/f", "here ."]);
  });

  test("a file that Joliet hides is named", async () => {
    const cwd = scratchFolder();
    makeTree(cwd, ["a", "b", "c"]);
    run(cwd, "genisoimage -J -T -hide-joliet b -o a.iso tree");
    const { unlisted } = (await discwire(["disc", "extract", "a.iso", "out", "--json"], { cwd })).json();
    expect(unlisted).toMatchObject([{ names: "iso", files: 1, example: "/B" }]);
  });

  test("a hybrid disc's HFS side is named", async () => {
    const cwd = scratchFolder();
    makeTree(cwd, ["a", "b"]);
    for (const flags of ["-hfs", "-hfs -part"]) {
      run(cwd, `genisoimage ${flags} -o a.iso tree`);
      expect((await discwire(["disc", "ls", "a.iso"], { cwd })).stderr).toContain("HFS");
    }
  });

  test("a later session lists the earlier one's files too", async () => {
    const cwd = scratchFolder();
    makeTree(cwd, ["x", "old"]);
    run(cwd, "genisoimage -R -o one.iso tree");
    const first = { type: "mode1", data: readFileSync(join(cwd, "one.iso")) } as const;
    const { start } = buildDisc({ tracks: [first, { type: "mode1", sectors: 1, session: 2 }] }).toc.tracks[1];
    rmSync(join(cwd, "tree"), { recursive: true });
    makeTree(cwd, ["new"]);
    run(cwd, `genisoimage -R -C 0,${start} -M one.iso -o two.iso tree`);
    const disc = buildDisc({
      tracks: [first, { type: "mode1", data: readFileSync(join(cwd, "two.iso")), session: 2 }],
    });
    const names = async (session?: number) =>
      (await (await openFileSystem(disc, { session })).readdir()).map(({ name }) => name);
    expect([await names(), await names(1)]).toEqual([
      ["new", "old", "x"],
      ["old", "x"],
    ]);
    expect(await (await openFileSystem(disc)).unlisted()).toEqual([]);
    expect(await (await openFileSystem(disc)).readFile("old")).toEqual(new Random(1).bytes(1));
  });

  test("xorriso reads what the test kit builds", () => {
    const cwd = scratchFolder();
    writeFileSync(
      join(cwd, "a.iso"),
      Buffer.concat([buildIsoImage({ files: { "D/A.TXT": "alpha" } }), new Uint8Array(65536)]),
    );
    run(cwd, "xorriso -osirrox on -indev a.iso -extract / out");
    expect(readFileSync(join(cwd, "out/D/A.TXT"), "utf8")).toBe("alpha");
  });
});
