import { buildDisc } from "../../sim/disc/build-disc.js";
import { accurateRipEntriesOf } from "../../sim/services/checksums.js";
import { ctdbSubmissionOf } from "../../sim/services/ctdb.js";
import { compareWithAccurateRip } from "../../src/audio/accuraterip/pressings.js";
import { compareWithCtdb } from "../../src/audio/ctdb/compare.js";
import { crcOf } from "../../src/audio/ctdb/crcs.js";
import { parseParity } from "../../src/audio/ctdb/database.js";
import { ctdbLayout } from "../../src/audio/ctdb/layout.js";
import { Repairer } from "../../src/audio/ctdb/repair.js";
import { audioFrom } from "../../src/audio/disc-audio.js";
import { audioSegments } from "../../src/audio/rip/segments.js";
import { AudioReader } from "../../src/disc/audio/read.js";
import type { Figure } from "./run.js";

const MINUTES = Number(process.env.DISCWIRE_BENCH_MINUTES ?? 74);
const TRACKS = 15;
const SHIFT = -664;
/** A drive at 48 times takes this long for one pass, and a secure rip needs two. */
const FASTEST_PASS_SECONDS = (MINUTES * 60) / 48;

async function timed(job) {
  const began = process.cpuUsage();
  const result = await job();
  const { user, system } = process.cpuUsage(began);
  return { result, seconds: (user + system) / 1e6 };
}

/** The audio is noise that is made as it is read. The time of making it is included in every figure. */
export async function measure(): Promise<Figure[]> {
  const sectors = (MINUTES * 4500) / TRACKS;
  const disc = buildDisc({ tracks: Array.from({ length: TRACKS }, () => ({ type: "audio", sectors })) });
  const [layout, segments] = [ctdbLayout(disc.toc), audioSegments(disc.toc)];
  const clean = audioFrom(new AudioReader(disc, {}), disc.toc);
  const checksums = await accurateRipEntriesOf(disc, { shift: SHIFT });
  const entry = await ctdbSubmissionOf(disc, { shift: SHIFT, parityWords: 16 });
  const peakBefore = process.resourceUsage().maxRSS;
  const repair = (count, isKnown) => async () => {
    const hole = { start: 5.5 * sectors * 588, end: (5.5 * sectors + count) * 588 };
    const holed = async (span) => {
      const byteOf = (sample) => 4 * Math.max(0, sample - span.start);
      return (await clean(span)).fill(0, byteOf(hole.start), byteOf(hole.end));
    };
    const repairer = new Repairer(holed, layout, isKnown ? [hole] : [], {});
    return (await repairer.repair({ entry, shift: SHIFT, slots: [0] }, parseParity(entry.parity, entry))) !== undefined;
  };
  const numbers = segments.map(({ number }) => number);
  const jobs = {
    "one CRC of the disc, for scale": async () => (await crcOf(clean, layout.window, {})) !== entry.crc32,
    "AccurateRip, another pressing": async () =>
      (await compareWithAccurateRip(clean, segments, checksums, {})).every(({ shift }) => shift === SHIFT),
    "CTDB, at every shift": async () =>
      (await compareWithCtdb(clean, layout, numbers, [entry], {})).matches[0].shift === SHIFT,
    "repair of 30 unreadable sectors": repair(30, true),
    "repair of 80 wrong sectors": repair(80, false),
  };
  const figures: Figure[] = [];
  for (const [name, job] of Object.entries(jobs)) {
    const { result, seconds } = await timed(job);
    if (!result) throw new Error(`${name} gave the wrong result.`);
    const detail = `${seconds.toFixed(1)} s of CPU for ${MINUTES} minutes`;
    figures.push({ name, value: seconds / FASTEST_PASS_SECONDS, unit: "of a pass at 48x", atMost: 1, detail });
  }
  const grown = (process.resourceUsage().maxRSS - peakBefore) / 1000;
  return [...figures, { name: "growth of peak memory", value: grown, unit: "MB", atMost: 150 }];
}
