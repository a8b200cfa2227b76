import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bigEndian, concatBytes, swapBytePairs } from "../../../protocol/bytes.js";
import { buildIsoImage } from "../../../sim/disc/build-files.js";
import { bufferSource } from "../../../src/core/byte-source.js";
import { openEcm } from "../../../src/disc/images/ecm.js";
import { findDiscs } from "../../../src/disc/images/find.node.js";
import {
  buildSector,
  checkSector,
  lba,
  openDisc,
  planConversion,
  sectorHeader,
  verifyDisc,
} from "../../../src/disc/index.js";
import { openDiscFile } from "../../../src/disc/index.node.js";
import { failureOf } from "../../support/failure.js";
import { buildChd, buildPlainChd, framesOf } from "./chd/build.js";
import { buildEcm, buildMds, buildZip } from "./containers.js";
import { folderOf } from "./folders.js";
import { AUDIO, DATA } from "./samples.js";
import { cut, isoData, noise, openFiles, raw, rawSectors, same, scrambled, sheetOf, utf8 } from "./support.js";

const BIN = concatBytes([rawSectors(DATA), AUDIO]);
const SHEET = 'FILE "a.bin" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:00:06\n';

describe("ECM", () => {
  test("restores every kind of sector, from any byte", async () => {
    const kinds = (["mode1", "form1", "form2"] as const).map((kind) => rawSectors(noise(40, 4, 2048), 0, kind));
    const bin = concatBytes([...kinds, AUDIO]);
    const file = await openEcm(bufferSource(buildEcm(bin), "a.bin.ecm"));
    expect([file.name, file.size]).toEqual(["a.bin", bin.length]);
    for (const at of [280_001, 7, 94_079, 150_000])
      expect(same(await file.read(at, 9000), bin.subarray(at, at + 9000))).toBe(true);
    expect(same(await file.read(0, bin.length), bin)).toBe(true);
  });

  test.each(["a.cue", "a.bin.ecm"])("stands in for a sheet's file, when opened as %s", async (name) => {
    const folder = folderOf({ "a.cue": SHEET, "a.bin.ecm": buildEcm(BIN) });
    await using disc = await openDiscFile(join(folder, name));
    expect([disc.toc.tracks.length, same(await raw(disc), BIN), disc.sourceFiles?.length]).toEqual([2, true, 2]);
  });

  test("does not pass off a changed byte, although its sector gets a good EDC", async () => {
    const ecm = buildEcm(rawSectors(isoData(600).fill(0, 40960)));
    ecm[5000] ^= 1;
    const disc = await openFiles({ "a.ecm": ecm });
    expect(checkSector(await raw(disc, 2, 1))).toBe("ok");
    expect(await disc.checkContainer?.()).toMatchObject([{ ok: false }]);
    expect((await failureOf(openFiles({ "a.ecm": ecm.subarray(0, 9000) }))).message).toContain("cut short");
  });
});

