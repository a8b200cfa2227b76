import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cdTextLanguageName, lba, sectorKind, verifyDisc } from "../../../src/disc/index.js";
import { openDiscFile } from "../../../src/disc/index.node.js";
import { cut, layout, raw, rawSectors, same } from "../../disc/images/support.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/files.js";
import { hasSamples, samplePath } from "../../support/peers.js";

const open = (name: string) => openDiscFile(samplePath("discs", name));
const bytesOf = (name: string) => readFileSync(samplePath("discs", name));

describe.runIf(hasSamples())("libcdio's sample discs", () => {
  test.each([
    ["cdda.cue", "audio", [[0, 0, 302]]],
    ["cdda.bin", "audio", [[0, 0, 302]]],
    [
      "p1.cue",
      "audio",
      [
        [75, 75, 75],
        [225, 75, 77],
      ],
    ],
    [
      "p1.bin",
      "audio",
      [
        [75, 75, 75],
        [225, 75, 77],
      ],
    ],
    [
      "p1.nrg",
      "audio",
      [
        [150, 150, 75],
        [300, 75, 2],
      ],
    ],
    [
      "videocd.nrg",
      "mode2",
      [
        [0, 0, 676],
        [826, 150, 75],
        [1051, 150, 75],
        [1276, 150, 75],
        [1501, 150, 225],
      ],
    ],
    ["isofs-m1.cue", "mode1", [[0, 0, 302]]],
    ["isofs-m1.toc", "mode1", [[0, 0, 302]]],
    ["cdda.toc", "audio", [[0, 0, 25]]],
    ["cdtext.toc", "audio", [[0, 0, 4500]]],
    ["t1.toc", "audio", [[0, 0, 74]]],
    ["data1.toc", "mode1", [[0, 0, 4499]]],
    [
      "data2.toc",
      "mode1",
      [
        [0, 0, 4847],
        [4997, 150, 302],
      ],
    ],
  ])("%s has the right tracks", async (name, type, tracks) => {
    await using disc = await open(name);
    expect([disc.toc.tracks[0].type, layout(disc), disc.toc.tracks.at(-1)?.session]).toEqual([type, tracks, 1]);
  });

  test.each(["cdda.cue", "p1.cue", "p1.nrg"])("%s has the sound, flags and text", async (name) => {
    await using disc = await open(name);
    expect(same(await raw(disc), bytesOf("cdda.bin"))).toBe(true);
    expect(disc.toc.mcn).toBe(name.endsWith("nrg") ? undefined : "0000010271955");
    expect(disc.toc.tracks[0].flags).toEqual({ copyPermitted: true, preEmphasis: false, fourChannel: false });
    expect((await disc.readText())[0].disc).toEqual({
      title: "Join us now we have the software",
      performer: "Richard Stallman",
    });
  });

  test("every ISO opens as its own bytes", async () => {
    const names = readdirSync(samplePath("discs")).filter((name) => name.endsWith(".iso"));
    expect(names).toHaveLength(5);
    for (const name of names) {
      await using disc = await open(name);
      expect(same(await disc.readData(lba(0), disc.toc.leadOut), bytesOf(name)), name).toBe(true);
    }
  });

  test("Mode 1 sectors are rebuilt from their user data byte for byte", async () => {
    await using disc = await open("isofs-m1.cue");
    expect(same(rawSectors(await disc.readData(lba(0), 302)), bytesOf("isofs-m1.bin"))).toBe(true);
  });

  test("both forms of Mode 2 pass their checks", async () => {
    await using disc = await open("videocd.nrg");
    const sectors = await raw(disc);
    expect([16, 226].map((at) => sectorKind(cut(sectors, at, 1)))).toEqual(["form1", "form2"]);
    const { ok, tracks } = await verifyDisc(disc);
    expect([ok, tracks.map((track) => track.checkedSectors)]).toEqual([true, [676, 75, 75, 75, 225]]);
  });

  test("cdtext.toc keeps its ISRC and drops its empty fields", async () => {
    await using disc = await open("cdtext.toc");
    const [{ disc: whole, tracks, discId }] = await disc.readText();
    expect([whole, discId]).toEqual([{ title: "CD Title", performer: "Performer" }, "XY12345"]);
    expect(tracks).toEqual({ 1: { title: "Track Title", performer: "Performer", code: "US-XX1-98-01234" } });
  });

  test("a CDTEXTFILE gives both of its languages", async () => {
    const folder = scratchFolder();
    const tracks = [1, 2, 3].map((number) => `TRACK ${number} AUDIO\nINDEX 1 0:0:${number}\n`);
    writeFileSync(join(folder, "a.cue"), `CDTEXTFILE "a.cdt"\nFILE a.bin BINARY\n${tracks.join("")}`);
    writeFileSync(join(folder, "a.cdt"), bytesOf("cdtext.cdt"));
    writeFileSync(join(folder, "a.bin"), bytesOf("cdda.bin"));
    await using disc = await openDiscFile(join(folder, "a.cue"));
    expect((await disc.readText()).map(({ language }) => cdTextLanguageName(language))).toEqual(["English", "German"]);
  });

  test.each([
    ...["t3", "t6", "t8", "t9", "t10", "data5", "data7"].map((name) => [`${name}.toc`, "file-short"]),
    ["invalid/bad-cat1.cue", "sheet-bad-catalog"],
    ["invalid/bad-cat2.toc", "sheet-bad-catalog"],
    ["invalid/bad-cat3.cue", "sheet-bad-catalog"],
    ["invalid/bad-file.toc", "file-missing"],
    ["invalid/bad-mode1.cue", "sheet-bad-mode"],
    ["invalid/bad-mode1.toc", "sheet-bad-mode"],
    ...["1.cue", "3.cue", "1.toc", "3.toc"].map((end) => [`invalid/bad-msf-${end}`, "sheet-bad-time"]),
  ])("%s is refused as %s, at the line of the fault", async (name, code) => {
    const failure = await failureOf(open(name));
    const line = bytesOf(name).toString().split("\n")[Number(failure.details.line) - 1];
    const marks = { "sheet-bad-catalog": /^CATALOG/, "sheet-bad-mode": /^TRACK/, "sheet-bad-time": /^(FILE|\s*INDEX)/ };
    expect([failure.code, line]).toEqual([code, expect.stringMatching(marks[code] ?? /^FILE/)]);
  });
});
