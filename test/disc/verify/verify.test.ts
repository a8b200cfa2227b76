import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { concatBytes } from "../../../protocol/bytes.js";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { buildCdiDisc, buildIsoImage } from "../../../sim/disc/build-files.js";
import { Random } from "../../../sim/random.js";
import { sectorAt } from "../../../src/disc/sector.js";
import {
  bufferSource,
  buildSector,
  type Disc,
  lba,
  readDat,
  scrambleSector,
  verifyDisc,
} from "../../../src/entries/disc.js";
import { discwire } from "../../support/cli.js";
import { type DatPlan, logiqxDat } from "../../support/dat.js";
import { scratchFolder } from "../../support/files.js";

const rawOf = (disc: Disc) => disc.readRaw(lba(0), disc.toc.leadOut);
const ISO = buildIsoImage({ files: { A: "alpha", B: "beta" } });
const DATA = await rawOf(buildDisc({ tracks: [{ type: "mode1", data: ISO }] }));
const [GAP, SOUND, MORE] = [3, 10, 5].map((sectors) => new Random(sectors).bytes(sectors * 2352));
const ruined = (raw: Uint8Array, sector: number) => raw.slice().fill(0x55, sector * 2352 + 30, sector * 2352 + 34);

function wave(sound: Uint8Array, extra = "") {
  const header = Buffer.from(
    `RIFF....WAVEfmt \x10\0\0\0\x01\0\x02\0\x44\xac\0\0\x10\xb1\x02\0\x04\0\x10\0${extra}data....`,
    "latin1",
  );
  header.writeUint32LE(header.length - 8 + sound.length, 4);
  header.writeUint32LE(sound.length, header.length - 4);
  return concatBytes([header, sound]);
}

const matches = async (disc: Disc, files: DatPlan[string]) =>
  verifyDisc(disc, { dat: await readDat(bufferSource(Buffer.from(logiqxDat({ G: files })))) });

function folderWith(files: Record<string, Uint8Array | string>) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return (line: string) => discwire(["disc", ...line.split(" ")], { cwd });
}

test.each([
  ["Redump's tracks", { "1.bin": DATA, "2.bin": SOUND, "3.bin": concatBytes([GAP, MORE]) }],
  ["raw tracks without their gaps", { "1.bin": DATA, "2.raw": SOUND, "3.raw": MORE }],
  ["an ISO and WAVE files", { "1.iso": ISO, "2.wav": wave(SOUND), "3.wav": wave(MORE) }],
  [
    "WAVE files that begin with their gaps",
    { "1.iso": ISO, "2.wav": wave(SOUND), "3.wav": wave(concatBytes([GAP, MORE])) },
  ],
  [
    "WAVE files that end with the next gap",
    { "1.iso": ISO, "2.wav": wave(concatBytes([SOUND, GAP])), "3.wav": wave(MORE) },
  ],
  ["one .bin", { "G.cue": "", "G.bin": concatBytes([DATA, SOUND, GAP, MORE]) }],
])("a disc in any container matches a DAT of %s, and not with a byte changed", async (_name, files) => {
  const discWith = (data: Uint8Array, more: Uint8Array) =>
    buildDisc({
      tracks: [
        { type: "mode1", data },
        { type: "audio", data: SOUND },
        { type: "audio", data: more, pregapData: GAP },
      ],
    });
  const verdicts = [discWith(DATA, MORE), discWith(ruined(DATA, 21), MORE), discWith(DATA, ruined(MORE, 4))];
  expect(await Promise.all(verdicts.map(async (disc) => (await matches(disc, files)).dat?.ok))).toEqual([
    true,
    false,
    false,
  ]);
});

test("an ISO's hash vouches neither for Form 2 data nor for a pregap", async () => {
  const block = new Uint8Array(2048).fill(1);
  const mode2 = (kind: "form1" | "form2", data: Uint8Array) =>
    buildDisc({ tracks: [{ type: "mode2", data: buildSector(kind, lba(0), data) }] });
  const discs = [mode2("form1", block), mode2("form2", block), mode2("form2", new Uint8Array(2324).fill(1))];
  expect(await Promise.all(discs.map(async (disc) => (await matches(disc, { "G.iso": block })).ok))).toEqual([
    true,
    true,
    false,
  ]);
  const withGap = (bad: number) => {
    const raw = ruined(DATA, bad).fill(0x55, bad * 2352 + 2300, bad * 2352 + 2304);
    raw.set(DATA.subarray(bad * 2352, bad * 2352 + 2300), bad * 2352);
    return buildDisc({
      tracks: [{ type: "mode1", pregapData: raw.subarray(0, 2 * 2352), data: raw.subarray(2 * 2352) }],
    });
  };
  const results = await Promise.all([1, 2].map((bad) => matches(withGap(bad), { "G.iso": ISO.subarray(4096) })));
  expect(results).toMatchObject([{ ok: false, dat: { ok: true } }, { ok: true }]);
});

