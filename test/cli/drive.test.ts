import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Random } from "../../sim/random.js";
import { formatCueSheet } from "../../src/disc/images/cue/write.js";
import { mixedDisc } from "../mmc/fixtures.js";
import { discwire } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";

const DRIVE = "sim:disc.cue";

/** Runs commands beside an image. The default drive is the simulated one, so no real device is ever looked for. */
async function besideImage() {
  const cwd = scratchFolder();
  const { toc } = mixedDisc();
  const bin = await mixedDisc().readRaw(0, toc.leadOut);
  writeFileSync(join(cwd, "disc.bin"), bin);
  writeFileSync(
    join(cwd, "disc.cue"),
    formatCueSheet(toc, { files: [{ name: "disc.bin", start: 0, sectors: toc.leadOut }] }),
  );
  return { cwd, bin, run: (...args) => discwire(args, { cwd, env: { DISCWIRE_DRIVE: DRIVE } }) };
}

test("list shows what each drive holds, and why one cannot be asked", async () => {
  const { run } = await besideImage();
  const { stdout, stderr, status } = await run("drive", "list", DRIVE, "disc.bin");
  expect(stdout).toMatch(/sim:disc.cue +DISCWIRE SIMULATED CD 1.0 +audio, data, mixed\ndisc.bin +not-a-drive/);
  expect([stderr, status]).toEqual([expect.stringContaining("is not a CD drive"), 1]);
  expect((await run("drive", "list", DRIVE, "--json", "--holding", "cd-i")).json()).toEqual({ drives: [] });
});

test("info describes the default drive and its disc", async () => {
  const { run } = await besideImage();
  expect((await run("drive", "info")).stdout).toMatch(/Interface +ATAPI.*Top speed +16x.*Sectors +1185/s);
  expect((await run("drive", "info", "--json")).json()).toMatchObject({
    name: DRIVE,
    state: "ready",
    capabilities: { mmcLevel: 3 },
    disc: { information: { status: "complete" } },
  });
});

test.each(["eject", "close", "lock", "unlock"])("%s succeeds in silence", async (verb) => {
  expect(await (await besideImage()).run("drive", verb, DRIVE)).toMatchObject({ status: 0, stdout: "", stderr: "" });
});

test.each([
  [[], 2822],
  [["4x"], 706],
  [[DRIVE, "8"], 1411],
  [["max", DRIVE], 2822],
])("speed %j ends at %i kB/s", async (args, speed) => {
  expect((await (await besideImage()).run("drive", "speed", ...args, "--json")).json().currentReadSpeed).toBe(speed);
});

test("play starts a track, and with --wait stops where the audio ends", async () => {
  const { run } = await besideImage();
  expect((await run("drive", "play", "--track", "3", "--volume", "100")).stdout).toBe(
    "Playing track 3, index 1, at 0:00.\n",
  );
  expect((await run("drive", "play", "--wait", "--json")).json()).toMatchObject({ state: "completed", track: 1 });
});

test("raw shows data, saves it, sends it and explains sense", async () => {
  const { run, cwd, bin } = await besideImage();
  expect((await run("drive", "raw", DRIVE, "12 00 00 00 24 00", "--read", "36")).stdout).toContain("DISCWIRE");
  await run("drive", "raw", DRIVE, "be00", "00000007", "000001", "0x10", "0", "0", "--read", "4000", "--out", "sector");
  expect(readFileSync(join(cwd, "sector")).equals(bin.subarray(7 * 2352, 8 * 2352))).toBe(true);
  writeFileSync(join(cwd, "list"), Uint8Array.of(0, 0, 0, 8, 0, 0, 0, 0, 0, 0, 9, 0x30));
  expect((await run("drive", "raw", DRIVE, "151000000c00", "--send", "list")).status).toBe(0);
  const refused = await run("drive", "raw", DRIVE, "e7 48 49 54 01 00 00", "--json");
  expect([refused.status, refused.json().sense.code]).toEqual([1, "command-unsupported"]);
});

test.each([
  [["drive", "speed", "0"], 2, /whole number from 1/],
  [["drive", "raw", DRIVE, "12 0g"], 2, /0g is not/],
  [["drive", "raw", DRIVE, "00".repeat(17)], 2, /1 to 16 bytes/],
  [["drive", "play", "--track", "2"], 1, /no audio track 2/],
  [["drive", "play", "--to", "3"], 2, /not one stretch/],
  [["drive", "play", "--stop", "--pause"], 2, /cannot be used with/],
  [["drive", "info", "sim:"], 2, /needs an image/],
  [["drive", "info", "absent"], 1, /drive/],
  [["disc", "dump", DRIVE, "out.iso"], 2, /must end in .cue/],
  [["disc", "dump", DRIVE, "disc.cue", "--force"], 1, /files that this job reads/],
])("%j fails with %i", async (args, status, message) => {
  expect(await (await besideImage()).run(...args)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

test("disc info finds the same tracks through a drive as in the image", async () => {
  const { run } = await besideImage();
  expect((await run("disc", "info", DRIVE, "--json")).json().tracks).toEqual(
    (await run("disc", "info", "disc.cue", "--json")).json().tracks,
  );
});

test("dump exits 1 while a sector is bad, and 0 once a later run has mended it", async () => {
  const { run, cwd, bin } = await besideImage();
  const damaged = bin.slice();
  damaged.set(new Random(1).bytes(1500), 600 * 2352 + 100);
  writeFileSync(join(cwd, "disc.bin"), damaged);
  expect(await run("disc", "dump", DRIVE, "out.cue", "--retries", "1", "--speed", "4")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/1 sector stayed bad.*600 +1 +damaged/s),
  });
  writeFileSync(join(cwd, "disc.bin"), bin);
  const again = await run("disc", "dump", DRIVE, "out.cue", "--json");
  expect([again.status, again.json()]).toMatchObject([0, { reread: 1, bad: [] }]);
  expect(readFileSync(join(cwd, "out.bin")).equals(bin)).toBe(true);
});
