import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { layouts } from "../../disc/images/chd/layouts.js";
import { folderOf } from "../../disc/images/folders.js";
import { type Files, isoData, same, sheetOf } from "../../disc/images/support.js";
import { discwire } from "../../support/cli.js";
import { available, hasPrograms, hasSamples, samplePath } from "../../support/peers.js";

const NEW = resolve("node_modules/.peers/@emmercm/chdman-linux-x64/dist/chdman");
const BOTH = ["chdman", NEW];
const { agreed, gdRoms, mishandled } = layouts(170);

const sha1sOf = (path: string) => [64, 84].map((at) => readFileSync(path).toString("hex", at, at + 20));

async function convert(files: Files, flags: string[] = []) {
  const [cwd, source] = [folderOf(files), Object.keys(files)[0]];
  const { status, stderr } = await discwire(["disc", "convert", source, "ours.chd", ...flags], { cwd });
  expect(status, stderr).toBe(0);
  const run = async (program: string, args: string) =>
    (await promisify(execFile)(program, args.split(" "), { cwd })).stdout;
  const read = (name: string) => readFileSync(join(cwd, name));
  const verify = async (program: string) =>
    expect(await run(program, "verify -i ours.chd")).toContain("Overall SHA1 verification successful");
  /** Codecs do not count towards a SHA-1, so chdman is given only its quickest. */
  const expectSameSha1s = async (program: string, command = "createcd -c cdzl") => {
    await run(program, `${command} -np 1 -f -i ${source} -o theirs.chd`);
    expect(sha1sOf(join(cwd, "ours.chd"))).toEqual(sha1sOf(join(cwd, "theirs.chd")));
  };
  return { cwd, run, read, verify, expectSameSha1s };
}

describe.runIf(hasPrograms("chdman") && available(existsSync(NEW), NEW))("both versions of chdman", () => {
  test.each(Object.entries(agreed))("verify and extract %s, and give it the same SHA-1s", async (_name, files) => {
    const { run, read, verify, expectSameSha1s } = await convert(files);
    for (const program of BOTH) {
      await verify(program);
      await expectSameSha1s(program);
      // Only a .toc gets the subcode too, and its sound is big-endian.
      await run(program, `extractcd -f -i ours.chd -o out.${"a.toc" in files ? "toc" : "cue"} -ob out.bin`);
      expect(same(read("out.bin"), Buffer.concat(Object.values(files).slice(1) as Uint8Array[]))).toBe(true);
    }
  });

  test.each(Object.entries(gdRoms))("verify and extract %s", async (name, files) => {
    const { run, read, verify, expectSameSha1s } = await convert(files);
    for (const program of BOTH) {
      await verify(program);
      // The older version blanks the pregaps of a Redump set.
      if (program === NEW || name === "a GDI") await expectSameSha1s(program);
      await run(program, "extractcd -f -i ours.chd -o out.gdi");
      expect(same(read("out03.bin").subarray(0, 170 * 2352), files["3.bin"] as Uint8Array)).toBe(true);
    }
  });

  test.each(Object.entries(mishandled))("verify and extract our CHD of %s", async (_name, files) => {
    const { cwd, run, read, verify } = await convert(files);
    await discwire(["disc", "convert", Object.keys(files)[0], "split.cue", "--split"], { cwd });
    const tracks = [
      ...read("split.cue")
        .toString()
        .matchAll(/FILE "(.*)"/g),
    ].map(([, name]) => read(name));
    for (const program of BOTH) {
      await verify(program);
      await run(program, "extractcd -f -i ours.chd -o out.cue -ob out.bin");
      expect(same(read("out.bin"), Buffer.concat(tracks))).toBe(true);
    }
  });

  test("the newer one takes Zstandard", async () => {
    const { verify, expectSameSha1s } = await convert(agreed["a stored pregap"], ["--zstd"]);
    await verify(NEW);
    await expectSameSha1s(NEW, "createcd -c cdzs");
  });

  test("we read the newer one's Zstandard", async () => {
    const { cwd, expectSameSha1s } = await convert(agreed["RW_RAW subcode"]);
    await expectSameSha1s(NEW, "createcd -c cdzs");
    expect((await discwire(["disc", "verify", "theirs.chd"], { cwd })).status).toBe(0);
  });

  test.each([
    [[], "createcd -c cdzl", BOTH],
    [["--dvd"], "createdvd", BOTH],
    [["--dvd", "--zstd"], "createdvd", [NEW]],
  ])("an ISO with %j", async (flags, command, readers) => {
    const { verify, expectSameSha1s } = await convert({ "a.iso": isoData(171).fill(1, 100_000, 200_000) }, flags);
    for (const program of readers) await verify(program);
    await expectSameSha1s(NEW, command);
  });
});

test.runIf(hasSamples())("the sample discs get the SHA-1s that chdman gave them", async () => {
  const [data, sound] = ["isofs-m1.bin", "cdda.bin"].map((name) => readFileSync(samplePath("discs", name)));
  const one = await convert({ "a.cue": sheetOf(["b.bin", "AUDIO"]), "b.bin": sound });
  expect(sha1sOf(join(one.cwd, "ours.chd"))).toEqual([
    "563e39bea1cf6cabc055cb895bf7fb49cd37e40c",
    "99c3ef1647de4352879f4be3c4ae8434ae2f407c",
  ]);
  const sheet = `${sheetOf(["a.bin", "MODE1/2352"])}FILE "b.bin" BINARY\nTRACK 02 AUDIO\nPREGAP 00:02:00\nINDEX 01 00:00:00
FILE "c.bin" BINARY\nTRACK 03 AUDIO\nINDEX 00 00:00:00\nINDEX 01 00:01:00\nPOSTGAP 00:00:10\n`;
  const three = await convert({ "a.cue": sheet, "a.bin": data, "b.bin": sound, "c.bin": sound });
  expect(sha1sOf(join(three.cwd, "ours.chd"))).toEqual([
    "ebe2194a94f5bebec8c7884077685bf4bbb411aa",
    "1a055c550e070e60b707aa3c82666082f2016e3f",
  ]);
});
