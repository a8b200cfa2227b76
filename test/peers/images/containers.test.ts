import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { concatBytes } from "../../../protocol/bytes.js";
import { lba, verifyDisc } from "../../../src/disc/index.js";
import { openDiscFile } from "../../../src/disc/index.node.js";
import { buildMds } from "../../disc/images/containers.js";
import { folderOf } from "../../disc/images/folders.js";
import { cut, isoData, noise, raw, rawSectors, same, sheetOf } from "../../disc/images/support.js";
import { failureOf } from "../../support/failure.js";
import { hasPrograms } from "../../support/peers.js";
import { programData, variedSound } from "./content.js";

function run(cwd: string, line: string) {
  const [program, ...args] = line.split(" ");
  return execFileSync(program, args, { cwd, stdio: "pipe", maxBuffer: 2 ** 26 });
}

const ISO = concatBytes([isoData(18, 600), programData(582)]);
const [DATA, SOUND] = [rawSectors(ISO), variedSound(256)];

describe.runIf(hasPrograms("zip", "7z"))("a zip", () => {
  const files = { "é.cue": sheetOf(["1.bin", "MODE1/2352"], ["2.bin", "AUDIO"]), "1.bin": DATA, "2.bin": SOUND };

  test.each(["zip -0", "zip -1", "zip -9", "zip -fz", "zip -fd", "7z a -mx=7", "7z a -mm=Deflate64"])(
    "from %s comes back byte for byte",
    async (command) => {
      const cwd = folderOf(files);
      run(cwd, `${command} a.zip ${Object.keys(files).join(" ")}`);
      await using disc = await openDiscFile(join(cwd, "a.zip"));
      expect(same(await raw(disc, 700, 9), cut(SOUND, 100, 9))).toBe(true);
      expect([same(await raw(disc), concatBytes([DATA, SOUND])), (await verifyDisc(disc)).ok]).toEqual([true, true]);
    },
  );

  test.each([
    ["zip -P secret a.zip", "a.zip", /password/],
    ["zip -Z bzip2 a.zip", "a.zip", /bzip2/],
    ["zip -s 100k a.zip", "a.zip", /split zip/],
    ["7z a -mx=1 a.7z", "a.7z", /7-Zip/],
  ])("from %s is named as unsupported", async (command, name, message) => {
    const cwd = folderOf({ "a.iso": ISO });
    run(cwd, `${command} a.iso`);
    expect((await failureOf(openDiscFile(join(cwd, name)))).message).toMatch(message);
  });
});

describe.runIf(hasPrograms("chdman"))("chdman's", () => {
  test.each(["-c cdzl", "-c none"])("children take moved and unchanged hunks from their parent: %s", async (codec) => {
    const versions = [
      SOUND,
      concatBytes([noise(3), SOUND, cut(SOUND, 5, 64)]),
      concatBytes([noise(3), SOUND, noise(64)]),
    ];
    const cwd = folderOf({ "a.cue": sheetOf(["a.bin", "AUDIO"]) });
    for (const [at, bin] of versions.entries()) {
      writeFileSync(join(cwd, "a.bin"), bin);
      run(cwd, `chdman createcd -i a.cue -o ${at}.chd ${at === 0 ? "-c cdzl" : `${codec} -op 0.chd`}`);
      await using disc = await openDiscFile(join(cwd, `${at}.chd`));
      expect([same(await raw(disc), bin), (await verifyDisc(disc)).ok]).toEqual([true, true]);
    }
  });

  test.each(["createraw -us 2048 -hs 4096", "createraw -us 2048 -hs 2048 -c huff,flac", "createhd"])(
    "%s of an ISO comes back",
    async (command) => {
      const cwd = folderOf({ "a.iso": ISO });
      run(cwd, `chdman ${command} -i a.iso -o a.chd`);
      await using disc = await openDiscFile(join(cwd, "a.chd"));
      expect([same(await disc.readData(lba(0), 600), ISO), (await verifyDisc(disc)).ok]).toEqual([true, true]);
    },
  );

  test("CHD with a DVD's tag is a DVD", async () => {
    const cwd = folderOf({ "a.iso": programData(64) });
    run(cwd, "chdman createraw -us 2048 -hs 4096 -c none -i a.iso -o a.chd");
    execFileSync("chdman", ["addmeta", "-i", "a.chd", "-t", "DVD ", "-vt", "x"], { cwd, stdio: "pipe" });
    await using disc = await openDiscFile(join(cwd, "a.chd"));
    expect([disc.toc.medium, same(await disc.readData(lba(0), 64), programData(64))]).toEqual(["dvd", true]);
  });

  test("GD-ROM is the GDI that it was made from, and the one that it gives back", { timeout: 300_000 }, async () => {
    const gdi = "4\n1 0 4 2352 1.bin 0\n2 750 0 2352 2.raw 0\n3 45000 4 2352 3.bin 0\n4 45750 0 2352 2.raw 0\n";
    const cwd = folderOf({ "a.gdi": gdi, "1.bin": DATA, "2.raw": SOUND, "3.bin": rawSectors(ISO, 45000) });
    run(cwd, "chdman createcd -c cdzl -i a.gdi -o a.chd");
    run(cwd, "chdman extractcd -i a.chd -o b.gdi");
    const seen: unknown[] = [];
    for (const name of ["a.gdi", "a.chd", "b.gdi"]) {
      await using disc = await openDiscFile(join(cwd, name));
      const { ok, tracks } = await verifyDisc(disc);
      seen.push([ok, disc.toc, tracks.map(({ sha1 }) => sha1)]);
    }
    expect(seen).toEqual([[true, expect.objectContaining({ medium: "gd-rom" }), expect.anything()], seen[0], seen[0]]);
  });
});

// mdf2iso reads only the .mdf, so this checks the sectors' layout and not the descriptor.
test.runIf(hasPrograms("mdf2iso"))("an MDF with subcode gives the ISO that mdf2iso gives", async () => {
  // mdf2iso knows subcode by how that of a first track begins.
  const frames = Array.from({ length: 600 }, (_, at) => [
    cut(DATA, at, 1),
    new Uint8Array(96).fill(0x80).with(1, 0xc0).with(7, 0xc0),
  ]);
  const mds = buildMds([{ mode: 0xaa, start: 0, pregap: 150, sectors: 600, offset: 0, stride: 2448 }]);
  const cwd = folderOf({ "a.mds": mds, "a.mdf": concatBytes(frames.flat()) });
  // Its exit status is 1 even when it succeeds.
  spawnSync("mdf2iso", ["a.mdf", "b.iso"], { cwd });
  await using disc = await openDiscFile(join(cwd, "a.mds"));
  expect(same(await disc.readData(lba(0), 600), readFileSync(join(cwd, "b.iso")))).toBe(true);
});
