// The bytes outrank the label, in every container.
import { describe, expect, test } from "vitest";
import { concatBytes, swapBytePairs } from "../../../protocol/bytes.js";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { buildCdiDisc } from "../../../sim/disc/build-files.js";
import { simulateDrive } from "../../../sim/drive/drive.js";
import { hiddenDataOf } from "../../../src/disc/hidden-data.js";
import { type ConversionOptions, type Disc, lba, planConversion, verifyDisc } from "../../../src/disc/index.js";
import { readDiscInfo } from "../../../src/disc/info.js";
import { Drive } from "../../../src/drive/drive.js";
import { failureOf } from "../../support/failure.js";
import { buildChd, framesOf } from "./chd/build.js";
import { buildEcm, buildMds, buildZip } from "./containers.js";
import { AUDIO, DATA } from "./samples.js";
import {
  cut,
  type Files,
  isoData,
  layout,
  noise,
  openFiles,
  raw,
  rawSectors,
  same,
  scrambled,
  sheetOf,
  tone,
} from "./support.js";

const CDI = await raw(buildCdiDisc({ files: { hello: "hello" } }));
const CDI_SECTORS = CDI.length / 2352;
const ISO = isoData(30);

/** One track of raw sectors, under the same wrong label in each container. */
function containers(bin: Uint8Array, isCalledAudio = false): [string, Files][] {
  const sectors = Math.floor(bin.length / 2352);
  const [cueMode, mode] = isCalledAudio ? ["AUDIO", "AUDIO"] : ["MODE1/2352", "MODE1_RAW"];
  const cue = { "a.cue": sheetOf(["a.bin", cueMode]), "a.bin": bin };
  const frames = framesOf(cut(isCalledAudio ? swapBytePairs(bin) : bin, 0, sectors));
  return [
    ["a cue sheet", cue],
    ["a zip", { "a.zip": buildZip(cue, { method: 0 }) }],
    ["a TOC sheet", { "a.toc": `TRACK ${mode}\nDATAFILE "a.bin"`, "a.bin": bin }],
    ["a GDI", { "a.gdi": `1\n1 0 ${isCalledAudio ? 0 : 4} 2352 a.bin 0`, "a.bin": bin }],
    [
      "an MDS",
      { "a.mds": buildMds([{ mode: isCalledAudio ? 0xa9 : 0xaa, start: 0, sectors, offset: 0 }]), "a.mdf": bin },
    ],
    ["a CHD", { a: buildChd(frames, [`TRACK:1 TYPE:${mode} SUBTYPE:NONE FRAMES:${sectors}`]) }],
  ];
}

async function converted(disc: Disc, name: string, options: ConversionOptions = {}) {
  const { files, losses } = await planConversion(disc, name, options);
  const contents: Uint8Array[] = [];
  for (const file of files) {
    const chunks: Uint8Array[] = [];
    for await (const chunk of file.chunks()) chunks.push(chunk);
    contents.push(concatBytes(chunks));
  }
  return {
    bytes: contents[0],
    sheet: name.endsWith(".cue") ? new TextDecoder().decode(contents.at(-1)) : "",
    losses: losses(),
  };
}

describe.each([
  ["Mode 1", containers(CDI), ["track-relabelled"]],
  ["audio", containers(CDI, true), ["track-relabelled"]],
  ["Mode 1 and stored scrambled", containers(scrambled(CDI)), ["track-descrambled", "track-relabelled"]],
])("a CD-i track that is called %s", (_label, images, warnings) => {
  test.each(images)("is CDI/2352 in %s", async (_name, files) => {
    const disc = await openFiles(files);
    expect([disc.warnings, disc.corrections?.map(({ code }) => code)]).toEqual([warnings, warnings]);
    const { bytes, sheet } = await converted(disc, "b.cue", { split: true });
    expect([same(bytes, CDI), sheet]).toEqual([true, expect.stringContaining("TRACK 01 CDI/2352")]);
  });
});

test.each(containers(tone(20)))("audio that is called data is audio in %s", async (_name, files) => {
  const disc = await openFiles(files);
  expect(disc.corrections?.[0].message).toContain("holds no data sectors and is probably AUDIO");
  expect(disc.toc.tracks[0]).toMatchObject({ type: "audio", listedAsData: true });
  expect([same(await raw(disc), tone(20)), (await verifyDisc(disc)).badSectors]).toEqual([true, []]);
});

