import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { simulateDrive } from "../../../sim/drive/drive.js";
import { convertDisc } from "../../../src/index.node.js";
import { titledDisc } from "../../support/cdda2wav-disc.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { expectSameBytes } from "../../support/player.js";
import { DEVICE, runOnDrive } from "../drive/sg-io.js";

async function ours(line: string) {
  const [cwd, image] = [scratchFolder(), join(scratchFolder(), "a.cue")];
  await convertDisc(titledDisc, image);
  const result = await discwire(["cdda2wav", `dev=sim:${image}`, ...line.split(" ")], { cwd });
  expect(result.status, result.stderr).toBe(0);
  return { cwd, ...result };
}

/** icedax, Debian's fork of cdda2wav, on the same simulated drive. */
async function theirs(line: string) {
  const cwd = scratchFolder();
  return {
    cwd,
    ...(await runOnDrive(simulateDrive({ disc: titledDisc }), "icedax", ["-D", DEVICE, ...line.split(" ")], { cwd })),
  };
}

const soundFiles = (folder: string) => readdirSync(folder).filter((name) => /\.(wav|cdr|raw|au|aiff|aifc)$/.test(name));
const decoded = (...args: string[]) => {
  const bytes = execFileSync("sox", ["-D", ...args.slice(0, 1), "-t", "s16", "-", ...args.slice(1)], {
    maxBuffer: 1 << 26,
    stdio: "pipe",
  });
  return new Int16Array(new Uint8Array(bytes).buffer);
};
const largestDifference = (left: Int16Array, right: Int16Array) =>
  left.reduce((most, sample, at) => Math.max(most, Math.abs(sample - right[at])), 0);

describe.runIf(hasPrograms("icedax", "sox", "gcc"))("beside icedax", () => {
  test.each([
    "-x",
    "-B",
    "-B -t 2",
    "-B -t 2+3 name",
    "-B -d 9",
    "-t 1+2 one.wav",
    "-t2 -d 100f",
    "-t 1 -d 10",
    "-t 2 -o 75 -d 1",
    "-t 2 -i 2 -d 1",
    "-t 3 -O cdr",
    "-t 3 -O cdr -E little",
    "-t 3 -C big",
    "-t 3 -c s",
    "-t 3 -paranoia",
  ])("%s gives the same files, byte for byte", async (line) => {
    const [one, other] = [await ours(line), await theirs(line)];
    expect(soundFiles(one.cwd)).toEqual(soundFiles(other.cwd));
    for (const name of soundFiles(one.cwd))
      expectSameBytes(readFileSync(join(one.cwd, name)), readFileSync(join(other.cwd, name)));
  });

  test.each([
    ["-O au", 0],
    ["-m", 1],
    ["-b 8", 256],
  ])("%s gives the same samples, to within %i", async (options, margin) => {
    const [one, other] = await Promise.all(
      [ours, theirs].map(async (run) => {
        const { cwd } = await run(`-t 3 ${options}`);
        return decoded(join(cwd, soundFiles(cwd)[0]));
      }),
    );
    expect([one.length, largestDifference(one, other) <= margin]).toEqual([other.length, true]);
  });

  test.each([
    "-J -vtoc,summary,sectors",
    "-J -g -vtoc,titles",
    "-J -g -vtoc,sectors",
    "-J -g -vtoc,summary",
    "-J -g -vtoc,summary,sectors,titles",
    "-t 3 -N -F -G -vdisable",
  ])("%s prints the lines that front ends parse", async (line) => {
    const parsed = (text: string) =>
      text
        .split(/[\r\n]/)
        .filter((row) => /^(AUDIO| +\d+[-.]|Table|CD|Tracks|T\d\d:|Leadout|Album|Right|Left|Audio)/.test(row));
    const expected = parsed((await theirs(line)).stderr);
    expect([expected.length > 2, parsed((await ours(line)).stderr)]).toEqual([true, expected]);
  });

  test("the .inf and .cddb files have the same fields", async () => {
    const [one, other] = [await ours("-B -vall"), await theirs("-B -vall")];
    // icedax takes flags and indexes from the neighbouring track's subcode, so those are left out.
    const fields = (path: string) =>
      readFileSync(path, "utf8")
        .split("\n")
        .filter((row) => !/^(#|Index|Pre-|Copy_)/.test(row))
        .map((row) => row.trim());
    for (const name of ["audio_01.inf", "audio_02.inf", "audio_03.inf", "audio.cddb"])
      expect(fields(join(one.cwd, name))).toEqual(fields(join(other.cwd, name)));
  });

  // SoX does not get the disc's samples out of icedax's own files of these kinds.
  test.each([
    ["-O aiff", 0],
    ["-O aifc", 0],
    ["-b 12", 15],
  ])("SoX reads the disc's samples from %s, to within %i", async (options, margin) => {
    const { cwd } = await ours(`-t 3 ${options}`);
    const onDisc = new Int16Array((await titledDisc.readRaw(titledDisc.toc.tracks[2].start, 310)).buffer);
    expect(largestDifference(onDisc, decoded(join(cwd, soundFiles(cwd)[0])))).toBe(margin);
  });

  test("de-emphasis equals SoX's", async () => {
    const [plain, flat] = [await ours("-t 2"), await ours("-t 2 -T")];
    expect(
      largestDifference(decoded(join(flat.cwd, "audio.wav")), decoded(join(plain.cwd, "audio.wav"), "deemph")),
    ).toBeLessThanOrEqual(1);
  });
});
