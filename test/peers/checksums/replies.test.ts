import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { answerAccurateRip } from "../../../sim/services/checksums.js";
import { accurateRipPath, entriesByTrack, parseAccurateRip } from "../../../src/audio/accuraterip/database.js";
import { joinCrcs } from "../../../src/audio/ctdb/crcs.js";
import { parityAddress, parseCtdb } from "../../../src/audio/ctdb/database.js";
import { ctdbLayout } from "../../../src/audio/ctdb/layout.js";
import { ctdbId, discIds } from "../../../src/disc/ids.js";
import { listedToc } from "../../audio/support.js";
import { fuzz } from "../../support/fuzz.js";
import { hasSamples, samplePath } from "../../support/peers.js";

describe.runIf(hasSamples())("real replies", () => {
  const sample = (name: string) => readFileSync(samplePath("lookups", name));

  test("AccurateRip's for a game disc, whose first track is data", async () => {
    const [starts] = /150 \(data\),[^.]*/.exec(String(sample("SOURCES.md")));
    const toc = listedToc(
      `-${starts
        .match(/\d+/g)
        .map((frames) => Number(frames) - 150)
        .join(":")}`,
    );
    const id = "042-00b15696-110290c9-b6115d2b";
    expect(await discIds(toc)).toMatchObject({ accurateRip: id, musicBrainz: "j2wJHXA1xXZj7Wkh_tKm4vLjqBk-" });
    const reply = sample(`dBAR-${id}.bin`);
    const entries = entriesByTrack(parseAccurateRip(reply, id), toc);
    expect([entries[2][0].checksum, entries[28][0].checksum, entries[42][0].checksum]).toEqual([
      0x4e78d45c, 0x1665a563, 0x85772fec,
    ]);
    const unlisted = toc.tracks.filter(({ number }) => !entries[number]);
    expect(unlisted).toEqual(
      toc.tracks.filter(({ number, sectors }) => number === 1 || number === 43 || sectors <= 736),
    );
    const ours = answerAccurateRip({ discs: [{ toc, accurateRip: entries }] }, accurateRipPath(toc));
    expect(Buffer.from(await ours.arrayBuffer()).equals(reply), "the stand-in gives the same bytes").toBe(true);
  });

  test("CTDB's, whose track CRCs join into its disc CRC over our window", async () => {
    const reply = sample("ctdb-12878744.xml");
    const toc = listedToc(/toc="(.*?)"/.exec(String(reply))[1]);
    const [entry, ...others] = await parseCtdb(reply, toc);
    expect([entry.confidence, entry.crc32, others]).toEqual([10, 0x43f3794c, []]);
    expect(entry.syndromes).toEqual([0x15c0, 0x43de, 0x3b91, 0x9b8b, 0xf22b, 0x22fb, 0x77e9, 0x6d6e]);
    expect(parityAddress(entry.parityUrl).href).toBe(entry.parityUrl);
    expect(await ctdbId(toc)).toBe("UkPiUSwliXgHUj6myBRHBZ_MJr8-");
    const joined = ctdbLayout(toc).tracks.reduce(
      (crc, { start, end }, slot) => joinCrcs(crc, Uint32Array.of(entry.trackCrcs[slot]), end - start),
      Uint32Array.of(0),
    );
    expect(joined[0]).toBe(entry.crc32);
    expect(await fuzz([reply], (bytes) => parseCtdb(bytes, toc))).toEqual([]);
  });
});
