import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { ripDisc } from "../../src/audio/rip/rip.node.js";
import { FileSet } from "../../src/core/output/file-set.node.js";
import { AudioReader } from "../../src/disc/audio/read.js";
import { scratchFolder } from "../support/files.js";
import { inDrive, readAll } from "./support.js";

const discOf = (seed) =>
  buildDisc({ tracks: [300, 200].map((sectors, slot) => ({ type: "audio", sectors, seed: seed + slot })) });
const DISC = discOf(1);
const TRUTH = (await readAll(DISC)).audio;

/** A disc that confirms 100 sectors at a time, `slip` samples out of place, and counts what it is asked for. */
function carefulDisc(disc, { slip = 0, hole = undefined } = {}) {
  const counts = { sectors: 0 };
  const audioReader = ({ offset = 0 }) => ({
    async *read(sectors, area) {
      for (let start = sectors.start; start < sectors.end; start += 100) {
        const part = { start, end: Math.min(start + 100, sectors.end) };
        counts.sectors += part.end - start;
        for await (const { audio } of new AudioReader(disc, { offset: offset + slip }).readNear(part, area)) {
          const isHit = hole >= start && hole < part.end;
          if (isHit) audio.fill(0, (hole - start) * 2352, (hole - start + 1) * 2352);
          yield {
            start,
            audio,
            doubts: isHit ? [{ start: hole * 588, end: (hole + 1) * 588, reason: "unreadable" }] : [],
          };
        }
      }
    },
  });
  const careful = { describe: async () => "Stand-in", audioReader };
  return { name: "drive", format: "drive", toc: disc.toc, readText: async () => [], careful, counts };
}

async function interrupt(
  disc,
  folder,
  isEnough = ({ phase, done }) => phase === "verify" && done >= 200,
  options = {},
) {
  const onProgress = (progress) => {
    if (isEnough(progress)) throw new Error("enough");
  };
  await expect(ripDisc(disc, folder, { ...options, onProgress })).rejects.toThrow("enough");
  expect(readdirSync(folder).filter((name) => !name.startsWith("."))).toEqual([]);
}

async function finish(disc, folder, options = {}) {
  const result = await ripDisc(disc, folder, { format: "raw", ...options });
  expect(readdirSync(folder).filter((name) => name.startsWith("."))).toEqual([]);
  const audio = Buffer.concat(result.tracks.map(({ file }) => readFileSync(join(folder, file))));
  return { ...result, audio, codes: result.warnings.map(({ code }) => code) };
}

test.each([0, -700, 3])("a rip goes on where it stopped, with the drive now %i samples out", async (slip) => {
  const [folder, again] = [scratchFolder(), carefulDisc(DISC, { slip })];
  await interrupt(carefulDisc(DISC), folder);
  const { tracks, audio, codes } = await finish(again, folder);
  // A real drive that runs late cannot reach the disc's last samples.
  const lost = slip < 0 ? [{ start: 500 * 588 + slip, end: 500 * 588, reason: "unreadable" }] : [];
  expect([tracks.flatMap(({ doubts }) => doubts), codes, audio.equals(TRUTH)]).toEqual([lost, [], true]);
  expect(again.counts.sectors).toBeLessThan(150);
});

test("what stayed in doubt is tried again, and is still listed if that fails", async () => {
  for (const hole of [undefined, 150]) {
    const folder = scratchFolder();
    await interrupt(carefulDisc(DISC, { hole: 150 }), folder);
    const { ok, audio } = await finish(carefulDisc(DISC, { hole }), folder);
    expect([ok, audio.equals(TRUTH)]).toEqual([!hole, !hole]);
  }
});

test("another disc of the same layout is read from its start", async () => {
  const folder = scratchFolder();
  await interrupt(carefulDisc(discOf(7)), folder);
  const { audio, codes } = await finish(carefulDisc(DISC), folder);
  expect([audio.equals(TRUTH), codes]).toEqual([true, ["rip-restarted"]]);
});

test("so is the same disc with another offset, or if the kept audio was cut", async () => {
  const [shifted, cut] = [scratchFolder(), scratchFolder()];
  await interrupt(carefulDisc(DISC), shifted, undefined, { offset: 6 });
  await interrupt(carefulDisc(DISC), cut);
  truncateSync(join(cut, readdirSync(cut)[0], "scratch/audio"), 1000);
  for (const folder of [shifted, cut]) expect((await finish(carefulDisc(DISC), folder)).audio.equals(TRUTH)).toBe(true);
});

test("a simulated drive is only asked which disc it holds, if the rip stopped while writing", async () => {
  const folder = scratchFolder();
  await interrupt((await inDrive(DISC)).loaded, folder, ({ phase }) => phase === "write");
  const { loaded, simulated } = await inDrive(DISC);
  expect((await finish(loaded, folder)).audio.equals(TRUTH)).toBe(true);
  expect(simulated.statistics.sectorsRead).toBeLessThan(100);
});

test("room for the files and for the kept audio is demanded before any is read", async () => {
  const disc = carefulDisc(DISC);
  using checkRoom = vi.spyOn(FileSet.prototype, "checkRoom").mockImplementation(() => {
    throw new Error("full");
  });
  await expect(ripDisc(disc, scratchFolder())).rejects.toThrow("full");
  expect([checkRoom.mock.calls, disc.counts.sectors]).toEqual([[[2 * TRUTH.length]], 0]);
});