test("a WAVE file with tags matches as it is stored, in a zip too", async () => {
  const files = {
    "t.cue":
      "FILE t.iso BINARY\nTRACK 1 MODE1/2048\nINDEX 1 0:0:0\nFILE t.wav WAVE\nTRACK 2 AUDIO\nPREGAP 0:2:0\nINDEX 1 0:0:0",
    "t.iso": ISO,
    "t.wav": wave(SOUND, "LIST\x04\0\0\0INFO"),
  };
  const zip = zipSync({ ...files, "t.cue": Buffer.from(files["t.cue"]) });
  const run = folderWith({
    ...files,
    "t.zip": zip,
    "a.dat": logiqxDat({ t: files }),
    "iso.dat": logiqxDat({ t: { "t.iso": ISO } }),
  });
  for (const source of ["t.cue", "t.zip"])
    expect((await run(`verify ${source} --dat a.dat`)).stdout).toContain("Every track matches");
  expect(await run("verify t.iso --dat iso.dat")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/only track 1 of 2 was compared \(12% /),
  });
});

test("faults that the DAT's dump has too are notes, with no advice to repair", async () => {
  const mastered = ruined(DATA, 22);
  const run = folderWith({
    "a.bin": mastered,
    "b.bin": ruined(mastered, 21),
    "a.dat": logiqxDat({ a: { "a.bin": mastered } }),
  });
  const good = await run("verify a.bin --dat a.dat");
  expect([good.status, /repair/.test(good.stdout + good.stderr)]).toEqual([0, false]);
  expect(good.stdout).toMatch(/Note: sector 22 .*mastered that way.*Verified\./s);
  for (const line of ["verify a.bin", "verify b.bin --dat a.dat"])
    expect(await run(line)).toMatchObject({ status: 1, stdout: expect.stringContaining("--repair") });
});

test.each([false, true])(
  "data hidden in a pregap is checked, and hashed as stored; scrambled: %s",
  async (isScrambled) => {
    const whole = await rawOf(buildCdiDisc({ files: { A: new Uint8Array(60_000) } }));
    const ready = (raw: Uint8Array) => {
      const pregapData = raw.slice();
      for (let at = 0; isScrambled && at < raw.length / 2352; at++) scrambleSector(sectorAt(pregapData, at));
      return buildDisc({ tracks: [{ type: "audio", data: SOUND, pregap: 250, pregapData }] });
    };
    expect(await verifyDisc(ready(whole))).toMatchObject({
      ok: true,
      tracks: [{ checkedSectors: whole.length / 2352 }],
    });
    const hurt = ready(ruined(whole, 25));
    expect(await verifyDisc(hurt)).toMatchObject({ ok: false, badSectors: [{ address: 25, track: 1 }] });
    expect([
      (await matches(hurt, { "G.bin": await rawOf(hurt) })).ok,
      (await matches(hurt, { "G.wav": wave(SOUND) })).ok,
    ]).toEqual([true, false]);
  },
);

test("a track that is not what its sheet says is a note, and no bad sector", async () => {
  const sheet = "FILE a.bin BINARY\nTRACK 1 MODE1/2352\nINDEX 1 0:0:0\nTRACK 2 MODE1/2352\nINDEX 1 0:0:23";
  const run = folderWith({ "a.cue": sheet, "a.bin": concatBytes([DATA, new Random(1).bytes(300 * 2352)]) });
  expect((await run("verify a.cue --json")).json()).toMatchObject({
    ok: true,
    corrections: [{ code: "track-relabelled", track: 2 }],
  });
});

test("a zip whose CRC fails gives no verdict, file or extraction", async () => {
  const zip = Buffer.from(zipSync({ "a.iso": concatBytes([ISO, new Uint8Array(2 << 20)]) }, { level: 0 }));
  zip.write("omega", zip.indexOf("alpha"));
  const run = folderWith({ "a.zip": zip });
  for (const line of ["verify a.zip", "cat a.zip A", "extract a.zip out"]) expect((await run(line)).status).toBe(1);
});

test("--ignore-edc takes a CD-i file as it was patched", async () => {
  const raw = Buffer.from(await rawOf(buildCdiDisc({ files: { A: "LIVES=003" } })));
  raw.write("999", raw.indexOf("LIVES=003") + 6);
  const run = folderWith({ "a.bin": raw });
  expect([(await run("cat a.bin A")).stdout, (await run("cat a.bin A --ignore-edc")).stdout]).toEqual([
    "LIVES=003",
    "LIVES=999",
  ]);
  expect((await run("cat a.bin A --ignore-edc --sectors raw")).stdout).toContain("LIVES=999");
});

test("a DAT that gives no sizes matches by hash alone", async () => {
  const dat = await readDat(bufferSource(Buffer.from(logiqxDat({ G: { "G.iso": ISO } }).replace(/ size="\d+"/, ""))));
  expect((await verifyDisc(buildDisc({ tracks: [{ type: "mode1", data: DATA }] }), { dat })).ok).toBe(true);
});
