import { createHash } from "node:crypto";
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildDisc, serveLookups } from "../../sim/testing/index.node.js";
import { Converter } from "../../src/audio/processing/reduce.js";
import { Settings } from "../../src/cli/cdda2wav/settings.js";
import { splitWords } from "../../src/cli/cdda2wav/words.js";
import { type Disc, decodeCdText, lba } from "../../src/index.js";
import { convertDisc, openDiscFile } from "../../src/index.node.js";
import { titledDisc } from "../support/cdda2wav-disc.js";
import { discwire } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";
import { expectSameBytes } from "../support/player.js";

async function bench(disc: Disc = titledDisc) {
  const [cwd, image] = [scratchFolder(), join(scratchFolder(), "a.cue")];
  await convertDisc(disc, image);
  const run = (line: string, { env = {}, stdin = "" } = {}) =>
    discwire(["cdda2wav", ...line.split(" ")], { cwd, stdin, env: { CDDA_DEVICE: image, ...env } });
  return {
    cwd,
    image,
    run,
    files: () => readdirSync(cwd).sort(),
    file: (name: string) => readFileSync(join(cwd, name)),
  };
}
const sectors = (start: number, count: number) => titledDisc.readRaw(lba(start), count);

/** Every option of the manual of cdda2wav 3.02, in each of its spellings. */
test.each([
  "-help|-h",
  "-version",
  "-divider 2|-a 2|-a2",
  "-bulk|-B|-alltracks",
  "-bits-per-sample 8|-b 8",
  "-channels s|-c s",
  "-cdrom-endianess big|-C big",
  "-cuefile",
  "-deemphasize|-T",
  "-cddb 0|-L 0|cddb=0",
  "cddbp-server=a|-cddbp-server a",
  "cddbp-port=1",
  "-duration 1|-d 1|-d1",
  "-output-endianess big|-E big",
  "-find-extremes|-F",
  "-find-mono|-G",
  "-gui|-g",
  "-no-infofile|-H",
  "-index 2|-i 2",
  "-info-only|-J",
  "-md5|-M",
  "-mono|-m",
  "-no-hidden-track",
  "-no-write|-N",
  "-no-textdefaults",
  "-no-textfile",
  "-offset 1|-o 1",
  "-output-format au|-O au|-Oau",
  "-playback-realtime 50|-p 50",
  "-set-overlap 0|-P 0",
  "-paranoia",
  "-paraopts=proof|paraopts=proof",
  "-quiet|-q",
  "-rate 8000|-r 8000",
  "-dump-rates|-R",
  "-speed 4|-S 4|speed=4",
  "-stereo|-s",
  "-start-sector 1",
  "-track 1+2|-t 1+2|--track=1+2",
  "-verbose-level all|-v all|-vall",
  "-wait|-w",
  "-max|-x",
  "-device a|-D a|dev=a",
  "debug=1|debug-scsi=1",
  "kdebug=1|kdebug-scsi=1|kd=1",
  "-scanbus",
  "scgopts=ignore-resid",
  "ts=32k",
  "-verbose-scsi|-V",
  "-silent-scsi|-Q",
  "-auxdevice a|-A a",
  "-interface generic_scsi|-I generic_scsi",
  "-interactive",
  "out-fd=1",
  "audio-fd=3",
  "-no-fork",
  "-echo|-e",
  "sound-device=a",
  "-sectors-per-request 8|-n 8",
  "-buffers-in-ring 2|-l 2",
])("%s", (spellings) => {
  const [, name, value = ""] = /^-?([\w-]+)[ =]?([^|]*)/.exec(spellings)!;
  for (const spelling of spellings.split("|"))
    expect(splitWords(spelling.split(" "))).toEqual({ options: [[name, value]], files: [] });
});

test("lists, and options that change each other", () => {
  const settings = (line: string) => new Settings(line.split(" "));
  expect([...settings("-vall,!indices,!mcn").verbosity]).toEqual([
    "toc",
    "summary",
    "trackid",
    "sectors",
    "titles",
    "audio-tracks",
  ]);
  expect([...settings("-vnot,toc,summary,indices,catalog,isrc,sectors").verbosity]).toEqual(["titles", "audio-tracks"]);
  expect(settings("-m -b 8 -x -r 29000").conversion).toEqual({ divider: 1.5, bits: 16, channels: "stereo" });
  expect(settings("paraopts=proof,retries=5,minoverlap=0.5").reading).toMatchObject({
    verify: true,
    retries: 5,
    cacheSectors: 600,
  });
  expect([settings("-P 0").reading.verify, settings("-P 0 -paranoia").reading.verify]).toEqual([false, true]);
});

test("a divider of 1.5 takes means across chunks", () => {
  const converter = new Converter({ divider: 1.5, bits: 16, channels: "mono" });
  const parts = [Int16Array.of(0, 0), Int16Array.of(300, 300, 600, 600)].map((part) => [
    ...new Int16Array(converter.convert(part).buffer),
  ]);
  expect(parts).toEqual([[], [100, 500]]);
});

