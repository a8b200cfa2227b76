import { expect, test } from "vitest";
import { accurateRipPath } from "../../src/audio/accuraterip/database.js";
import { cddbId, discIds, musicBrainzToc } from "../../src/disc/ids.js";
import { listedToc, tocOf } from "../audio/support.js";

test("MusicBrainz's documented example", async () => {
  const toc = tocOf([0, 15213, 32164, 46442, 63264, 80339], 95312);
  expect((await discIds(toc)).musicBrainz).toBe("49HHV7Eb8UKF3aQiNmu1GR8vKTY-");
});

test("the enhanced CD of whipper's tests", async () => {
  const starts = [0, 15537, 31691, 50866, 66466, 81202, 99409, 115920, 133093, 149847, 161560, 177682];
  const toc = tocOf(starts, 210385, [207106]);
  expect(await discIds(toc)).toEqual({
    cddb: "c60af50d",
    musicBrainz: "KnpGsLhvH.lPrNc1PBL21lb9Bg4-",
    accurateRip: "012-0013bd5a-00b8d489-c60af50d",
  });
  expect(accurateRipPath(toc)).toBe("/a/5/d/dBAR-012-0013bd5a-00b8d489-c60af50d.bin");
});

test("a query that fre:ac sent", () => {
  const offsets = [150, 21834, 43363, 63436, 89772, 115596, 138570, 167224, 190210];
  expect(
    cddbId(
      tocOf(
        offsets.map((offset) => offset - 150),
        2819 * 75 - 150,
      ),
    ),
  ).toBe("820b0109");
});

test("AccurateRip weights a track by its place among the audio tracks", async () => {
  // 1000 + 3000 + 6000, and 1 × 1000 + 2 × 3000 + 3 × 6000.
  expect((await discIds(listedToc("-0:1000:3000:6000"))).accurateRip).toMatch(/^002-00002710-000061a8-/);
});

test("MusicBrainz drops an audio track that starts too near a trailing data track", () => {
  expect(musicBrainzToc(listedToc("0:-3625:23775:38775:-45000:60000"))).toEqual([1, 3, 27525, 150, 3775, 23925]);
});

test("ids follow the table of contents where it calls audio data", async () => {
  const listed = listedToc("0:20000:-40000:60000");
  const tracks = listed.tracks.map((track) => ({ ...track, type: "audio", listedAsData: track.type !== "audio" }));
  expect(await discIds({ ...listed, tracks })).toEqual(await discIds(listed));
});
