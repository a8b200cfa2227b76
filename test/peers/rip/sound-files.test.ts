import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Random } from "../../../sim/random.js";
import { accurateRipChecksums } from "../../../src/audio/accuraterip/checksum.js";
import { createSoundFile } from "../../../src/audio/files/writer.node.js";
import { music } from "../../audio/support.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms, hasSamples, samplePath } from "../../support/peers.js";

const run = (program, ...args) => execFileSync(program, args, { maxBuffer: 2 ** 26, stdio: "pipe" });

async function write(data, options) {
  const path = join(scratchFolder(), `sound.${options.format}`);
  await using writer = await createSoundFile(path, options);
  for (let at = 0; at < data.length; at += 60_000) await writer.write(data.subarray(at, at + 60_000));
  await writer.finish();
  return path;
}

describe.runIf(hasPrograms("sox", "flac", "metaflac"))("sound files", () => {
  const shapes = [
    { sampleRate: 44_100, bits: 16, channels: 2 },
    { sampleRate: 11_025, bits: 8, channels: 1 },
    { sampleRate: 48_000, bits: 24, channels: 2 },
    { sampleRate: 7350, bits: 16, channels: 1 },
  ];
  test.each(["wav", "aiff", "aifc", "au", "flac"].flatMap((format) => shapes.map((pcm) => [format, pcm])))(
    "sox reads back %s %j",
    async (format, pcm) => {
      const data = new Random(1).bytes((30_001 * pcm.channels * pcm.bits) / 8);
      const path = await write(data, { format, pcm });
      const facts = ["-r", "-b", "-c", "-s"].map((fact) => Number(run("sox", "--i", fact, path)));
      expect(facts).toEqual([pcm.sampleRate, pcm.bits, pcm.channels, 30_001]);
      expect(run("sox", "-D", path, "-t", "raw", "-e", "signed", "-L", "-").equals(data)).toBe(true);
      if (format === "flac") run("flac", "-t", "-w", path);
    },
  );

  test("FLAC has the right MD5, tags and seek table", async () => {
    const data = music(2000);
    const tags = { TITLE: "Ünï = 音楽", TRACKNUMBER: 3, EMPTY: undefined };
    const path = await write(data, { format: "flac", samples: 2000 * 588, tags });
    run("flac", "-t", "-w", path);
    expect(String(run("metaflac", "--show-md5sum", path)).trim()).toBe(createHash("md5").update(data).digest("hex"));
    expect(String(run("metaflac", "--no-utf8-convert", "--export-tags-to=-", path))).toBe(
      "TITLE=Ünï = 音楽\nTRACKNUMBER=3\n",
    );
    expect(String(run("metaflac", "--list", path)).match(/sample_number=/g)).toHaveLength(3);
    const tail = run("flac", "-dc", "--skip=1000000", "--force-raw-format", "--endian=little", "--sign=signed", path);
    expect(tail.equals(data.subarray(4_000_000))).toBe(true);
    expect(readFileSync(path).length).toBeLessThan(data.length * 0.6);
  });
});

test.runIf(hasSamples())("AccurateRip checksums of the sample disc", () => {
  const audio = readFileSync(samplePath("discs", "cdda.bin"));
  expect(accurateRipChecksums(audio, { first: true, last: true })).toEqual({ v1: 0x2ed9af4e, v2: 0x3c6eb129 });
  expect(accurateRipChecksums(audio)).toEqual({ v1: 0xb009b770, v2: 0xbdc0400c });
});
