import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { concatBytes, swapBytePairs } from "../../../protocol/bytes.js";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { blobSource, bufferSource } from "../../../src/core/byte-source.js";
import { decodeSubcodeQ, lba, openDisc, scrambleSector } from "../../../src/disc/index.js";
import { openDiscFile } from "../../../src/disc/index.node.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/files.js";
import { AUDIO, CCD, CCD_IMAGE, DATA, nrgAtOnce, nrgTwoSessions, OLD_CCD } from "./samples.js";
import { cut, isoData, layout, noise, openFiles, raw, rawSectors, same, utf8, wave } from "./support.js";

describe("cdrdao TOC", () => {
  test("joins pieces to the sample, with raw sound big-endian", async () => {
    const sheet = `CD_ROM\nTRACK MODE1\nDATAFILE "a.iso"\nZERO MODE1 0:0:2\nTRACK AUDIO\nPRE_EMPHASIS\nPREGAP 0:0:3
      FILE "a.bin" 0 100 SILENCE 50 AUDIOFILE "a.wav" 100\nINDEX 0:0:4\nTRACK AUDIO FILE "a.bin" SWAP #2352 0 0:0:1 START FILE "a.bin" 0:0:9`;
    const disc = await openFiles({
      "a.toc": sheet,
      "a.iso": DATA,
      "a.bin": swapBytePairs(AUDIO),
      "a.wav": wave(AUDIO),
    });
    expect(layout(disc)).toEqual([
      [0, 0, 8],
      [11, 3, 11],
      [23, 1, 1],
    ]);
    expect(disc.toc.tracks[1]).toMatchObject({ indexes: [15], flags: { preEmphasis: true } });
    const second = [AUDIO.subarray(0, 400), new Uint8Array(200), AUDIO.subarray(400), new Uint8Array(2152)];
    expect(same(await raw(disc, 11), concatBytes([...second, swapBytePairs(cut(AUDIO, 1, 1)), cut(AUDIO, 9, 1)]))).toBe(
      true,
    );
  });

  test.each([
    ["Latin-1 escapes", "EN", 'Caf\\351 \\"x\\"', 'Café "x"'],
    ["UTF-8 escapes", "9", "Caf\\303\\251", "Café"],
    ["UTF-8", "EN", "Café // “x”", "Café // “x”"],
    ["MS-JIS escapes", "105", "\\203e\\203X\\203g", "テスト"],
    ["MS-JIS with an escaped backslash", "105", "\\225\\\\\\216\\246", "表示"],
    ["MS-JIS with a bare backslash", "105", "\\225\\\\216\\246\\203\\A", "表示ソA"],
  ])("reads text as %s", async (_name, language, written, title) => {
    const sheet = `CD_TEXT { LANGUAGE_MAP { 0:${language} } LANGUAGE 0 { TITLE "${written}" GENRE { 0, 5, 65, 0} } }\nTRACK AUDIO\nSILENCE 0:4:0`;
    expect(await (await openFiles({ "a.toc": sheet })).readText()).toMatchObject([
      { disc: { title }, genreCode: 5, genre: "A" },
    ]);
  });

  test.each([
    ["105", "\\216\\246\\225\\", "示表"],
    ["105", "\\216\\246\\225\\\\", "示表"],
    ["EN", "AC\\DC\\", "AC\\DC\\"],
    ["EN", 'a \\"b\\"', 'a "b"'],
  ])("in language %s, a title may end as %s does", async (language, written, title) => {
    const sheet = `CD_TEXT { LANGUAGE_MAP { 0:${language} } LANGUAGE 0 {\nTITLE "${written}"\r\nPERFORMER "p"\n} }\nTRACK AUDIO\nSILENCE 0:4:0`;
    expect(await (await openFiles({ "a.toc": sheet })).readText()).toMatchObject([{ disc: { title, performer: "p" } }]);
  });

  test.each([
    ["SILENCE 0:0:75", "sheet-bad-time"],
    ["SILENCE 0:1:0 START 0:1:0", "sheet-bad-order"],
    ["SILENCE 0:1:0 INDEX 0:2:0", "sheet-bad-order"],
    ['FILE "a.bin', "sheet-syntax"],
    ["CD_TEXT { LANGUAGE 0 {", "sheet-syntax"],
    ['FILE "a.bin" 0 0:0:11', "file-short"],
  ])("%s is %s", async (line, code) => {
    const failure = await failureOf(openFiles({ "a.toc": `TRACK AUDIO\n${line}`, "a.bin": AUDIO }));
    expect(failure).toMatchObject({ code, details: { line: 2 } });
  });
});

