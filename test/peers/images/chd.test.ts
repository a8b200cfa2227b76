import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { concatBytes } from "../../../protocol/bytes.js";
import { lba, verifyDisc } from "../../../src/disc/index.js";
import { openDiscFile } from "../../../src/disc/index.node.js";
import { rawSubcodeOf } from "../../../src/disc/subcode.js";
import { buildChd } from "../../disc/images/chd/build.js";
import { DISC_BYTES, FRAMES, TRACKS } from "../../disc/images/chd/samples.js";
import { cut, type Files, noise, openFiles, raw, rawSectors, same } from "../../disc/images/support.js";
import { spawnDiscwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { fuzz } from "../../support/fuzz.js";
import { hasPrograms } from "../../support/peers.js";
import { programData, variedSound } from "./content.js";

/** chdman 0.251 cannot read back what it makes of a disc of only a few hunks, so none here is that small. */
function createChd(files: Files, settings = "") {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const args = ["createcd", "-i", Object.keys(files)[0], "-o", "a.chd", ...settings.split(" ").filter(Boolean)];
  execFileSync("chdman", args, { cwd, stdio: "pipe" });
  return cwd;
}

describe.runIf(hasPrograms("chdman"))("a CHD from chdman", () => {
  const data = programData(201);
  const sound = variedSound(256);
  const sheet = `FILE "a.bin" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\nTRACK 02 MODE2/2352\nINDEX 01 00:02:51
TRACK 03 AUDIO\nPREGAP 00:02:00\nINDEX 01 00:08:03\nTRACK 04 AUDIO\nINDEX 00 00:17:00\nINDEX 01 00:17:33\n`;
  // Silence and the second copy of the sound become runs and copies in the map; noise is stored as it is.
  const tracks = [rawSectors(data), rawSectors(data, 201, "form1"), rawSectors(data, 402, "form2")];
  const bin = concatBytes([...tracks, sound, new Uint8Array(320 * 2352), sound, noise(31)]);

  test.each([
    "",
    "-c cdlz",
    "-c cdzl",
    "-c cdfl",
    "-c none",
    "-c lzma,zlib",
    "-c huff",
    "-c flac",
    "-hs 2448",
    "-hs 78336",
  ])("comes back byte for byte: %s", async (settings) => {
    const cwd = createChd({ "a.cue": sheet, "a.bin": bin }, settings);
    expect((await spawnDiscwire(["disc", "convert", "a.chd", "b.cue"], { cwd }).finished).stderr).toBe("");
    expect(same(readFileSync(join(cwd, "b.bin")), bin)).toBe(true);
    await using original = await openDiscFile(join(cwd, "a.cue"));
    await using converted = await openDiscFile(join(cwd, "b.cue"));
    const portable = await openFiles({ a: readFileSync(join(cwd, "a.chd")) });
    expect([converted.toc, portable.toc]).toEqual([original.toc, original.toc]);
    expect(same(await raw(portable), await raw(original))).toBe(true);
    const { ok, container } = await verifyDisc(portable);
    expect([ok, container.length]).toEqual([true, settings === "-c none" ? 0 : 2]);
  });

  test.each([
    ["MODE1/2048", 2048],
    ["MODE2/2048", 2048],
    ["MODE2/2324", 2324],
    ["MODE2/2336", 2336],
  ])("keeps %s", async (mode, size) => {
    const cwd = createChd({
      "a.cue": `FILE "a.bin" BINARY\nTRACK 01 ${mode}\nINDEX 01 00:00:00\n`,
      "a.bin": cut(data, 0, 170, size),
    });
    await using original = await openDiscFile(join(cwd, "a.cue"));
    await using chd = await openDiscFile(join(cwd, "a.chd"));
    expect(same(await raw(chd), await raw(original))).toBe(true);
    if (size === 2048) expect(same(await chd.readData(lba(3), 40), cut(data, 3, 40, size))).toBe(true);
  });

  test("gets back the gap before a second session, which chdman drops", async () => {
    const cwd = createChd({
      "a.cue": `REM SESSION 01\nFILE "a.bin" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00
REM SESSION 02\nFILE "b.bin" BINARY\nTRACK 02 MODE2/2352\nINDEX 01 00:00:00\n`,
      "a.bin": sound,
      "b.bin": rawSectors(data, 256 + 11_400, "form1"),
    });
    await using original = await openDiscFile(join(cwd, "a.cue"));
    await using chd = await openDiscFile(join(cwd, "a.chd"));
    expect(chd.toc.tracks[1]).toMatchObject({ session: 2, start: 11_656 });
    expect(chd.toc).toEqual(original.toc);
    expect(same(await chd.readData(lba(11_656), 201), data)).toBe(true);
  });

  test("keeps subcode", async () => {
    const q = noise(150, 4, 12);
    const frames = Array.from({ length: 150 }, (_, at) => [cut(bin, at, 1), rawSubcodeOf(cut(q, at, 1, 12))]);
    const toc = 'CD_ROM\nTRACK MODE1_RAW RW_RAW\nDATAFILE "a.bin" 00:02:00\n';
    await using chd = await openDiscFile(
      join(createChd({ "a.toc": toc, "a.bin": concatBytes(frames.flat()) }), "a.chd"),
    );
    expect([await chd.readSubcodeQ(lba(0), 150), chd.extras]).toEqual([q, ["stored subcode"]]);
  });

  test("gives the right bytes or a typed error when it is mutated", async () => {
    const small = concatBytes([cut(bin, 0, 8), new Uint8Array(200 * 2352), cut(sound, 0, 8)]);
    const cwd = createChd({ "a.cue": 'FILE "a.bin" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n', "a.bin": small });
    const check = async (input: Uint8Array) => expect(same(await raw(await openFiles({ a: input })), small)).toBe(true);
    await check(readFileSync(join(cwd, "a.chd")));
    expect(await fuzz([readFileSync(join(cwd, "a.chd"))], check)).toEqual([]);
  });

  test("the tests' own CHD builder makes what chdman accepts", () => {
    const path = join(scratchFolder(), "a.chd");
    writeFileSync(path, buildChd(FRAMES, TRACKS));
    expect(execFileSync("chdman", ["verify", "-i", path], { stdio: "pipe" }).toString()).toContain(
      "Overall SHA1 verification successful",
    );
  });
});

// Debian's chdman is older than cdzs, so the hunks are packed by zstd itself.
test.runIf(hasPrograms("zstd"))("cdzs hunks from zstd", async () => {
  const compress = (input: Uint8Array) => execFileSync("zstd", ["-q", "-19", "--no-check"], { input });
  const chd = buildChd(FRAMES, TRACKS, { codec: "cdzs", compress });
  expect(same(await raw(await openFiles({ a: chd })), DISC_BYTES)).toBe(true);
  const bomb = compress(new Uint8Array(50_000_000));
  const disc = await openFiles({ a: buildChd(FRAMES, TRACKS, { codec: "cdzs", compress: () => bomb }) });
  await expect(raw(disc)).rejects.toMatchObject({ code: "image-damaged" });
});