test("the manual's recommended line writes every track and its side files, with the chosen titles", async () => {
  const albums = ["First", "Second"].map((title) => ({
    title,
    artist: "Band",
    tracks: { 1: { title: `${title} <1>` }, 2: { title: "b" }, 3: { title: "c" } },
  }));
  await using servers = await serveLookups({ discs: [{ toc: titledDisc.toc, albums }] });
  const { image, run, files, file } = await bench();
  const env = {
    CDDBP_SERVER: "127.0.0.1",
    CDDBP_PORT: new URL(servers.cddbp).port,
    DISCWIRE_CONTACT: "tester@example.org",
  };
  const { status, stderr } = await run(`dev=sim:${image} -vall cddb=0 speed=4 -paranoia paraopts=proof -B -M`, {
    env,
    stdin: "1\n",
  });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/Album title: 'Second'.*0 rderr, 0 skip/s)]);
  expect(files()).toEqual([
    "audio.cddb",
    "audio.cdindex",
    "audio.cdtext",
    ...[1, 2, 3].flatMap((track) => [`audio_0${track}.inf`, `audio_0${track}.wav`]),
  ]);
  const audio = await sectors(550, 450);
  expectSameBytes(file("audio_02.wav").subarray(44), audio);
  expect(`${file("audio_02.inf")}`).toMatch(
    new RegExp(`Pre-emphasis=\tyes.*Index=\t\t0 200\n.*${createHash("md5").update(audio).digest("hex")}`, "s"),
  );
  expect(`${file("audio_01.inf")}`).toContain("Index0=\t\t400");
  expect(`${file("audio.cdindex")}`).toContain("Second &#60;1&#62;");
  expect(decodeCdText(file("audio.cdtext"))[0].disc.title).toBe("Album");
  await servers.close();
  expect(await run("-L 1 -J -H", { env })).toMatchObject({ status: 0, stderr: expect.stringContaining("Warning") });
});

test("-t all -cuefile gives an image that opens as the disc", async () => {
  const { cwd, run } = await bench();
  await run("-t all -cuefile -H whole");
  await using copy = await openDiscFile(join(cwd, "whole.cue"));
  expect(copy.toc).toEqual(titledDisc.toc);
  expectSameBytes(await copy.readRaw(lba(0), 1310), await sectors(0, 1310));
});

test.each([
  ["-B -H a b c", ["a.wav", "b.wav", "c.wav"]],
  ["-B -H -t 2+max -O sun x.au", ["x_02.au", "x_03.au"]],
  ["-J -no-textfile", ["audio.cddb", "audio.cdindex", "audio_01.inf", "audio_02.inf", "audio_03.inf"]],
  ["-N", []],
])("%s writes %j", async (line, names) => {
  const { run, files } = await bench();
  expect([(await run(line)).status, files()]).toEqual([0, names]);
});

test("a hidden track is track 0, and -w drops the silence before a signal", async () => {
  const data = new Uint8Array(300 * 2352).fill(1, 4002);
  const { run, files, file } = await bench(buildDisc({ tracks: [{ type: "audio", data, pregapData: data }] }));
  await run("-B -H -w");
  await run("-B -H -no-hidden-track other.wav");
  expect([files(), file("audio_01.wav").length]).toEqual([
    ["audio_00.wav", "audio_01.wav", "other.wav"],
    44 + data.length - 4000,
  ]);
});

test("pipes, descriptors and interactive mode", async () => {
  const { cwd, run, file } = await bench();
  expectSameBytes((await run("-q -H -start-sector 990 -d 20f -O raw -E little -")).bytes, await sectors(990, 20));
  const descriptor = openSync(join(cwd, "piped"), "w");
  expect((await run(`-H -d 1f audio-fd=${descriptor} out-fd=1 -`)).stdout).toContain("Table of Contents");
  closeSync(descriptor);
  expect(file("piped").length).toBe(44 + 2352);
  const { bytes, stderr } = await run("-q -H -interactive -O raw -E little -", {
    stdin: "what\nread tracks 9\nread tracks 3\n",
  });
  expect(stderr).toBe("400 Bad Request\n404 Not found\n200 OK\n");
  expectSameBytes(bytes, await sectors(1000, 310));
});

test.skipIf(process.platform === "win32")("-e hands the system's player a WAV stream at the wanted pitch", async () => {
  const { cwd, run, file } = await bench();
  mkdirSync(join(cwd, "bin"));
  writeFileSync(
    join(cwd, "bin/play"),
    `#!/bin/sh\necho "$AUDIODEV" > "${cwd}/device"\nexec /bin/cat > "${cwd}/heard"\n`,
    { mode: 0o755 },
  );
  expect((await run("-q -e -t2 -d1 -N -p 50 sound-device=a;b", { env: { PATH: join(cwd, "bin") } })).status).toBe(0);
  expect([`${file("device")}`, file("heard").readUInt32LE(24)]).toEqual(["a;b\n", 22050]);
  expectSameBytes(file("heard").subarray(44), await sectors(550, 75));
  expect((await run("-e -N", { env: { PATH: cwd } })).status).toBe(5);
});

test.each([
  ["-nonsense", 1],
  ["-t 9", 1],
  ["-b 24", 1],
  ["-cuefile", 1],
  ["-t 1 -start-sector 5", 1],
  ["-i 5", 1],
  ["no/such/folder/x", 4],
  ["dev=missing.cue", 12],
])("%s exits with %i and writes nothing", async (line, status) => {
  const { run, files } = await bench();
  expect([(await run(line)).status, files()]).toEqual([status, []]);
});
