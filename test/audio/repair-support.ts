import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ctdbSubmissionOf } from "../../sim/services/ctdb.js";
import { serveLookups } from "../../sim/services/server.node.js";
import { VirtualClock } from "../../sim/virtual-clock.js";
import { ripDisc } from "../../src/audio/rip/rip.node.js";
import { scratchFolder } from "../support/files.js";
import { audioDisc, inDrive, music } from "./support.js";

export const TRUTH = music(333);
export const discOf = (bytes, ...cuts) =>
  audioDisc(...[0, ...cuts].map((start, slot) => bytes.subarray(start * 2352, (cuts[slot] ?? 333) * 2352)));
export const holed = (start, count) => TRUTH.slice().fill(0, start * 2352, (start + count) * 2352);
export const DISC = discOf(TRUTH, 100, 220);
export const ENTRY = await ctdbSubmissionOf(DISC);

export async function rip(disc, ctdb, options = {}) {
  await using servers = await serveLookups({ discs: [{ toc: disc.toc, ctdb }] });
  const folder = scratchFolder();
  const lookup = { ctdb: true, servers, clock: new VirtualClock() };
  const result = await ripDisc(disc, folder, { lookup, format: "raw", retries: 0, ...options });
  const audio = Buffer.concat(result.tracks.map(({ file }) => readFileSync(join(folder, file))));
  const failure = result.warnings.find(({ code }) => code === "repair-failed")?.message;
  return { ...result, audio, failure, statuses: result.tracks.map(({ status }) => status).join(" ") };
}
export const scratched = async (start, count) => (await inDrive(DISC, { hardErrors: [{ start, count }] })).loaded;
