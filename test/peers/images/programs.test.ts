import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { concatBytes, swapBytePairs } from "../../../protocol/bytes.js";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { Random } from "../../../sim/random.js";
import { decodeFlacFrame } from "../../../src/codecs/flac.js";
import { convertDisc, openDiscFile } from "../../../src/disc/index.node.js";
import { kernels } from "../../codecs/support.js";
import { cut, noise, raw, same, wave } from "../../disc/images/support.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { fuzz } from "../../support/fuzz.js";
import { hasPrograms } from "../../support/peers.js";
import { variedSound } from "./content.js";

describe.runIf(hasPrograms("flac"))("sound that flac wrote", () => {
  const pcm = variedSound(600);
  function encode(settings: string, sound = pcm) {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "a.wav"), wave(sound));
    execFileSync("flac", ["-s", "--lax", ...settings.split(" "), "a.wav"], { cwd, stdio: "pipe" });
    return join(cwd, "a.flac");
  }

  test.each(["-0", "-5", "-8 -p", "-l 32 -b 16384 -r 8 -q 15", "-b 17", "-b 65535", "-b 2352 --no-seektable"])(
    "%s reads whole and in any order",
    async (settings) => {
      await using disc = await openDiscFile(encode(settings));
      expect(same(await raw(disc), pcm)).toBe(true);
      const random = new Random(1);
      const starts = Array.from({ length: 25 }, () => random.below(598));
      const parts = await Promise.all(starts.map((start) => raw(disc, start, 3)));
      expect(starts.filter((start, at) => !same(parts[at], cut(pcm, start, 3)))).toEqual([]);
    },
  );

  test("its AIFF reads the same", async () => {
    const path = encode("-0");
    execFileSync("flac", ["-s", "-d", "--force-aiff-format", path, "-o", `${path}.aiff`]);
    await using disc = await openDiscFile(`${path}.aiff`);
    expect(same(await raw(disc), pcm)).toBe(true);
  });

  test("mutated frames end in a result or a typed error", async () => {
    const file = readFileSync(encode("-8 --no-padding --no-seektable", cut(pcm, 0, 1)));
    const frame = file.subarray(file.indexOf(Buffer.of(0xff, 0xf8), 42));
    const decode = (input: Uint8Array) => decodeFlacFrame(kernels, input);
    expect(decode(frame).length).toBe(frame.length);
    expect(await fuzz([frame], decode)).toEqual([]);
  });
});

describe.runIf(hasPrograms("cdrdao", "toc2cue", "cd-info"))("sheets", () => {
  /** Index 1 and the end of each track, as cdrdao works them out. */
  function cdrdaoTracks(cwd: string, sheet: string) {
    const { stdout } = spawnSync("cdrdao", ["show-toc", sheet], { cwd, encoding: "utf8" });
    return [...stdout.matchAll(/START +\S+\( *(\d+)\).*?END\*? +\S+\( *(\d+)\)/gs)].map((match) =>
      match.slice(1).map(Number),
    );
  }
  const boundsOf = ({ toc }) => toc.tracks.map(({ start, sectors }) => [start, start + sectors]);

  test("a TOC sheet has the addresses that cdrdao gives it", async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "a.iso"), noise(310, 1, 2048));
    writeFileSync(join(cwd, "a.raw"), noise(900));
    const lines = [
      'CD_ROM\nTRACK MODE1\nDATAFILE "a.iso"\nZERO MODE1 0:2:0',
      'TRACK AUDIO\nPREGAP 0:2:0\nFILE "a.raw" 1000 200001\nINDEX 0:1:0',
      'TRACK AUDIO\nSILENCE 0:0:10\nFILE "a.raw" 0 0:0:20\nSTART\nFILE "a.raw" #2352 0:5:0',
      'TRACK AUDIO\nFILE "a.raw" 0:1:0 0:8:0\nSTART 0:1:7\n',
    ];
    writeFileSync(join(cwd, "a.toc"), lines.join("\n"));
    await using disc = await openDiscFile(join(cwd, "a.toc"));
    expect(boundsOf(disc)).toEqual(cdrdaoTracks(cwd, "a.toc"));
  });

  test("the cue sheet that toc2cue writes reads the same, given the byte order", async () => {
    const [cwd, pcm] = [scratchFolder(), noise(800)];
    writeFileSync(join(cwd, "a.bin"), swapBytePairs(pcm));
    writeFileSync(
      join(cwd, "a.toc"),
      'CD_DA\nTRACK AUDIO\nFILE "a.bin" 0 0:5:0\nTRACK AUDIO\nFILE "a.bin" 0:5:0\nSTART 0:1:0\n',
    );
    execFileSync("toc2cue", ["a.toc", "b.cue"], { cwd, stdio: "pipe" });
    await using toc = await openDiscFile(join(cwd, "a.toc"));
    await using cue = await openDiscFile(join(cwd, "b.cue"), { audioByteOrder: "big" });
    expect(cue.toc).toEqual(toc.toc);
    expect(same(concatBytes([await raw(toc), await raw(cue)]), concatBytes([pcm, pcm]))).toBe(true);
  });

  test("cdrdao and cd-info read a sheet of ours as we meant it", async () => {
    const cwd = scratchFolder();
    const disc = buildDisc({
      mcn: "1234567890123",
      tracks: [
        { type: "mode1", sectors: 400 },
        { type: "audio", sectors: 350, pregap: 150, flags: { copyPermitted: true }, isrc: "USABC2600001" },
        { type: "audio", sectors: 320, pregap: 33 },
      ],
      text: [
        {
          language: 9,
          encoding: "latin1",
          disc: { title: "Whole" },
          tracks: { 1: { title: "A" }, 2: { title: "B" }, 3: { title: "C" } },
        },
      ],
    });
    await convertDisc(disc, join(cwd, "a.cue"), { fillGaps: true });
    expect(cdrdaoTracks(cwd, "a.cue")).toEqual(boundsOf(disc));
    const report = execFileSync("cd-info", ["--no-cddb", "--no-device-info", "--cue-file", "a.cue"], {
      cwd,
      encoding: "utf8",
    });
    expect(report).toMatch(
      /000000 data.*000550 audio +false +yes.*000933 audio.*001253 leadout.*1234567890123.*Whole/s,
    );
  });
});

test.runIf(hasPrograms("genisoimage", "cd-info"))("an ISO comes back byte for byte by way of BIN/CUE", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "noise.dat"), noise(500));
  execFileSync("genisoimage", ["-quiet", "-o", "a.iso", "noise.dat"], { cwd });
  await discwire(["disc", "convert", "a.iso", "b.cue"], { cwd });
  await discwire(["disc", "convert", "b.bin", "c.iso"], { cwd });
  expect(same(readFileSync(join(cwd, "c.iso")), readFileSync(join(cwd, "a.iso")))).toBe(true);
  expect(
    execFileSync("cd-info", ["--no-cddb", "--iso9660", "--cue-file", "b.cue"], { cwd, encoding: "utf8" }),
  ).toContain("noise.dat");
});
