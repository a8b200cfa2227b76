import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { concatBytes } from "../../../protocol/bytes.js";
import { buildDisc, type DiscPlan } from "../../../sim/disc/build-disc.js";
import { convertDisc, openDiscFile } from "../../../src/disc/index.node.js";
import { AUDIO, DATA } from "../../disc/images/samples.js";
import { type Files, isoData, raw, rawSectors, same } from "../../disc/images/support.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";

const SHEET = `FILE "a.bin" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nTITLE "Two\x1b[2J"\nPREGAP 00:00:03\nINDEX 00 00:00:06\nINDEX 01 00:00:08\n`;
const BIN = concatBytes([rawSectors(DATA), AUDIO]);

function folderWith(files: Files = { "a.cue": SHEET, "a.bin": BIN }) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return {
    cwd,
    run: (...args: string[]) => discwire(["disc", ...args], { cwd }),
    read: (name: string) => readFileSync(join(cwd, name)),
  };
}

test("info has the fixed fields, and lets no control code through", async () => {
  const { run } = folderWith();
  expect((await run("info", "a.bin", "--json")).json()).toMatchObject({
    tracks: [
      { number: 1, type: "mode1", start: 0, pregap: 0, sectors: 6, title: null },
      { number: 2, type: "audio", start: 11, pregap: 5, sectors: 8, title: "Two\x1b[2J" },
    ],
    leadOut: 19,
  });
  expect((await run("info", "a.cue")).stdout).toContain("Two\\x1b[2J");
});

describe("convert", () => {
  test("keeps a .bin byte for byte, and an unstored pregap unstored", async () => {
    const { run, read } = folderWith();
    expect((await run("convert", "a.cue", "out/b.cue")).status).toBe(0);
    expect(same(read("out/b.bin"), BIN)).toBe(true);
    expect(read("out/b.cue").toString()).toContain("PREGAP 00:00:03\r\n    INDEX 00 00:00:06\r\n    INDEX 01 00:00:08");
    await run("convert", "a.cue", "c.cue", "--fill-gaps");
    expect(read("c.bin").length).toBe(19 * 2352);
  });

  const plan: DiscPlan = {
    firstTrack: 3,
    mcn: "1234567890123",
    tracks: [
      {
        type: "audio",
        sectors: 500,
        pregapData: AUDIO,
        indexes: [3, 9],
        isrc: "USABC2600001",
        flags: { preEmphasis: true },
      },
      { type: "audio", sectors: 20, pregap: 7 },
    ],
    text: [
      { language: 9, encoding: "latin1", disc: { title: 'A "b"' }, tracks: { 3: { title: "x" }, 4: { title: "é" } } },
      { language: 8, encoding: "latin1", disc: { title: "c" }, tracks: { 3: { title: "y" }, 4: { title: "z" } } },
    ],
  };
  const twoSessions: DiscPlan = { tracks: [...plan.tracks, { type: "mode2", sectors: 9, session: 2 }] };

  test.each([
    ["merged", plan, false],
    ["split", plan, true],
    ["two sessions, merged", twoSessions, false],
    ["two sessions, split", twoSessions, true],
  ])("a disc comes back whole: %s", async (_name, discPlan, split) => {
    const [disc, path] = [buildDisc(discPlan), join(scratchFolder(), "b.cue")];
    expect((await convertDisc(disc, path, { split })).losses).toEqual([]);
    await using back = await openDiscFile(path);
    expect([back.toc, await back.readText()]).toEqual([disc.toc, await disc.readText()]);
    expect(same(await raw(back), await raw(disc))).toBe(true);
  });

  test("says what an ISO cannot hold", async () => {
    const sheet = "FILE a.bin BINARY\nTRACK 1 MODE2/2352\nINDEX 1 0:0:0\nTRACK 2 AUDIO\nINDEX 1 0:0:18";
    const sectors = [rawSectors(DATA, 0, "form1"), rawSectors(DATA, 6, "form2"), rawSectors(DATA, 12, "form1")];
    const { run, read } = folderWith({ "a.cue": sheet, "a.bin": concatBytes([...sectors, AUDIO]) });
    expect((await run("convert", "a.cue", "b.iso")).stderr).toMatch(/audio track 2.*subheaders.* 6 Form 2 sectors/s);
    expect(same(read("b.iso"), concatBytes([DATA, DATA, DATA]))).toBe(true);
    expect((await run("convert", "a.cue", "c.iso", "--track", "2")).stderr).toContain("is audio");
  });

  test("replaces nothing without --force, and leaves nothing when it fails", async () => {
    const { run, read, cwd } = folderWith({
      "a.cue": SHEET,
      "a.bin": BIN.slice().fill(9, 3000, 4000),
      "b.bin": "mine",
    });
    expect((await run("convert", "a.cue", "b.cue")).stderr).toContain("b.bin already exists");
    expect((await run("convert", "a.cue", "c.iso")).stderr).toContain("Sector 1 of a.cue is damaged");
    expect((await run("convert", "a.cue", "c.nrg")).status).toBe(2);
    expect([readdirSync(cwd).sort(), read("b.bin").toString()]).toEqual([["a.bin", "a.cue", "b.bin"], "mine"]);
    expect((await run("convert", "a.cue", "b.cue", "--force")).status).toBe(0);
  });
});

