import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { verifyDisc } from "../../../../src/disc/index.js";
import { discwire, spawnDiscwire } from "../../../support/cli.js";
import { failureOf } from "../../../support/failure.js";
import { scratchFolder } from "../../../support/files.js";
import { cut, layout, noise, openFiles, raw, same, utf8 } from "../support.js";
import { buildChd, framesOf } from "./build.js";
import { DISC_BYTES, FRAMES, TRACKS } from "./samples.js";

const CHD = buildChd(FRAMES, TRACKS);
function patched(at: number, ...bytes: number[]) {
  const copy = CHD.slice();
  copy.set(bytes, at < 0 ? copy.length + at : at);
  return copy;
}

test("padding has no address, and only a V pregap is stored", async () => {
  const disc = await openFiles({ a: CHD });
  expect(layout(disc)).toEqual([
    [0, 0, 6],
    [11, 5, 12],
    [26, 3, 7],
  ]);
  // The second pass comes from the cache, which the first must not have changed.
  for (const at of [12, 12, 30, 1]) expect(same(await raw(disc, at, 1), cut(DISC_BYTES, at, 1))).toBe(true);
  expect(same(await raw(disc), DISC_BYTES)).toBe(true);
  expect(await verifyDisc(disc)).toMatchObject({ ok: true, container: [{ ok: true }, { ok: true }] });
});

test.each<[string, Uint8Array, string, RegExp]>([
  ["version 4", patched(15, 4), "image-unsupported", /version 4/],
  ["a lost parent", patched(110, 1), "parent-missing", /SHA-1 0{12}01/],
  ["another codec", patched(16, ...utf8("avhu")), "image-unsupported", /avhu/],
  ["a huge size", patched(33, 1), "image-over-limit", /limit.*claims/],
  ["huge hunks", patched(56, 0x7f), "image-damaged", /hunks/],
  ["metadata in a loop", patched(139, 124), "image-damaged", /no end/],
  ["a changed track list", patched(140 + TRACKS[0].length - 1, 0x35), "image-damaged", /SHA-1/],
  ["a changed map", patched(-1, CHD[CHD.length - 1] ^ 1), "image-damaged", /map fails its CRC/],
  ["more frames than it holds", buildChd(FRAMES, [`${TRACKS[0]}0`]), "image-damaged", /tracks need/],
  ["a short file", CHD.subarray(0, 5000), "file-short", /5000 bytes.*needs \d+/],
])("refuses %s", async (_name, bytes, code, message) => {
  expect(await failureOf(openFiles({ a: bytes }))).toMatchObject({ code, message: expect.stringMatching(message) });
});

test("a damaged hunk fails only the reads that need it", async () => {
  const disc = await openFiles({ a: patched(2000, CHD[2000] ^ 1) });
  expect(await failureOf(raw(disc))).toMatchObject({ code: "image-damaged", details: { hunk: 0 } });
  expect(same(await raw(disc, 11), cut(DISC_BYTES, 11, 22))).toBe(true);
});

test("a hunk that expands beyond its size is refused", async () => {
  const [cwd, bomb] = [scratchFolder(), deflateRawSync(Buffer.alloc(4_000_000))];
  const chd = buildChd(FRAMES, TRACKS, { compress: () => bomb });
  writeFileSync(join(cwd, "a.chd"), chd);
  expect((await failureOf(raw(await openFiles({ a: chd })))).code).toBe("image-damaged");
  expect((await discwire(["disc", "convert", "a.chd", "b.cue"], { cwd })).stderr).toContain("hunk 0");
});

test("threads give the same as the main thread, and let the program end", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "a.chd"), buildChd(framesOf(noise(1000)), ["TRACK:1 TYPE:AUDIO SUBTYPE:NONE FRAMES:1000"]));
  const args = ["disc", "verify", "a.chd", "--json"];
  await using built = spawnDiscwire(args, { cwd });
  // Run from source, there is no worker file to load, so this takes the path without threads.
  const expected = (await discwire(args, { cwd })).json();
  expect([expected.ok, (await built.finished).json()]).toEqual([true, expected]);
});
