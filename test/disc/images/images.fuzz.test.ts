import { expect, test } from "vitest";
import { bufferSource } from "../../../src/core/byte-source.js";
import { lba, readDat } from "../../../src/disc/index.js";
import { fuzz } from "../../support/fuzz.js";
import { buildEcm, buildMds } from "./containers.js";
import { AUDIO, CCD, CCD_IMAGE, nrgAtOnce, nrgTwoSessions, OLD_CCD, plainFlac } from "./samples.js";
import { type Files, isoData, openFiles, raw, rawSectors, utf8, wave } from "./support.js";

const CUE = `CATALOG 1234567890123\nFILE "a.wav" WAVE\nTRACK 01 AUDIO\nTITLE "x"\nFLAGS DCP\nISRC USABC2600001\nINDEX 01 00:00:01
TRACK 02 AUDIO\nPREGAP 00:00:02\nINDEX 00 00:00:08\nFILE "a.img" BINARY\nINDEX 01 00:00:00\nINDEX 02 00:00:02\nPOSTGAP 00:00:01
REM LEAD-OUT 00:00:05\nREM SESSION 02\nTRACK 03 MODE2/2352\nINDEX 01 00:00:10\n`;
const TOC = `CD_ROM_XA\nCD_TEXT { LANGUAGE_MAP { 0 : EN } LANGUAGE 0 { TITLE "\\351" GENRE { 0, 2 } } }\nTRACK AUDIO\nNO COPY
PREGAP 0:0:2\nFILE "a.wav" 10 700\nSILENCE 33\nINDEX 0:0:1\nTRACK MODE2_RAW RW\nDATAFILE "a.img" #23520 0:0:2\nSTART 0:0:2\nZERO 0:0:1`;
const DAT = `<?xml version="1.0"?><datafile><game name="a &amp; b"><rom name="a.bin" size="1" crc="ab"/></game></datafile>`;
const GDI = `3\n1 0 0 2352 a.wav 0\n2 600 0 2352 "a.wav" 0\n3 45000 0 2352 a.img 0\n`;
const MDS_TRACKS = [
  { mode: 0xa9, start: 0, sectors: 10, offset: 0 },
  { mode: 0xec, start: 11410, pregap: 150, sectors: 6, offset: AUDIO.length, session: 2 },
];
const NEIGHBOURS = { "a.wav": wave(AUDIO), "a.img": CCD_IMAGE, "a.sub": new Uint8Array(16 * 96) };
const LONG_RUN_MS = 300_000;

async function readEverything(files: Files) {
  const disc = await openFiles(files);
  for (const { start, pregap, sectors, type } of disc.toc.tracks) {
    for (const at of [start - pregap, start, start + sectors - 1]) {
      expect((await raw(disc, at, 1)).length).toBe(2352);
      expect((await disc.readSubcodeQ(lba(at), 1)).length).toBe(12);
    }
    if (type !== "audio") await disc.readData(start, 1);
  }
}

/** Only the end of a Nero image is structure. */
function nrgCase(image: Uint8Array): [string, Uint8Array[], (input: Uint8Array) => unknown] {
  const parse = (tail: Uint8Array) => readEverything({ a: Buffer.concat([image.subarray(0, -200), tail]) });
  return ["Nero images", [image.subarray(-200)], parse];
}

test.each<[string, Uint8Array[], (input: Uint8Array) => unknown]>([
  ["cue sheets", [utf8(CUE)], (input) => readEverything({ "a.cue": input, ...NEIGHBOURS })],
  ["TOC sheets", [utf8(TOC)], (input) => readEverything({ "a.toc": input, ...NEIGHBOURS })],
  ["CloneCD", [utf8(CCD), utf8(OLD_CCD)], (input) => readEverything({ "a.ccd": input, ...NEIGHBOURS })],
  nrgCase(nrgAtOnce(1)),
  nrgCase(nrgAtOnce(2)),
  nrgCase(nrgTwoSessions()),
  [
    "bare images",
    [isoData(18).fill(0, 0, 32768), rawSectors(new Uint8Array(4096))],
    (input) => readEverything({ a: input }),
  ],
  [
    "sound files",
    [wave(new Uint8Array(4000)), plainFlac(new Uint8Array(9408))],
    (input) => readEverything({ a: input }),
  ],
  ["GDI sheets", [utf8(GDI)], (input) => readEverything({ "a.gdi": input, ...NEIGHBOURS })],
  ["MDS descriptors", [buildMds(MDS_TRACKS)], (input) => readEverything({ "a.mds": input, "a.mdf": CCD_IMAGE })],
  ["ECM files", [buildEcm(rawSectors(new Uint8Array(4096), 0, "form1"))], (input) => readEverything({ a: input })],
  ["DAT files", [utf8(DAT)], (input) => readDat(bufferSource(input))],
])("mutated %s end in a result or a typed error", { timeout: LONG_RUN_MS }, async (_name, samples, parse) => {
  await parse(samples[0]);
  expect(await fuzz(samples, parse)).toEqual([]);
});