describe("Nero", () => {
  test.each([1, 2] as const)("version %i, disc at once", async (version) => {
    const disc = await openFiles({ image: nrgAtOnce(version) });
    expect(layout(disc)).toEqual([
      [0, 0, 6],
      [10, 4, 6],
    ]);
    expect(disc.toc).toMatchObject({
      mcn: "1234567890123",
      tracks: [{}, { indexes: [12], isrc: "USABC2600001", flags: { preEmphasis: true } }],
    });
    expect(same(await raw(disc), concatBytes([rawSectors(DATA), AUDIO]))).toBe(true);
  });

  test("track at once, in two sessions", async () => {
    const disc = await openFiles({ image: nrgTwoSessions() });
    expect(disc.toc.tracks[1]).toMatchObject({ session: 2, start: 11410, pregap: 150, type: "mode2" });
    expect(same(await disc.readData(lba(11410), 6), DATA)).toBe(true);
  });
});

describe("CloneCD", () => {
  const expected = [
    [0, 0, 4],
    [6, 2, 4],
    [11410, 150, 6],
  ];

  test("keeps numbers, flags, indexes, sessions and text", async () => {
    const disc = await openFiles({ "a.ccd": CCD, "A.IMG": CCD_IMAGE });
    expect(layout(disc)).toEqual(expected);
    expect(disc.toc.tracks).toMatchObject([
      { number: 2, flags: { copyPermitted: true, preEmphasis: true } },
      { indexes: [8], isrc: "USABC2600001" },
      { session: 2, type: "mode2" },
    ]);
    expect((await disc.readText())[0].disc.title).toBe("Disc");
    expect(same(await disc.readData(lba(11410), 6), DATA)).toBe(true);
  });

  test("gives the stored subcode, and finds pregaps in it", async () => {
    const model = buildDisc({
      firstTrack: 2,
      tracks: [
        { type: "audio", sectors: 4 },
        { type: "audio", sectors: 4, pregap: 2 },
      ],
    });
    const sub = new Uint8Array(16 * 96);
    for (let at = 0; at < 10; at++) sub.set(await model.readSubcodeQ(lba(at), 1), at * 96 + 12);
    sub[96 + 15] ^= 1;
    const disc = await openFiles({ "a.ccd": OLD_CCD, "a.img": CCD_IMAGE, "a.sub": sub });
    expect(layout(disc)).toEqual(expected);
    expect(await disc.readSubcodeQ(lba(1), 1)).toEqual(sub.subarray(108, 120));
    expect(decodeSubcodeQ(await disc.readSubcodeQ(lba(11411), 1))).toMatchObject({ track: 4, relative: 1 });
  });

  test("descrambles data, and names a short file with both sizes", async () => {
    const image = CCD_IMAGE.slice();
    for (let at = 10; at < 16; at++) scrambleSector(cut(image, at, 1));
    const disc = await openFiles({ "a.ccd": CCD.replace("[Disc]", "[Disc]\nDataTracksScrambled=1"), "a.img": image });
    expect(same(await disc.readData(lba(11410), 6), DATA)).toBe(true);
    expect((await failureOf(openFiles({ "a.ccd": CCD, "a.img": AUDIO }))).message).toMatch(/a.img has 23520 .* 37632/);
  });
});

describe("an image without a sheet", () => {
  const iso = isoData(24);
  const each = (bytes: Uint8Array, change: (sector: Uint8Array) => ArrayLike<number>[]) =>
    concatBytes(Array.from({ length: 24 }, (_, at) => change(cut(bytes, at, 1))).flat());
  const mode2 = rawSectors(iso, 0, "form1");
  const shapes: [string, Uint8Array, string][] = [
    ["2048", iso, "mode1"],
    ["raw Mode 1", rawSectors(iso), "mode1"],
    ["raw Mode 2", mode2, "mode2"],
    ["2336", each(mode2, (sector) => [sector.subarray(16)]), "mode2"],
    ["2056", each(mode2, (sector) => [sector.subarray(16, 2072)]), "mode2"],
    ["2448", each(rawSectors(iso), (sector) => [sector, new Uint8Array(96)]), "mode1"],
  ];

  test.each(shapes)("%s is found at any offset", async (_name, bytes, type) => {
    for (const offset of [0, 333, 150 * 2352]) {
      const disc = await openFiles({ "a.dat": concatBytes([new Uint8Array(offset), bytes]) });
      expect([disc.toc.tracks[0].type, disc.warnings]).toEqual([type, []]);
      expect(same(await disc.readData(lba(0), disc.toc.leadOut), iso)).toBe(true);
    }
  });

  test("warns when it is cut short, or seems to have audio tracks", async () => {
    expect((await openFiles({ "a.iso": isoData(24, 30) })).warnings).toEqual(["file-incomplete"]);
    const sheet = "FILE a.bin BINARY\nTRACK 1 MODE1/2352\nINDEX 1 0:0:0";
    expect((await openFiles({ "a.cue": sheet, "a.bin": rawSectors(isoData(24, 30)) })).warnings).toEqual([
      "file-incomplete",
    ]);
    expect((await openFiles({ "a.bin": concatBytes([rawSectors(iso), AUDIO]) })).warnings).toEqual(["sheet-missing"]);
  });

  test.each<[string, Uint8Array, string]>([
    ["a.iso", noise(30, 1, 2048), "image-unknown"],
    ["a.iso", new Uint8Array(0), "image-unknown"],
    ["a.rar", concatBytes([utf8("Rar!"), iso]), "image-unsupported"],
  ])("refuses %s", async (name, bytes, code) => {
    expect((await failureOf(openFiles({ [name]: bytes }))).code).toBe(code);
  });

  test("opens from a blob, and reads little of a large file", async () => {
    const source = blobSource(new Blob([iso, new Uint8Array(4_096_000)]));
    let total = 0;
    const read = (offset: number, length: number) => {
      total += length;
      return source.read(offset, length);
    };
    expect((await openDisc({ ...source, read })).toc.leadOut).toBe(2024);
    expect(total).toBeLessThan(100_000);
  });
});