test("a data track that was wiped stays damaged", async () => {
  const sheet = sheetOf(["1.bin", "MODE1/2352"], ["2.bin", "MODE1/2352"]);
  const disc = await openFiles({ "a.cue": sheet, "1.bin": rawSectors(DATA), "2.bin": new Uint8Array(5 * 2352) });
  expect([disc.warnings, (await verifyDisc(disc)).ok]).toEqual([[], false]);
});

describe("the wrong sector size", () => {
  test.each(containers(isoData(147)))("is found in %s", async (_name, files) => {
    const disc = await openFiles(files);
    expect(disc.corrections).toMatchObject([{ message: expect.stringContaining("has 2048-byte sectors") }]);
    expect([disc.toc.leadOut, same(await disc.readData(lba(0), 147), isoData(147))]).toEqual([147, true]);
  });

  const form1 = rawSectors(ISO, 0, "form1");
  const headless = concatBytes(Array.from({ length: 30 }, (_, at) => cut(form1, at, 1).subarray(16)));

  test.each([
    ["MODE1/2048", rawSectors(ISO), "mode1"],
    ["MODE1/2048", form1, "mode2"],
    ["MODE1/2352", headless, "mode2"],
    ["MODE2/2336", ISO, "mode2"],
    ["MODE2/2352", framesOf(form1).subarray(0, 30 * 2448), "mode2"],
  ])("under %s moves the later tracks too: %#", async (mode, bin, type) => {
    const disc = await openFiles({
      "a.cue": sheetOf(["1.bin", mode], ["2.bin", "AUDIO"]),
      "1.bin": bin,
      "2.bin": AUDIO,
    });
    expect([disc.warnings[0], disc.toc.tracks[0].type, disc.toc.tracks[1].start]).toEqual([
      "sector-size-corrected",
      type,
      30,
    ]);
    expect(same(await disc.readData(lba(0), 30), ISO)).toBe(true);
  });

  test("is told by the file's size where no volume shows it, but not for a raw file that is cut short", async () => {
    const open = (bin: Uint8Array) => openFiles({ "a.cue": sheetOf(["a.bin", "MODE1/2352"]), "a.bin": bin });
    expect((await open(DATA)).warnings).toEqual(["sector-size-corrected"]);
    const cutShort = rawSectors(ISO)
      .fill(0, 0, 20 * 2352)
      .subarray(0, 33 * 2048);
    expect((await open(cutShort)).warnings).toEqual(["file-incomplete"]);
  });
});

describe("a sheet's tracks", () => {
  const tracks = (file: string) =>
    `FILE "${file}" BINARY\nTRACK 01 MODE2/2352\nINDEX 01 00:00:00\nTRACK 02 MODE2/2352\nINDEX 01 00:00:02\n`;
  const sessions = { "1.bin": rawSectors(DATA, 0, "form1"), "2.bin": rawSectors(DATA, 11406, "form1") };
  const placed = (disc: Disc) => disc.toc.tracks.map(({ number, session, start }) => `${session}.${number}@${start}`);

  test("may count from 1 in each session, and only there", async () => {
    const disc = await openFiles({
      ...sessions,
      "a.cue": `REM SESSION 01\n${tracks("1.bin")}REM SESSION 02\n${tracks("2.bin")}`,
    });
    expect([placed(disc), disc.warnings]).toEqual([
      ["1.1@0", "1.2@2", "2.3@11406", "2.4@11408"],
      ["tracks-renumbered"],
    ]);
    expect((await failureOf(openFiles({ ...sessions, "a.cue": tracks("1.bin") + tracks("2.bin") }))).code).toBe(
      "sheet-bad-order",
    );
  });

  test("open a session where their headers say so", async () => {
    const disc = await openFiles({ ...sessions, "a.cue": sheetOf(["1.bin", "MODE2/2352"], ["2.bin", "MODE2/2352"]) });
    expect([placed(disc), disc.warnings]).toEqual([["1.1@0", "2.2@11406"], ["track-moved"]]);
  });

  const withZero = (mode: string, bin: Uint8Array) =>
    openFiles({
      "a.cue": `FILE "0.bin" BINARY\nTRACK 00 AUDIO\nINDEX 01 00:00:00${sheetOf(["1.bin", mode])}`,
      "0.bin": AUDIO,
      "1.bin": bin,
    });

  test("may begin with track 00, which is the pregap of track 1", async () => {
    const disc = await withZero("AUDIO", tone(5));
    expect([layout(disc), same(await raw(disc), concatBytes([AUDIO, tone(5)]))]).toEqual([[[10, 10, 5]], true]);
  });

  test("track 00 moves no data track from its address, and is then reported as lost", async () => {
    const disc = await withZero("MODE1/2352", rawSectors(DATA));
    expect([layout(disc), (await converted(disc, "b.cue")).losses]).toEqual([[[0, 0, 6]], ["track 00"]]);
  });
});

