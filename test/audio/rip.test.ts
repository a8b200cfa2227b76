import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { accurateRipEntriesOf } from "../../sim/services/checksums.js";
import { ripDisc } from "../../src/audio/rip/rip.node.js";
import { openDiscFile } from "../../src/disc/images/open.node.js";
import { buildSector } from "../../src/disc/sector.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/files.js";
import { audioDisc, inDrive, music, readAll } from "./support.js";

const audio = (sectors, more = {}) => ({ type: "audio", data: music(sectors, sectors), ...more });
const RICH = buildDisc({
  mcn: "0123456789012",
  tracks: [
    audio(310, { pregapData: music(40), isrc: "USABC2600001" }),
    audio(320, { pregapData: music(30), indexes: [100], flags: { preEmphasis: true } }),
  ],
  text: [
    {
      language: 9,
      encoding: "latin1",
      disc: { title: "Songs", performer: "Band" },
      tracks: { 1: { title: "Eins" }, 2: { title: "Zwei" } },
    },
  ],
});
const PLAIN = audioDisc(music(400), music(410, 2));

test.each([
  [{ format: "wav" }, ["00 - Hidden track.wav", "01 - Eins.wav", "02 - Zwei.wav"]],
  [{ format: "flac", single: true }, ["Band - Songs.flac"]],
  [{ format: "raw-be", name: "{artist}{number}" }, ["Band00.raw", "Band01.raw", "Band02.raw"]],
])("the sheet of a rip with %j opens as the same disc", async (options, names) => {
  const folder = scratchFolder();
  const { loaded } = await inDrive(RICH, { emphasisOnlyInSubcode: true }, { scan: true });
  const { ok, cue } = await ripDisc(loaded, folder, options);
  expect([ok, readdirSync(folder).sort()]).toEqual([true, [...names, "Band - Songs.cue", "Band - Songs.log"].sort()]);
  await using copy = await openDiscFile(join(folder, cue));
  expect(copy.toc).toEqual(RICH.toc);
  expect((await readAll(copy)).audio.equals((await readAll(RICH)).audio)).toBe(true);
});

test.each([
  ["silence before track 1", [audio(20, { pregap: 32 })], [[1, 20]]],
  [
    "data before track 1",
    [
      audio(20, {
        pregapData: Buffer.concat(
          Array.from({ length: 30 }, (_, at) => buildSector("form1", at, new Uint8Array(2048))),
        ),
      }),
    ],
    [[1, 20]],
  ],
  ["a second session", [audio(20), { type: "mode2", sectors: 20, session: 2 }], [[1, 20]]],
  [
    "data between tracks",
    [audio(20), { type: "mode1", sectors: 20, pregap: 225 }, audio(30, { pregap: 150 })],
    [
      [1, 20],
      [3, 30],
    ],
  ],
])("%s is left out", async (_name, tracks, expected) => {
  const folder = scratchFolder();
  const result = await ripDisc((await inDrive(buildDisc({ tracks }), {}, { scan: true })).loaded, folder);
  expect(result.tracks.map(({ number, sectors }) => [number, sectors])).toEqual(expected);
  expect([result.ok, readdirSync(folder).length]).toEqual([true, expected.length + 2]);
  const hasData = tracks.some(({ type }) => type !== "audio");
  expect(result.warnings.some(({ code }) => code === "data-left-out")).toBe(hasData);
  await using copy = await openDiscFile(join(folder, result.cue));
  expect(copy.toc.tracks.map(({ sectors }) => sectors)).toEqual(expected.map(([, sectors]) => sectors));
});

test("where tracks are left out, the sheet counts on and each title stays with its audio", async () => {
  const folder = scratchFolder();
  const disc = buildDisc({ tracks: [audio(20), { type: "mode1", sectors: 20 }, audio(30), audio(40)] });
  const album = {
    source: "user",
    tracks: Object.fromEntries([1, 2, 3, 4].map((number) => [number, { title: `T${number}` }])),
  };
  const { cue } = await ripDisc(disc, folder, { album });
  await using copy = await openDiscFile(join(folder, cue));
  expect((await copy.readText())[0].tracks).toMatchObject({
    1: { title: "T1" },
    2: { title: "T3" },
    3: { title: "T4" },
  });
  expect(readFileSync(join(folder, cue), "utf8")).toContain('REM DISC_TRACKS "1 3 4"');
});

test("an audio track that a drive's table of contents calls data is ripped, with a word", async () => {
  const { loaded } = await inDrive(buildDisc({ tracks: [audio(40), audio(30)] }), { listedAsData: [2] });
  const { ok, tracks, warnings } = await ripDisc(loaded, scratchFolder());
  expect([ok, Number.parseInt(tracks[1].crc32, 16)]).toEqual([true, crc32(music(30, 30))]);
  expect(warnings.map(({ code }) => code)).toContain("audio-listed-as-data");
});