describe("MDS", () => {
  const data = { mode: 0xaa, start: 0, pregap: 150, sectors: 6, offset: 0 };

  test.each([
    ["left out", { offset: 6 * 2352, sectors: 10 }, concatBytes([cut(BIN, 0, 6), new Uint8Array(4 * 2352), AUDIO])],
    ["stored", { offset: 10 * 2352, sectors: 6 }, BIN],
  ])("a pregap may be %s", async (_name, place, expected) => {
    const disc = await openFiles({
      "a.mds": buildMds([data, { mode: 0xa9, start: 10, pregap: 4, ...place }]),
      "A.MDF": BIN,
    });
    expect(disc.toc.tracks[1]).toMatchObject({ type: "audio", start: 10, pregap: 4, flags: { preEmphasis: true } });
    expect(same(await raw(disc), expected)).toBe(true);
  });

  test("has sessions and subcode, and is found from its .mdf", async () => {
    const second = rawSectors(DATA, 11410, "form1");
    const tracks = [
      { mode: 0xa9, start: 0, sectors: 10, offset: 0 },
      { mode: 0xec, start: 11410, pregap: 150, sectors: 6, offset: AUDIO.length, stride: 2448, session: 2 },
    ];
    const folder = folderOf({ "a.mds": buildMds(tracks), "a.mdf": concatBytes([AUDIO, framesOf(second)]) });
    await using disc = await openDiscFile(join(folder, "a.mdf"));
    expect([disc.toc.tracks[1].session, disc.extras, same(await raw(disc, 11410), second)]).toEqual([
      2,
      ["stored subcode"],
      true,
    ]);
  });

  test("a DVD may be split into several files, none of which may be short", async () => {
    const mds = buildMds([{ mode: 2, start: 0, sectors: 6, offset: 0, stride: 2048 }], {
      files: ["*.i00", "*.i01"],
      isDvd: true,
    });
    const files = { "a.mds": mds, "a.i00": DATA.subarray(0, 5000), "a.i01": DATA.subarray(5000) };
    const disc = await openFiles(files);
    expect([disc.toc.medium, same(await disc.readData(lba(0), 6), DATA)]).toEqual(["dvd", true]);
    expect((await failureOf(openFiles({ ...files, "a.i01": "x" }))).code).toBe("file-short");
    expect((await failureOf(openFiles({ ...files, "a.mds": mds.with(16, 2) }))).code).toBe("image-unsupported");
  });
});

describe("a GD-ROM", () => {
  const files = { "1.bin": rawSectors(DATA), "2 b.raw": AUDIO, "3.bin": rawSectors(DATA, 45000) };
  const marked = sheetOf(
    ["1.bin", "MODE1/2352", "REM SINGLE-DENSITY AREA"],
    ["2 b.raw", "AUDIO"],
    ["3.bin", "MODE1/2352", "REM HIGH-DENSITY AREA"],
  );
  const frames = concatBytes([files["1.bin"], swapBytePairs(AUDIO), files["3.bin"]].map(framesOf));
  const chd = (pad: string) =>
    buildChd(
      frames,
      ["MODE1_RAW SUBTYPE:NONE FRAMES:6", "AUDIO SUBTYPE:NONE FRAMES:10", "MODE1_RAW SUBTYPE:NONE FRAMES:6"].map(
        (text, at) => `TRACK:${at + 1} TYPE:${text}${pad}`,
      ),
    );

  test.each([
    ["Redump's sheet", { "a.cue": marked }, []],
    ["a sheet that lost its remarks", { "a.cue": marked.replace(/REM.*/g, "") }, ["track-moved"]],
    ["a GDI", { "a.gdi": '3\r\n1 0 4 2352 1.bin 0\r\n 2  6 0 2352 "2 b.raw" 0\r\n3 45000 4 2352 3.bin 0\r\n\r\n' }, []],
    ["a CHD", { "a.chd": chd(" PAD:0") }, []],
    ["a CHD that calls it a CD", { "a.chd": chd("") }, []],
  ])("has track 3 at 45000 in %s, and keeps it there", async (_name, image, warnings) => {
    const disc = await openFiles({ ...files, ...image });
    expect([disc.toc.medium, disc.warnings]).toEqual(["gd-rom", warnings]);
    expect(disc.toc.tracks.map(({ start, session }) => [start, session])).toEqual([
      [0, 1],
      [6, 1],
      [45000, 2],
    ]);
    for (const split of [false, true]) {
      const written: Record<string, Uint8Array> = {};
      for (const file of (await planConversion(disc, "b.cue", { split })).files) {
        for await (const chunk of file.chunks()) written[file.name] = concatBytes([written[file.name] ?? [], chunk]);
      }
      const { "b.cue": sheet, ...bins } = written;
      expect(new TextDecoder().decode(sheet)).toMatch(/^REM SINGLE-DENSITY AREA.*REM HIGH-DENSITY AREA/s);
      expect(same(concatBytes(Object.values(bins)), concatBytes(Object.values(files)))).toBe(true);
      expect((await openFiles(written)).toc).toEqual(disc.toc);
    }
  });

  test("counts minutes on past 99", () => {
    const sector = buildSector("mode1", lba(549_149), new Uint8Array(0));
    expect([[...sector.subarray(12, 15)], sectorHeader(sector)?.address]).toEqual([[0xc2, 0x03, 0x74], 549_149]);
  });

  test.each(["2\n1 0 4 2352 1.bin 0", "1\n1 0 0 2048 1.bin 0", "1\n1 zero 4 2352 1.bin 0"])(
    "refuses the GDI %j",
    async (sheet) => {
      expect((await failureOf(openFiles({ ...files, "a.gdi": sheet }))).message).toMatch(/^a.gdi, line \d/);
    },
  );
});