test.each([
  ["scrambled", scrambled(CDI)],
  ["scrambled and shifted", concatBytes([noise(1, 1, 28), scrambled(CDI)])],
  ["as ECM", buildEcm(CDI)],
])("a bare CD-i track opens %s", async (_name, bytes) => {
  const disc = await openFiles({ "a.cdi": bytes });
  expect([disc.toc.discType, same(await raw(disc), CDI)]).toEqual(["cd-i", true]);
});

describe("data in the pregap of an audio track", () => {
  const pregapOf = (data: Uint8Array) => concatBytes([data, new Uint8Array(400 * 2352 - data.length)]);
  const ready = (data: Uint8Array) =>
    openFiles({
      "a.cue": 'FILE "a.bin" BINARY\nTRACK 01 AUDIO\nINDEX 00 00:00:00\nINDEX 01 00:05:25',
      "a.bin": concatBytes([pregapOf(data), AUDIO]),
    });
  const userData = () => buildCdiDisc({ files: { hello: "hello" } }).readData(lba(0), CDI_SECTORS);

  test.each([
    ["plain", CDI, { shift: 0, isScrambled: false }],
    ["scrambled", scrambled(CDI), { shift: 0, isScrambled: true }],
    ["late", concatBytes([new Uint8Array(150 * 2352 + 24), scrambled(CDI)]), { shift: 150 * 2352 + 24 }],
  ])("converts to ISO and stays as stored in a BIN: %s", async (_name, data, lie) => {
    const disc = await ready(data);
    expect(await readDiscInfo(disc)).toMatchObject({
      kind: "cd-i-ready",
      hiddenData: { start: 0, count: CDI_SECTORS, ...lie },
    });
    const iso = await converted(disc, "b.iso");
    expect([same(iso.bytes, await userData()), iso.losses]).toEqual([true, expect.arrayContaining(["audio track 1"])]);
    expect(same((await converted(disc, "b.cue")).bytes, concatBytes([pregapOf(data), AUDIO]))).toBe(true);
  });

  test("keeps its length when its last sectors are lost, and its start may be cut off", async () => {
    expect((await ready(cut(CDI, 0, CDI_SECTORS - 2))).hiddenData?.count).toBe(CDI_SECTORS);
    expect((await ready(CDI.subarray(24))).hiddenData).toMatchObject({ start: 1, count: CDI_SECTORS - 1, shift: -24 });
  });

  test.each([CDI, scrambled(CDI)])("is found in a track that has lost its pregap: %#", async (data) => {
    const disc = await openFiles({ "a.cue": sheetOf(["a.bin", "AUDIO"]), "a.bin": concatBytes([data, AUDIO]) });
    expect([disc.toc.tracks[0].type, disc.hiddenData?.count]).toEqual(["audio", CDI_SECTORS]);
  });

  test("is repaired where it lies", async () => {
    const disc = await ready(scrambled(CDI).fill(1, 5000, 5010));
    expect(same(cut((await converted(disc, "b.cue", { repair: true })).bytes, 0, CDI_SECTORS), scrambled(CDI))).toBe(
      true,
    );
  });

  test("is found in a drive by the same rule, and not in music", async () => {
    const plan = { type: "audio", sectors: 300, pregapData: pregapOf(scrambled(CDI)) } as const;
    await using disc = await new Drive(simulateDrive({ disc: buildDisc({ tracks: [plan] }) })).openDisc();
    const hidden = await hiddenDataOf(disc);
    expect(hidden && same(await raw(hidden.disc), CDI)).toBe(true);
    expect((await ready(tone(200))).hiddenData).toBeUndefined();
  });
});