describe("on disk", () => {
  const sheetFor = (name: string) => `FILE "${name}" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n`;
  function folderWith(files: Record<string, string | Uint8Array>) {
    const folder = scratchFolder();
    mkdirSync(join(folder, "in/Audio"), { recursive: true });
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    return folder;
  }

  test("a .bin finds the sheet that names it, and an .iso ignores one that does not", async () => {
    const folder = folderWith({ "a.cue": "junk", "z.cue": sheetFor("T1.BIN"), "t1.bin": AUDIO, "z.iso": isoData(20) });
    await using bin = await openDiscFile(join(folder, "t1.bin"));
    await using iso = await openDiscFile(join(folder, "z.iso"));
    expect([bin.name, iso.name]).toEqual(["z.cue", "z.iso"]);
  });

  test("FILE may lead down", async () => {
    const folder = folderWith({ "in/a.cue": sheetFor("audio\\b.bin"), "in/Audio/b.bin": AUDIO });
    await using disc = await openDiscFile(join(folder, "in/a.cue"));
    expect(disc.toc.leadOut).toBe(10);
  });

  test("FILE never leads up", async () => {
    const folder = folderWith({ "b.bin": AUDIO });
    for (const name of ["../b.bin", "..\\b.bin", "Audio/../../b.bin", "..", join(folder, "b.bin")]) {
      writeFileSync(join(folder, "in/a.cue"), sheetFor(name));
      expect((await failureOf(openDiscFile(join(folder, "in/a.cue")))).code).toBe("file-missing");
    }
  });

  test.skipIf(process.platform === "win32")("a link out of the folder is followed only on request", async () => {
    const folder = folderWith({ "b.bin": AUDIO, "in/a.cue": sheetFor("b.bin") });
    symlinkSync("../b.bin", join(folder, "in/b.bin"));
    expect((await failureOf(openDiscFile(join(folder, "in/a.cue")))).code).toBe("file-outside-folder");
    await using disc = await openDiscFile(join(folder, "in/a.cue"), { followLinks: true });
    expect(disc.toc.leadOut).toBe(10);
  });
});

describe("reading", () => {
  const iso = isoData(20);
  function damaged(length: number) {
    const bytes = rawSectors(iso);
    for (let at = 0; at < length; at++) bytes[3 * 2352 + 100 + at] ^= 0x55;
    return { "a.bin": bytes };
  }

  test("repairs what it can with a warning, and refuses what it cannot", async () => {
    const light = await openFiles(damaged(40));
    expect([same(await light.readData(lba(0), 20), iso), light.warnings]).toEqual([true, ["sector-repaired"]]);
    const failure = await failureOf((await openFiles(damaged(900))).readData(lba(0), 20));
    expect(failure).toMatchObject({ code: "sector-damaged", details: { address: 3 } });
  });

  test("gives a patched sector as it is on request", async () => {
    const disc = await openFiles(damaged(1), { ignoreEdc: true });
    expect((await disc.readData(lba(3), 1))[84]).toBe(iso[3 * 2048 + 84] ^ 0x55);
  });

  test("refuses the wrong kind, the wrong place and a closed disc", async () => {
    const disc = buildDisc({
      tracks: [
        { type: "mode2", data: rawSectors(DATA, 0, "form2") },
        { type: "audio", sectors: 2 },
      ],
    });
    for (const at of [0, 6]) expect((await failureOf(disc.readData(lba(at), 1))).code).toBe("sector-wrong-kind");
    for (const at of [-1, 7]) expect((await failureOf(raw(disc, at, 2))).code).toBe("sector-out-of-range");
    await disc.close();
    expect((await failureOf(raw(disc))).code).toBe("disc-closed");
  });

  test("closes its sources when it cannot open", async () => {
    let closed = 0;
    const source = (name: string) => ({ ...bufferSource(AUDIO, name), close: async () => void closed++ });
    expect((await failureOf(openDisc([source("a.cue"), source("b.cue")]))).code).toBe("image-ambiguous");
    expect(closed).toBe(2);
  });
});