describe("a CHD", () => {
  const track = (number: number) => `TRACK:${number} TYPE:AUDIO SUBTYPE:NONE FRAMES:10`;

  test("has the sessions that its tags give", async () => {
    const frames = concatBytes([AUDIO, AUDIO, AUDIO].map(framesOf));
    const { toc } = await openFiles({ a: buildChd(frames, ["SESSION:1", track(1), track(2), "SESSION:2", track(3)]) });
    expect(toc.tracks.map(({ start, session }) => [start, session])).toEqual([
      [0, 1],
      [10, 1],
      [11420, 2],
    ]);
  });

  test("finds its parent by SHA-1, whatever that is called", async () => {
    const [old, changed] = [AUDIO, AUDIO.slice().fill(1, 5000, 5100)];
    const parent = buildChd(framesOf(old), [track(1)]);
    const child = buildPlainChd(framesOf(changed), 2448, ["CHT2", track(1)], { chd: parent, content: framesOf(old) });
    const folder = folderOf({ "child.chd": child, "a.chd": buildChd(framesOf(changed), [track(1)]), "z.CHD": parent });
    await using disc = await openDiscFile(join(folder, "child.chd"));
    expect(disc.sourceFiles).toEqual([join(folder, "child.chd"), join(folder, "z.CHD")]);
    for (const each of [disc, await openFiles({ "p.chd": parent, "c.chd": child })]) {
      expect(same(await raw(each), swapBytePairs(changed))).toBe(true);
    }
    expect((await failureOf(openFiles({ "c.chd": child }))).code).toBe("parent-missing");
  });

  test("may hold a DVD, but not a hard disk", async () => {
    const disc = await openFiles({ a: buildPlainChd(isoData(20), 2048, ["DVD ", ""]) });
    expect([disc.format, disc.toc.medium, same(await disc.readData(lba(0), 20), isoData(20))]).toEqual([
      "chd",
      "dvd",
      true,
    ]);
    expect((await failureOf(openFiles({ a: buildPlainChd(DATA, 512, ["GDDD", "CYLS:1"]) }))).message).toContain(
      "hard disk",
    );
  });
});

test.each([
  ["a.7z", Buffer.from("7z\xbc\xaf\x27\x1c", "latin1"), /7-Zip archive/, /Unpack/],
  ["a.cso", utf8("CISO"), /CSO/, /maxcso/],
  ["a.cdi", Uint8Array.of(6, 0, 0, 0x80, 0, 0, 0, 0), /DiscJuggler/, /cdirip/],
])("%s is named, with what to do", async (name, bytes, message, hint) => {
  const matching = { message: expect.stringMatching(message), hint: expect.stringMatching(hint) };
  expect(await failureOf(openFiles({ [name]: bytes }))).toMatchObject({ code: "image-unsupported", ...matching });
});

test("an AU file is a track, and a huge sheet passes a limit", async () => {
  const header = [24, 0xffffffff, 3, 44100, 2].map((value) => bigEndian(value, 4));
  const au = concatBytes([utf8(".snd"), ...header, swapBytePairs(AUDIO)]);
  const disc = await openFiles({ "a.cue": 'FILE "a.au" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00', "a.au": au });
  expect(same(await raw(disc), AUDIO)).toBe(true);
  expect((await failureOf(openFiles({ "a.cue": SHEET.padEnd(2 ** 20 + 1) }))).code).toBe("image-over-limit");
});

