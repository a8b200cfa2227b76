import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildPceDataTrack } from "../../../sim/pce/build-track.js";
import { Random } from "../../../sim/random.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";

const overlays = [32768, 32768, 5000].map((length, seed) => new Random(seed).bytes(length));

function setUp(track = buildPceDataTrack({ overlays, programName: "DEMO", errorOverlay: 2 })) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "game.iso"), track);
  return { out: join(cwd, "out"), pce: (line: string) => discwire(["pce", ...line.split(" ")], { cwd }) };
}

test("info shows the boot block and the overlays", async () => {
  const { pce } = setUp();
  expect((await pce("info game.iso --json")).json()).toMatchObject({
    boot: { programName: "DEMO", programSector: 2, loadAddress: 0x4000 },
    errorOverlay: 2,
    overlays: [{ sector: 2 }, { sector: 18 }, { index: 3, sector: 34, sectors: 3 }],
  });
  expect((await pce("info game.iso")).stdout).toMatch(/DEMO.*3 +34 +3 +6144/s);
});

test("extract writes each overlay, and replaces none unasked", async () => {
  const { pce, out } = setUp();
  await pce("extract game.iso out --overlay 2");
  expect([(await pce("extract game.iso out")).status, readdirSync(out)]).toEqual([1, ["overlay-002.bin"]]);
  await pce("extract game.iso out --force");
  for (const [index, bytes] of overlays.entries()) {
    expect(
      readFileSync(join(out, `overlay-00${index + 1}.bin`))
        .subarray(0, bytes.length)
        .equals(bytes),
    ).toBe(true);
  }
});

test("a disc without a directory gives its boot program", async () => {
  const { pce, out } = setUp(buildPceDataTrack({ overlays, directory: "none" }));
  await pce("extract game.iso out");
  expect(readFileSync(join(out, "program.bin")).equals(overlays[0])).toBe(true);
});

test.each([
  [buildPceDataTrack({ overlays }).subarray(0, 30 * 2048), /only 30/],
  [Buffer.alloc(30 * 2048).fill("\x01CD001\x01", 0x8000, 0x8007), /not a PC Engine disc/],
])("unusable image %# writes nothing", async (track, message) => {
  const { pce, out } = setUp(track);
  expect([(await pce("extract game.iso out")).stderr, existsSync(out)]).toEqual([
    expect.stringMatching(message),
    false,
  ]);
});

test("extract replaces another disc's files whole, and never its own image", async () => {
  const { pce, out } = setUp();
  await pce("extract game.iso out");
  writeFileSync(join(out, "overlay-004.bin"), "another disc's");
  writeFileSync(join(out, "notes.txt"), "mine");
  await pce("extract game.iso out --force");
  expect(readdirSync(out)).toEqual(["boot-block.bin", "notes.txt", ...[1, 2, 3].map((n) => `overlay-00${n}.bin`)]);
  writeFileSync(join(out, "program.bin"), buildPceDataTrack({ overlays }));
  writeFileSync(join(out, "a.cue"), 'FILE "program.bin" BINARY\nTRACK 01 MODE1/2048\nINDEX 01 00:00:00\n');
  expect((await pce("extract out/a.cue out --force --json")).json().error.code).toBe("file-is-input");
});
