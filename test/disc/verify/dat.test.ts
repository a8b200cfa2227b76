import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { indexOf } from "../../../src/disc/verify/dat/dat-index.js";
import { PackedGames } from "../../../src/disc/verify/dat/packed-games.js";
import { type ByteSource, bufferSource, readDat } from "../../../src/entries/disc.js";
import { hashesOf, logiqxDat } from "../../support/dat.js";
import { failureOf } from "../../support/failure.js";
import { fuzz } from "../../support/fuzz.js";

const read = (content: string | Uint8Array) => readDat(bufferSource(Buffer.from(content), "a.dat"));
const XML = `<?xml version="1.0"?><!DOCTYPE datafile SYSTEM "x.dtd"><datafile><header><name>T</name></header>
<game name="Gé &amp; (H)"><rom name="a (1).bin" size="12" crc="AB" md5="CD" sha1="EF" status="baddump"/><disk name="d" sha1="12"/></game></datafile>`;
const TEXT = `clrmamepro (\n\tname "T"\n)\n\ngame (\n\tname "Gé & (H)"\n\trelease ( name "other" )
\trom ( name "a (1).bin" size 12 crc AB md5 CD sha1 EF flags baddump serial "X" )\n\tdisk ( name d sha1 12 )\n)\n`;
const GAME = {
  name: "Gé & (H)",
  files: [{ name: "a (1).bin", size: 12, crc32: "000000ab", md5: "cd", sha1: "ef", badDump: true }],
  disks: [{ name: "d", sha1: "12" }],
};
const zipOf = (files: Record<string, string>) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));

test.each([
  ["Logiqx XML", XML],
  ["machines", XML.replaceAll("game", "machine")],
  ["a software list", XML.replaceAll("game", "software").replace(/<disk.*?>/, "<part><diskarea>$&</diskarea></part>")],
  ["XML in UTF-16", Buffer.from(`\ufeff${XML}`, "utf16le")],
  ["XML in its declared code page", Buffer.from(XML.replace("?>", ' encoding="ISO-8859-1"?>'), "latin1")],
  ["clrmamepro's text", TEXT],
  ["text with a mark and CR LF", `\ufeff${TEXT.replaceAll("\n", "\r\n")}`],
  ["text in Windows' code page", Buffer.from(TEXT, "latin1")],
  [
    "text without spaces at its brackets",
    TEXT.replaceAll("rom ( ", "rom(").replace("disk ( ", "disk (").replace("12 )\n)\n", "12))"),
  ],
  ["a zip", zipOf({ "readme.txt": "hello", "sub/a.dat": XML })],
  ["a zip of one file of any name", zipOf({ "a.txt": TEXT })],
])("%s is read", async (_name, content) => expect(await read(content)).toEqual({ games: [GAME] }));

test("several DATs, loose or in one zip, are read as one", async () => {
  expect((await read(zipOf({ "a.dat": TEXT, "b.XML": XML }))).games).toEqual([GAME, GAME]);
  expect((await readDat([XML, TEXT].map((text) => bufferSource(Buffer.from(text))))).games).toEqual([GAME, GAME]);
});

test("a DAT of many pieces keeps every game and character, and finds each game", async () => {
  const names = Array.from({ length: 1200 }, (_, index) => `${"日本語".repeat(9)} ${index}`);
  const text = names.map((name) => `game ( name "${name}" rom ( name a sha1 ${hashesOf(name).sha1} ) )\n`).join("");
  for (const dat of [
    await read(text),
    await read(logiqxDat(Object.fromEntries(names.map((name) => [name, { a: name }])))),
  ]) {
    for (const at of [1199, 0, 700, 1])
      expect([...indexOf(dat).gamesWith([hashesOf(names[at])])]).toMatchObject([
        { place: at, game: { name: names[at] } },
      ]);
    expect(dat.games.map(({ name }) => name)).toEqual(names);
  }
  expect((await read(text)).games[0].files[0].size).toBeNaN();
});

test.each([
  ["nothing", "", "dat-invalid", "no games"],
  ["other text", "hello", "dat-invalid", "neither XML"],
  ["other XML", "<html></html>", "dat-invalid", "no games"],
  ["XML that is cut short", XML.slice(0, -12), "dat-invalid", "cut short"],
  ["text that is cut short", TEXT.slice(0, -3), "dat-invalid", "cut short"],
  ["a stray bracket", `${TEXT})`, "dat-invalid", "never opened"],
  ["a zip of other files", zipOf({ "a.bin": "", "b.bin": "" }), "dat-invalid", "no .dat"],
  ["deep XML", "<a>".repeat(33), "dat-limit", "nested"],
  ["deep text", "game ( ".repeat(33), "dat-limit", "nested"],
])("%s is refused", async (_name, content, code, reason) =>
  expect(await failureOf(read(content))).toMatchObject({ code, message: expect.stringContaining(reason) }),
);

test("a huge DAT is refused at once, and an endless game early", async () => {
  let bytesRead = 0;
  const endless = (size: number): ByteSource => ({
    ...bufferSource(new Uint8Array(0)),
    size,
    read: async (offset, length) => {
      bytesRead += length;
      return Buffer.from((offset === 0 ? "game (" : "").padEnd(length).slice(0, length));
    },
  });
  expect([(await failureOf(readDat(endless(2 ** 28 + 1)))).code, bytesRead]).toEqual(["dat-limit", 4]);
  expect((await failureOf(readDat(endless(2 ** 28)))).code).toBe("dat-limit");
  expect(bytesRead).toBeLessThan(17 << 20);
});

test("mutated DATs give a result or a typed error", async () => {
  const samples = [Buffer.from(XML), Buffer.from(TEXT), zipOf({ "a.dat": TEXT })];
  expect(await fuzz(samples, async (input) => (await read(input)).games)).toEqual([]);
});

test("any games come back from their packed form as they went in", () => {
  const name = fc.oneof(fc.string({ unit: "binary" }), fc.stringMatching(/^[ab1]{0,6}$/));
  const hash = fc.option(name.filter(Boolean), { nil: undefined });
  const size = fc.oneof(fc.maxSafeNat(), fc.constantFrom(Number.NaN, -1, 0.5));
  const files = fc.array(fc.record({ name, size, crc32: hash, md5: hash, sha1: hash }), { maxLength: 3 });
  const comesBack = (games) => {
    const packed = new PackedGames();
    for (const game of games) packed.push(game);
    expect(games.map((_, place) => packed.at(place))).toEqual(games);
  };
  fc.assert(fc.property(fc.array(fc.record({ name, files })), comesBack), { seed: 1, numRuns: 50 });
});
