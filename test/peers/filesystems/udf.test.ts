import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { contents, makeTree, run } from "./trees.js";

const PATHS = ["a", "Mixed Case.tar.gz", "日本語/Ünï.txt", ...Array.from({ length: 70 }, (_, at) => `d/e/file-${at}`)];
const extract = (cwd: string) => discwire(["disc", "extract", "a.iso", "out"], { cwd });

/** NetBSD's UDF code copies the tree into an empty volume, whose name it lists first. */
function fill(cwd: string) {
  const volume = /^d\S+ +\S+ +\S+ +\d+ +(.+)$/m.exec(run(cwd, "udfclient -b 2048 a.iso", "ls\n").toString())![1];
  run(cwd, "udfclient -W -b 2048 a.iso", `cd "${volume}"\nput tree\nquit\n`);
}

describe.runIf(hasPrograms("mkudffs", "udfclient", "newfs_udf", "pycdlib-genisoimage"))(
  "UDF from other programs",
  () => {
    test.each([
      "mkudffs --new-file -b 2048 -m hd -r 1.02 a.iso 20000",
      "mkudffs --new-file -b 2048 -m hd -r 1.50 --ad=short a.iso 20000",
      "mkudffs --new-file -b 2048 -m dvdram -r 2.01 --ad=long a.iso 20000",
      "mkudffs --new-file -b 2048 -m cdrw -r 2.01 a.iso 20000",
      "newfs_udf -b 2048 -L volume -P primary -S set a.iso",
    ])("%s, filled by udfclient, comes back byte for byte", async (format) => {
      const cwd = scratchFolder();
      // udfclient runs out of room after about ten files, and records a UTF-8 name as if each byte were a character.
      makeTree(cwd, ["a", "Mixed Case.tar.gz", "d/b", "d/e/c", "d/e/large"]);
      // newfs_udf crashes when it has to create the file itself.
      if (format.startsWith("newfs")) run(cwd, "truncate -s 40M a.iso");
      run(cwd, format);
      fill(cwd);
      expect(await extract(cwd)).toMatchObject({ status: 0, stderr: "" });
      expect(contents(join(cwd, "out/tree"))).toEqual(contents(join(cwd, "tree")));
    });

    test("pycdlib's files and links come back byte for byte", async () => {
      const cwd = scratchFolder();
      makeTree(cwd, PATHS, { "d/up": "../a" });
      run(cwd, "pycdlib-genisoimage -quiet -udf -iso-level 4 -o a.iso tree");
      expect(await extract(cwd)).toMatchObject({ status: 0 });
      expect(contents(join(cwd, "out"))).toEqual(contents(join(cwd, "tree")));
    });

    test.each([
      ["-b 2048 -m dvd", 0, "0 files"],
      ["-b 2048 -m worm", 0, "0 files"],
      ["-b 2048 -m cdr", 1, "packet by packet"],
      ["-b 2048 -m bdr -r 2.50", 1, "packet by packet"],
      ["-b 512 -m hd", 1, "blocks of 512"],
      ["-b 4096 -m hd", 1, "4096"],
    ])("an empty volume of mkudffs %s gives status %i", async (flags, status, text) => {
      const cwd = scratchFolder();
      run(cwd, `mkudffs --new-file ${flags} a.iso 3000`);
      const result = await extract(cwd);
      expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringContaining(text)]);
    });
  },
);
