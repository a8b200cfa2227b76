import { describe, expect, test } from "vitest";
import { concatBytes, encodeLatin1, swapBytePairs } from "../../../protocol/bytes.js";
import { lba } from "../../../src/disc/address.js";
import { checkSector, sectorKind, sectorUserData } from "../../../src/disc/index.js";
import { failureOf } from "../../support/failure.js";
import { plainFlac } from "./samples.js";
import { cut, layout, noise, openFiles, raw, rawSectors, same, utf8, wave } from "./support.js";

const PCM = noise(20);
const DATA = noise(8, 2, 2048);
const ONE = "TRACK 01 AUDIO\nINDEX 01 00:00:00\n";
const CLEAN = `TITLE "Café “x”"\nFILE "a.bin" BINARY\n${ONE}TRACK 02 AUDIO\nFLAGS DCP PRE\nINDEX 00 00:00:05\nINDEX 01 00:00:08\n`;
const withBin = (sheet: string | Uint8Array, bin = PCM) => openFiles({ "a.cue": sheet, "a.bin": bin });
const tracksOf = (lines: string, bin = PCM) => withBin(`FILE "a.bin" BINARY\n${lines}`, bin);

describe("a sheet reads the same", () => {
  test.each<[string, string | Uint8Array]>([
    ["with a UTF-8 mark", `\ufeff${CLEAN}`],
    ["in UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
    ["in unmarked big-endian UTF-16", swapBytePairs(Buffer.from(CLEAN, "utf16le"))],
    ["in windows-1252", encodeLatin1(CLEAN.replace("“", "\x93").replace("”", "\x94"))],
    ["with CR LF and Ctrl-Z", `${CLEAN.replaceAll("\n", "\r\n")}\x1a`],
    ["with CR", CLEAN.replaceAll("\n", "\r")],
    ["in lower case", CLEAN.replace(/[A-Z]{3,}/g, (word) => word.toLowerCase())],
    ["with one-digit numbers and tabs", CLEAN.replace(/(TRACK|INDEX) 0/g, "\t$1\t")],
    ["with a name in another case", CLEAN.replace("a.bin", "A.BIN")],
    ["with the author's path", CLEAN.replace("a.bin", "C:\\My Rips\\a.bin")],
    ["with a path that climbs", CLEAN.replace("a.bin", "../../a.bin")],
    ["without quotes", CLEAN.replace('"a.bin"', "a.bin")],
    ["after its file was renamed", CLEAN.replace("a.bin", "old name.bin")],
  ])("%s", async (_name, sheet) => {
    const [disc, clean] = [await withBin(sheet), await withBin(CLEAN)];
    expect(disc.toc).toEqual(clean.toc);
    expect((await disc.readText())[0].disc.title).toBe("Café “x”");
    expect(same(await raw(disc), PCM)).toBe(true);
  });
});

describe("code pages", () => {
  const cyrillic = (file: string) => encodeLatin1(`TITLE "\xc4\xe0"\nFILE "${file}" BINARY\n${ONE}`);
  const titleOf = async (disc) => [(await disc.readText())[0].disc.title, disc.warnings];

  test("are found from a file's name", async () => {
    expect(await titleOf(await openFiles({ "a.cue": cyrillic("\xc4\xe0.bin"), "Да.bin": PCM }))).toEqual(["Да", []]);
  });

  test("can be chosen, and are never assumed in silence", async () => {
    const files = { "a.cue": cyrillic("a.bin"), "a.bin": PCM };
    expect(await titleOf(await openFiles(files, { encoding: "cp1251" }))).toEqual(["Да", []]);
    expect(await titleOf(await openFiles(files))).toEqual(["Äà", ["sheet-encoding-assumed"]]);
    expect((await failureOf(openFiles(files, { encoding: "klingon" }))).code).toBe("encoding-unknown");
  });
});

describe("files", () => {
  const two = (first: string, second: string, type = "BINARY") =>
    `FILE ${first} ${type}\n${ONE}FILE ${second} ${type}\nTRACK 02 AUDIO\nINDEX 01 00:00:00`;

  test("a renamed file warns, and only when it is the only one", async () => {
    expect((await withBin(`FILE x.bin BINARY\n${ONE}`)).warnings).toEqual(["sheet-file-renamed"]);
    const { code, message } = await failureOf(withBin(two("a.bin", "x y.bin")));
    expect([code, message]).toEqual(["file-missing", expect.stringMatching(/line 4.*"x y.bin"/)]);
  });

  test("the exact name wins, and two near ones are refused", async () => {
    const files = { "b.BIN": noise(1), "B.bin": noise(2) };
    expect((await openFiles({ "a.cue": `FILE B.bin BINARY\n${ONE}`, ...files })).toc.leadOut).toBe(2);
    expect((await failureOf(openFiles({ "a.cue": `FILE b.bin BINARY\n${ONE}`, ...files }))).code).toBe(
      "file-ambiguous",
    );
  });

  test("WAVE and FLAC give their sound only, padded to a sector, whatever the sheet calls them", async () => {
    const short = PCM.subarray(0, PCM.length - 40);
    const disc = await openFiles({ "a.cue": two("1.wav", "2.wav"), "1.wav": wave(short), "2.flac": plainFlac(PCM) });
    expect(same(await raw(disc), concatBytes([short, new Uint8Array(40), PCM]))).toBe(true);
    for (const at of [37, 21, 30, 20, 39]) expect(same(await raw(disc, at, 1), cut(PCM, at - 20, 1))).toBe(true);
  });

  test.each<[string, Uint8Array, string]>([
    ["another rate", wave(PCM, 48000), "sound-unsupported"],
    ["a WAVE that is cut short", wave(PCM).subarray(0, 9000), "file-short"],
    ["no header", PCM, "sound-unsupported"],
    ["Ogg", concatBytes([utf8("OggS"), PCM]), "sound-unsupported"],
  ])("refuses %s", async (_name, sound, code) => {
    expect((await failureOf(openFiles({ "a.cue": `FILE a.wav WAVE\n${ONE}`, "a.wav": sound }))).code).toBe(code);
  });

  test("damaged FLAC fails the read that meets it", async () => {
    const flac = plainFlac(PCM);
    flac[flac.length - 100] ^= 1;
    const disc = await openFiles({ "a.flac": flac });
    expect(same(await raw(disc, 0, 10), cut(PCM, 0, 10))).toBe(true);
    expect((await failureOf(raw(disc))).code).toBe("sound-damaged");
  });

  test("big-endian swaps audio only, and can be overridden", async () => {
    const sheet = "FILE a.bin MOTOROLA\nTRACK 1 MODE1/2352\nINDEX 1 0:0:0\nTRACK 2 AUDIO\nINDEX 1 0:0:8";
    const files = { "a.cue": sheet, "a.bin": concatBytes([rawSectors(DATA), swapBytePairs(PCM)]) };
    const mislabelled = await openFiles(
      { ...files, "a.cue": sheet.replace("MOTOROLA", "BINARY") },
      { audioByteOrder: "big" },
    );
    for (const disc of [await openFiles(files), mislabelled]) {
      expect(same(await raw(disc), concatBytes([rawSectors(DATA), PCM]))).toBe(true);
    }
  });

  test("an index beyond the file names the track and both sizes", async () => {
    const { message } = await failureOf(tracksOf(`${ONE}TRACK 02 AUDIO\nINDEX 01 00:01:00`));
    expect(message).toMatch(/line 5.*track 2.*176400.*47040/);
  });
});

describe("addresses", () => {
  test("a track continues across a FILE line", async () => {
    const sheet = `FILE a.bin BINARY\n${ONE}TRACK 02 AUDIO\nINDEX 00 00:00:15\nFILE b.bin BINARY\nINDEX 01 00:00:00\nINDEX 02 00:00:03`;
    const disc = await openFiles({ "a.cue": sheet, "a.bin": PCM, "b.bin": noise(6) });
    expect(layout(disc)).toEqual([
      [0, 0, 15],
      [20, 5, 6],
    ]);
    expect(disc.toc.tracks[1].indexes).toEqual([23]);
  });

  test("PREGAP and POSTGAP move addresses, not offsets, and are silent", async () => {
    const disc = await tracksOf(
      `${ONE}POSTGAP 00:00:02\nTRACK 02 AUDIO\nPREGAP 00:00:10\nINDEX 00 00:00:05\nINDEX 01 00:00:08`,
    );
    expect(layout(disc)).toEqual([
      [0, 0, 7],
      [20, 13, 12],
    ]);
    expect(same(await raw(disc), concatBytes([cut(PCM, 0, 5), new Uint8Array(12 * 2352), cut(PCM, 5, 15)]))).toBe(true);
  });

  test("sectors before the first index are a pregap, and the first track need not be 1", async () => {
    const disc = await tracksOf("TRACK 04 AUDIO\nINDEX 01 00:00:03");
    expect(disc.toc.tracks).toMatchObject([{ number: 4, start: 3, pregap: 3, sectors: 17 }]);
  });

  test("the 2 seconds before LBA 0 are not added twice to a data track", async () => {
    expect(layout(await tracksOf("TRACK 1 MODE1/2352\nPREGAP 00:02:00\nINDEX 1 0:0:0", rawSectors(DATA)))).toEqual([
      [0, 0, 8],
    ]);
  });

  test("lost pregaps come back only on request", async () => {
    const files = { "a.cue": `FILE a.bin BINARY\n${ONE}TRACK 02 AUDIO\nINDEX 01 00:00:05`, "a.bin": PCM };
    expect(layout(await openFiles(files))[1]).toEqual([5, 0, 15]);
    expect(layout(await openFiles(files, { insertPregaps: true }))[1]).toEqual([155, 150, 15]);
  });

  test("tracks of one file each have their own sector size", async () => {
    const disc = await tracksOf(
      `${ONE}TRACK 2 MODE1/2048\nINDEX 1 0:0:20\nTRACK 3 AUDIO\nINDEX 1 0:0:28`,
      concatBytes([PCM, DATA, PCM]),
    );
    expect(same(await raw(disc), concatBytes([PCM, rawSectors(DATA, 20), PCM]))).toBe(true);
    expect(same(await disc.readData(lba(20), 8), DATA)).toBe(true);
  });

  test.each([
    ["MODE2/2048", 24, 2072, "form1", "xa"],
    ["MODE2/2324", 24, 2348, "form2", "xa"],
    ["MODE2/2336", 16, 2352, "form1", "xa"],
    ["CDI/2336", 16, 2352, "form2", "cd-i"],
    ["CDI/2352", 0, 2352, "form1", "cd-i"],
  ] as const)("%s has its own layout", async (mode, from, to, kind, discType) => {
    const sector = rawSectors(cut(DATA, 0, 1, 2048), 0, kind);
    const disc = await tracksOf(`TRACK 01 ${mode}\nINDEX 01 00:00:00`, sector.subarray(from, to));
    const read = await raw(disc);
    expect([sectorKind(read), checkSector(read), disc.toc.discType]).toEqual([kind, "ok", discType]);
    expect(same(sectorUserData(read), sectorUserData(sector))).toBe(true);
  });
});

describe("a second session", () => {
  const second = (time: string) => `TRACK 02 MODE2/2352\nINDEX 01 ${time}\n`;
  const data = rawSectors(DATA, 11420, "form1");
  const first = `REM SESSION 01\nFILE a.bin BINARY\n${ONE}REM SESSION 02\n`;

  test.each<[string, Record<string, string | Uint8Array>]>([
    ["in a file of its own", { "a.cue": `${first}FILE b.bin BINARY\n${second("0:0:0")}`, "a.bin": PCM, "b.bin": data }],
    [
      "as an ISO",
      { "a.cue": `${first}FILE b.iso BINARY\nTRACK 2 MODE2/2048\nINDEX 1 0:0:0`, "a.bin": PCM, "b.iso": DATA },
    ],
    ["in one file without the gap", { "a.cue": first + second("0:0:20"), "a.bin": concatBytes([PCM, data]) }],
    [
      "in one file with the gap",
      { "a.cue": first + second("2:32:20"), "a.bin": concatBytes([PCM, new Uint8Array(11400 * 2352), data]) },
    ],
  ])("%s", async (_name, files) => {
    const disc = await openFiles(files);
    expect(layout(disc)).toEqual([
      [0, 0, 20],
      [11420, 150, 8],
    ]);
    expect(disc.toc.tracks.map((track) => track.session)).toEqual([1, 2]);
    expect(same(await raw(disc, 11420), data)).toBe(true);
  });
});

test.each([
  [`${ONE}TRACK 01 AUDIO`, "sheet-bad-order", 4],
  [`${ONE}TRACK 03 AUDIO`, "sheet-bad-order", 4],
  [`${ONE}INDEX 01 00:00:05`, "sheet-bad-order", 4],
  [`${ONE}TRACK 02 AUDIO\nINDEX 01 00:00:00`, "sheet-bad-order", 5],
  [`${ONE}INDEX 02 00:00:255`, "sheet-bad-time", 4],
  [`${ONE}INDEX 02 00:60:00`, "sheet-bad-time", 4],
  [`${ONE}INDEX 02`, "sheet-bad-time", 4],
  [`${ONE}INDX 02 00:00:05`, "sheet-syntax", 4],
  [`${ONE}"`, "sheet-syntax", 4],
  [`${ONE}FILE a.bin BINARY`, "sheet-no-index", 4],
  [`${ONE}CATALOG 12`, "sheet-bad-catalog", 4],
  ["TRACK 01 AUDIO\nINDEX 00 00:00:00", "sheet-no-index", 2],
  ["TRACK 100 AUDIO", "sheet-syntax", 2],
  ["TRACK 01 MODE3", "sheet-bad-mode", 2],
  ["", "sheet-no-tracks", 1],
])("%j is %s on line %i", async (lines, code, line) => {
  expect(await failureOf(tracksOf(lines))).toMatchObject({ code, details: { line } });
});
