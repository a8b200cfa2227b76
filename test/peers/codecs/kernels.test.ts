import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { concatBytes, littleEndian } from "../../../protocol/bytes.js";
import { createSoundFile } from "../../../src/audio/files/writer.node.js";
import { decodeLzma, encodeLzma, patchwork, WAVE_KINDS, waveOf } from "../../codecs/support.js";
import { same } from "../../disc/images/support.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { programData } from "../images/content.js";

test.runIf(hasPrograms("clang-14", "wasm-ld-14"))("the committed kernels are what their sources build", () => {
  const { status, stderr } = spawnSync("npm", ["run", "--silent", "kernels", "--", "--check"], { encoding: "utf8" });
  expect(status, stderr).toBe(0);
});

describe.runIf(hasPrograms("xz"))("liblzma", () => {
  const samples = [
    Uint8Array.of(7),
    new Uint8Array(32768),
    programData(16),
    ...[1, 2, 3, 4].map((seed) => patchwork(seed, 18816)),
  ];

  test.each(samples.map((bytes, at) => [at, bytes]))(
    "and the kernels read each other's sample %i",
    (_at, bytes: Uint8Array) => {
      const header = concatBytes([[0x5d], littleEndian(65536, 4), littleEndian(bytes.length, 8)]);
      const input = concatBytes([header, encodeLzma(bytes)]);
      expect(same(execFileSync("xz", ["-d", "--format=lzma"], { input }), bytes)).toBe(true);
      const theirs = execFileSync("xz", ["-9", "--format=lzma", "--lzma1=dict=64KiB"], { input: bytes }).subarray(13);
      expect(same(decodeLzma(theirs, bytes.length), bytes)).toBe(true);
    },
  );
});

test.runIf(hasPrograms("flac")).each([
  { sampleRate: 44_100, bits: 16, channels: 2 },
  { sampleRate: 7350, bits: 8, channels: 2 },
  { sampleRate: 655_350, bits: 24, channels: 2 },
  { sampleRate: 70_001, bits: 16, channels: 1 },
  { sampleRate: 96_000, bits: 24, channels: 7 },
] as const)("flac accepts every kind of frame of %j", async (pcm) => {
  const path = join(scratchFolder(), "a.flac");
  const waves = [...Array(WAVE_KINDS).keys()].map((kind) => waveOf(kind, kind, 4096, pcm));
  const data = concatBytes([
    ...waves,
    new Uint8Array((130 * 4096 * pcm.bits * pcm.channels) / 8),
    waveOf(0, 1, 5, pcm),
  ]);
  await using writer = await createSoundFile(path, { format: "flac", pcm });
  await writer.write(data);
  await writer.finish();
  execFileSync("flac", ["-t", "-w", path], { stdio: "pipe" });
  const args = ["-dcs", "--force-raw-format", "--endian=little", "--sign=signed", path];
  expect(same(execFileSync("flac", args, { maxBuffer: 2 ** 26 }), data)).toBe(true);
});