test("an audio track that a sheet calls data is ripped, with a word", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "in.bin"), Buffer.concat([music(40), music(30, 2)]));
  const sheet = 'FILE "in.bin" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 MODE1/2352\nINDEX 01 00:00:40\n';
  writeFileSync(join(folder, "in.cue"), sheet);
  await using disc = await openDiscFile(join(folder, "in.cue"));
  const { tracks, warnings } = await ripDisc(disc, folder);
  expect(Number.parseInt(tracks[1].crc32, 16)).toBe(crc32(music(30, 2)));
  expect(warnings.map(({ code }) => code)).toEqual(["audio-listed-as-data"]);
});

test.each([{}, { single: true }])(
  "a pregap that the drive cannot read is left out, with a word: %j",
  async (options) => {
    const folder = scratchFolder();
    const disc = buildDisc({ tracks: [audio(50, { pregap: 33 })] });
    const { loaded } = await inDrive(disc, { hardErrors: [{ start: 0, count: 33 }] });
    const { ok, tracks, warnings } = await ripDisc(loaded, folder, { ...options, format: "raw", retries: 1 });
    expect([ok, tracks.length, warnings.map(({ code }) => code)]).toEqual([true, 1, ["hidden-unreadable"]]);
    expect(readFileSync(join(folder, tracks[0].file)).equals(music(50, 50))).toBe(true);
  },
);

test("a hidden track with an unreadable place is written, and in doubt", async () => {
  const disc = buildDisc({ tracks: [audio(50, { pregapData: music(33) })] });
  const { loaded } = await inDrive(disc, { hardErrors: [{ start: 20, count: 2 }] });
  expect((await ripDisc(loaded, scratchFolder(), { retries: 1 })).tracks[0]).toMatchObject({
    number: 0,
    status: "unconfirmed",
  });
});

test("a matching checksum saves the second pass; a track that misses is read securely", async () => {
  const checksums = await accurateRipEntriesOf(PLAIN, { version: "v1" });
  for (const [scratches, most] of [
    [[], 900],
    [[{ start: 500, count: 20 }], 1500],
  ]) {
    const { loaded, simulated } = await inDrive(PLAIN, { scratches, c2: "absent" });
    const { tracks } = await ripDisc(loaded, scratchFolder(), { checksums });
    expect(tracks.map(({ status }) => status)).toEqual(["accurate", "accurate"]);
    expect(Number.parseInt(tracks[1].crc32, 16)).toBe(crc32(music(410, 2)));
    expect(simulated.statistics.sectorsRead).toBeLessThan(most);
  }
});

test("the edges that AccurateRip does not cover are still confirmed", async () => {
  const { loaded } = await inDrive(PLAIN, { scratches: [{ start: 0, count: 4, probability: 1 }], c2: "absent" });
  const { tracks } = await ripDisc(loaded, scratchFolder(), { checksums: await accurateRipEntriesOf(PLAIN) });
  expect(Number.parseInt(tracks[0].crc32, 16)).toBe(crc32(music(400)));
});

test("nothing is kept if the image's own checksum fails", async () => {
  const [folder, disc] = [scratchFolder(), audioDisc(music(5))];
  disc.confirmReads = () => Promise.reject(new Error("damaged"));
  await expect(ripDisc(disc, folder)).rejects.toThrow("damaged");
  expect(readdirSync(folder)).toEqual([]);
});

test("titles stay inside the folder and on their own line of the sheet", async () => {
  const folder = scratchFolder();
  const title = '../x"\nFILE "y" WAVE';
  const album = { source: "user", title, tracks: { 1: { title }, 2: { title } } };
  const { cue, log } = await ripDisc(PLAIN, join(folder, "out"), { album, name: "{title}" });
  expect([readdirSync(folder), readdirSync(join(folder, "out")).length]).toEqual([["out"], 4]);
  expect(readFileSync(join(folder, "out", cue), "utf8").match(/^FILE/gm)).toHaveLength(2);
  expect(readFileSync(join(folder, "out", log), "utf8")).not.toMatch(/^FILE/m);
});

test("a file in the way is refused before any audio is read, and an abort leaves no part", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "track02.wav"), "mine");
  const { loaded, simulated } = await inDrive(PLAIN);
  const before = simulated.statistics.sectorsRead;
  expect((await failureOf(ripDisc(loaded, folder))).code).toBe("file-exists");
  expect(simulated.statistics.sectorsRead).toBe(before);
  const stop = new AbortController();
  const options = { force: true, signal: stop.signal, onProgress: () => stop.abort("enough") };
  await expect(ripDisc(PLAIN, folder, options)).rejects.toBe("enough");
  expect(readdirSync(folder)).toEqual(["track02.wav"]);
});