test("a file that is known to have no sheet looks for none", async () => {
  await using disc = await openDiscFile(join(folderOf({ "a.cue": SHEET, "a.bin": BIN }), "a.bin"), {
    hasNoSheet: true,
  });
  expect(disc.name).toBe("a.bin");
});

test("a folder's discs are each found once, under names that open", async () => {
  const iso = buildIsoImage({ files: { A: "a" } });
  const folder = folderOf({
    ...{ "a.cue": SHEET, "a.bin": BIN, "a copy.cue": SHEET, "a.toc": 'TRACK AUDIO\nFILE "a.bin" 0', "bios.bin": "rom" },
    ...{ "bad.cue": "TRACK 1 WHAT", "bad (Track 1).bin": BIN, "c.7z": "7z", ".discwire-0/x.iso": iso, "notes.txt": "" },
    ...{ "sub/d.cue": SHEET.replace("a.bin", "tracks/d.bin"), "sub/tracks/d.bin.ecm": buildEcm(BIN), "sub/e.img": iso },
    ...{
      "one.zip": buildZip({ "x/a.cue": SHEET, "x/a.bin": BIN }),
      "two.zip": buildZip({ "../1.iso": iso, "2?.iso": iso }),
    },
    ...{ "dats.zip": buildZip({ "a.dat": "" }), "torn.zip": "PK\x03\x04" },
  });
  symlinkSync(folder, join(folder, "sub/ring"), "junction");
  const found = await findDiscs([folder, join(folder, "a.bin"), join(folder, "one.zip")]);
  const opens = (path: string) =>
    openDiscFile(path).then(
      (disc) => disc.close().then(() => true),
      () => false,
    );
  expect(
    await Promise.all(found.map(async ({ path, relativePath, stem }) => [relativePath, stem, await opens(path)])),
  ).toEqual([
    ["a.cue", "a", true],
    ["bad.cue", "bad", false],
    ["c.7z", "c", false],
    ["one.zip/x/a.cue", "one", true],
    ["sub/d.cue", "sub/d", true],
    ["sub/e.img", "sub/e", true],
    ["torn.zip", "torn", false],
    ["two.zip/2?.iso", "two/2_", true],
    ["two.zip/__/1.iso", "two/__/1", true],
  ]);
});

test("memory that a program's own source or disc gave is never changed", async () => {
  const damaged = rawSectors(DATA, 16).fill(9, 3000, 3010);
  const files = {
    "a.cue": utf8(
      sheetOf(["1.bin", "MODE1/2448"], ["2.bin", "AUDIO"], ["3.bin", "MODE1/2352"], ["4.bin", "MODE1/2352"]),
    ),
    ...{ "1.bin": framesOf(rawSectors(DATA)).subarray(0, 6 * 2448), "2.bin": AUDIO.slice() },
    ...{ "3.bin": damaged, "4.bin": scrambled(rawSectors(DATA, 22)) },
  };
  const before = structuredClone(files);
  const sharing = Object.entries(files).map(([name, bytes]) => ({
    ...bufferSource(bytes, name),
    read: async (offset: number, length: number) => bytes.subarray(offset, offset + length),
  }));
  const disc = await openDisc(sharing, { audioByteOrder: "big" });
  expect((await verifyDisc(disc)).badSectors).toMatchObject([{ address: 17 }]);
  for (const [name, options] of [
    ["b.cue", { repair: true }],
    ["b.cue", { freshEdc: true }],
    ["b.iso", { track: 3 }],
  ] as const) {
    for (const file of (await planConversion(disc, name, options)).files) for await (const _ of file.chunks());
  }
  for (const name of Object.keys(files)) expect(same(files[name], before[name]), name).toBe(true);
});