describe("verify", () => {
  const tracks = [rawSectors(DATA), concatBytes([new Uint8Array(3 * 2352), AUDIO])];
  const rom = (bytes: Uint8Array, at: number) =>
    `<rom name="G (Track ${at + 1}).bin" size="${bytes.length}" sha1="${createHash("sha1").update(bytes).digest("hex").toUpperCase()}"/>`;
  const dat = (files: Uint8Array[]) =>
    `<?xml version="1.0"?><!DOCTYPE datafile SYSTEM "datafile.dtd"><datafile><game name="G &amp; H"><rom name="G.cue" size="9" crc="1"/>${files.map(rom).join("")}</game></datafile>`;
  const verify = (datText: string) =>
    folderWith({ "a.cue": SHEET, "a.bin": BIN, "a.dat": datText }).run("verify", "a.cue", "--dat", "a.dat", "--json");

  test("finds a bad sector, which convert can repair", async () => {
    const { run, read } = folderWith({ "a.cue": SHEET, "a.bin": BIN.slice().fill(9, 3000, 3010) });
    const result = await run("verify", "a.cue", "--json");
    expect([result.status, result.json().badSectors]).toEqual([
      1,
      [{ address: 1, track: 1, fault: "bad-edc", repairable: true }],
    ]);
    await run("convert", "a.cue", "b.cue", "--repair");
    expect(same(read("b.bin"), BIN)).toBe(true);
  });

  test("hashes each track from index 0 and finds it in a DAT", async () => {
    const result = await verify(dat(tracks));
    expect([result.status, result.json().dat]).toMatchObject([0, { ok: true, game: "G & H" }]);
  });

  test.each([
    ["another track", [tracks[0], AUDIO], { game: "G & H", wrongTracks: [2] }],
    ["one track more", [...tracks, AUDIO], { wrongTracks: [], missingFiles: ["G (Track 3).bin"] }],
    ["another disc", [AUDIO], { wrongTracks: [1, 2] }],
  ])("fails where the DAT has %s", async (_name, files, match) => {
    const result = await verify(dat(files));
    expect([result.status, result.json().dat]).toMatchObject([1, match]);
  });

  test("refuses a DAT that is cut short or is something else", async () => {
    for (const text of [dat(tracks).slice(0, -20), "hello"])
      expect((await verify(text)).stderr).toContain("cannot be used as a DAT");
  });

  test("claims nothing for an ISO, and fails a short file", async () => {
    const { run } = folderWith({
      "a.iso": isoData(20),
      "b.iso": isoData(20, 21),
      "c.cue": SHEET,
      "c.bin": BIN.subarray(0, -8),
    });
    expect((await run("verify", "a.iso")).stdout).toContain("no check bytes");
    expect([(await run("verify", "b.iso")).status, (await run("verify", "c.cue")).status]).toEqual([1, 1]);
  });
});

test("the options of an image also apply to one in the simulated drive", async () => {
  const { run } = folderWith({
    "a.cue": Buffer.from(SHEET.replace("Two\x1b[2J", "\xe9t\xe9"), "latin1"),
    "a.bin": BIN,
  });
  const title = async (source: string) =>
    (await run("info", source, "--encoding", "macintosh", "--json")).json().tracks[1].title;
  expect([await title("a.cue"), await title("sim:a.cue")]).toEqual(["ÈtÈ", "ÈtÈ"]);
});
