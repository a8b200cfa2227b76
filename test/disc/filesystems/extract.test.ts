import { readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DiscwireError } from "../../../protocol/error.js";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { buildIsoImage } from "../../../sim/disc/build-files.js";
import { Random } from "../../../sim/random.js";
import { type Disc, openFileSystem } from "../../../src/entries/disc.js";
import { type ExtractOptions, extractFiles } from "../../../src/entries/node/filesystems.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/files.js";
import { buildUdfImage } from "../../support/udf.js";

const MIB = 1 << 20;
const noise = new Random(1).bytes(3 * MIB);
const content = { A: noise.subarray(5, MIB), B: noise, "C/D": noise.subarray(9, 5000) };
const IMAGE = buildIsoImage({ files: content });

/** A program's own disc, whose reads are views of its memory. `onRead` may throw. */
function ownDisc(image: Uint8Array, more: Partial<Disc> = {}, onRead = (_start: number, _count: number) => {}): Disc {
  const readData = async (start: number, count: number) => {
    onRead(start, count);
    return image.subarray(start * 2048, (start + count) * 2048);
  };
  return Object.assign(buildDisc({ tracks: [{ type: "mode1", data: image }] }), { readData }, more);
}

const extract = async (disc: Disc, folder: string, options?: ExtractOptions) =>
  extractFiles(await openFileSystem(disc), folder, options);
const holdsAll = (folder: string) =>
  Object.entries(content).every(([name, bytes]) => readFileSync(join(folder, name)).equals(bytes));
const careful = {} as Disc["careful"];

test("memory that a caller's readData returned is never changed, then or by later work", async () => {
  const image = IMAGE.slice();
  const handedOut: [Uint8Array, Buffer][] = [];
  const copying = ownDisc(image, {
    readData: async (start, count) => {
      const bytes = image.slice(start * 2048, (start + count) * 2048);
      handedOut.push([bytes, Buffer.from(bytes)]);
      return bytes;
    },
  });
  const other = buildDisc({ tracks: [{ type: "mode1", data: buildIsoImage({ files: { X: noise.toReversed() } }) }] });
  for (const disc of [ownDisc(image), copying, other]) await extract(disc, scratchFolder());
  expect(Buffer.from(image).equals(IMAGE)).toBe(true);
  expect(handedOut.length).toBeGreaterThan(4);
  expect(handedOut.every(([bytes, copy]) => copy.equals(bytes))).toBe(true);
});

test("an abort leaves nothing of an image's files, and the same call then finishes", async () => {
  const [folder, stop] = [scratchFolder(), new AbortController()];
  const onProgress = ({ done }) => done > MIB && stop.abort();
  await expect(extract(ownDisc(IMAGE), folder, { signal: stop.signal, onProgress })).rejects.toThrow(/abort/);
  expect(readdirSync(folder)).toEqual([]);
  expect((await extract(ownDisc(IMAGE), folder)).files).toBe(3);
});

async function interrupted(folder: string) {
  const stop = new AbortController();
  const onProgress = ({ done }) => done > 2.5 * MIB && stop.abort();
  await expect(extract(ownDisc(IMAGE, { careful }), folder, { signal: stop.signal, onProgress })).rejects.toThrow(
    /abort/,
  );
}

test("what a drive has read is not read again, even within a file", async () => {
  const folder = scratchFolder();
  await interrupted(folder);
  let sectors = 0;
  const counting = ownDisc(IMAGE, { careful }, (_, count) => {
    sectors += count;
  });
  expect(await extract(counting, folder)).toMatchObject({ files: 3, bytes: 4 * MIB - 5 + 4991 });
  expect([holdsAll(folder), readdirSync(folder).sort()]).toEqual([true, ["A", "B", "C"]]);
  expect(sectors * 2048).toBeLessThan(1.1 * MIB);
});

test("kept work is not used for another disc of the same name, or if it was tampered with", async () => {
  const [folder, tampered] = [scratchFolder(), scratchFolder()];
  await interrupted(folder);
  await extract(ownDisc(buildIsoImage({ files: { ...content, A: noise.subarray(6, MIB) } }), { careful }), folder);
  expect(readFileSync(join(folder, "A")).equals(noise.subarray(6, MIB))).toBe(true);
  await interrupted(tampered);
  for (const name of ["A", "B"]) writeFileSync(join(tampered, readdirSync(tampered)[0], "new", name), "short");
  await extract(ownDisc(IMAGE, { careful }), tampered);
  expect(holdsAll(tampered)).toBe(true);
});

test("a lost drive ends the job, and a file that it could not read is tried again", async () => {
  const folder = scratchFolder();
  const failing = ownDisc(IMAGE, { careful }, (start, count) => {
    if (start <= 30 && start + count > 30) throw new DiscwireError("sector-unreadable", "Scratched.");
    if (start + count > 2000) throw new DiscwireError("drive-gone", "Unplugged.");
  });
  expect((await failureOf(extract(failing, folder))).code).toBe("drive-gone");
  expect(await extract(ownDisc(IMAGE, { careful }), folder)).toMatchObject({ files: 3, failed: [] });
  expect(holdsAll(folder)).toBe(true);
});

test("a damaged directory costs only what is in it", async () => {
  const disc = ownDisc(IMAGE, {}, (start) => {
    if (start === 21) throw new DiscwireError("sector-damaged", "Ruined.");
  });
  expect(await extract(disc, scratchFolder())).toMatchObject({ files: 2, failed: [{ path: "/C" }] });
});

test("files that share their sectors cannot fill the disk", async () => {
  const names = Array.from({ length: 40 }, (_, index) => `F${index + 10}`);
  const image = Buffer.from(
    buildIsoImage({ files: { A: noise, ...Object.fromEntries(names.map((name) => [name, ""])) } }),
  );
  const placeOf = (name: string) => image.indexOf(`${name};1`) - 31;
  for (const name of names) image.copy(image, placeOf(name), placeOf("A"), placeOf("A") + 16);
  expect((await failureOf(extract(ownDisc(image), scratchFolder()))).code).toBe("filesystem-limit");
});

test("a disc cannot bring what a later run would take for its own unfinished work", async () => {
  const folder = scratchFolder();
  await extract(ownDisc(buildIsoImage({ files: { ".discwire-00000000.journal": "{}" } })), folder);
  expect(readdirSync(folder)).toEqual(["_discwire-00000000.journal"]);
});

test.skipIf(process.platform === "win32")("links that climb out are left out, and the others made", async () => {
  const folder = scratchFolder();
  const climbing = { root: "/etc", up: "..", "d/up": "../../x", back: "here/..", chain: "up/x", inName: ["../x"] };
  const links = Object.entries({ ...climbing, here: ".", "d/fine": "../d/f" }).map(([name, link]) => [name, { link }]);
  const { skipped } = await extract(
    ownDisc(buildUdfImage({ files: { "d/f": "x", ...Object.fromEntries(links) } })),
    folder,
  );
  expect(skipped.map(({ path }) => path.slice(1)).sort()).toEqual(Object.keys(climbing).sort());
  expect([readdirSync(folder).sort(), readlinkSync(join(folder, "d/fine"))]).toEqual([["d", "here"], "../d/f"]);
});
