import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { accurateRipEntriesOf } from "../../../sim/services/checksums.js";
import { ctdbSubmissionOf } from "../../../sim/services/ctdb.js";
import { serveLookups } from "../../../sim/services/server.node.js";
import { TroubleMap } from "../../../src/cli/rip/trouble-map.js";
import { audioDisc, music } from "../../audio/support.js";
import { nextDriveHas, withImage } from "./support.js";

const DISC = audioDisc(music(300), music(470, 2));
const album = (title, more = {}) => ({
  title,
  artist: "Band",
  tracks: { 1: { title: "a" }, 2: { title: "b" } },
  ...more,
});

async function served(listing = {}, more = {}) {
  const requests = [];
  const servers = await serveLookups({
    discs: [{ toc: DISC.toc, ...listing }],
    onRequest: (request) => requests.push(request),
    ...more,
  });
  const env = {
    DISCWIRE_CONTACT: "me@example.org",
    DISCWIRE_GNUDB_SERVER: servers.cddbp,
    DISCWIRE_MUSICBRAINZ_SERVER: servers.musicBrainz,
    DISCWIRE_ACCURATERIP_SERVER: servers.accurateRip,
    DISCWIRE_CTDB_SERVER: servers.ctdb,
  };
  return { ...servers, requests, env };
}

test("an image is ripped without a word to the network, and is not ripped over", async () => {
  await using services = await served();
  const { cwd, run } = await withImage(DISC);
  const { status, json } = await run("rip IMAGE --json --tracks 2 --format raw", {
    ...services.env,
    DISCWIRE_OFFSET: "6",
  });
  expect([status, services.requests]).toEqual([0, []]);
  expect(json().tracks).toMatchObject([{ number: 2, status: "copied", file: "track02.raw" }]);
  expect(readFileSync(join(cwd, "track02.raw")).equals(music(470, 2))).toBe(true);
  expect(await run("rip IMAGE")).toMatchObject({ status: 1, stderr: expect.stringContaining("--force") });
});

test("unconfirmed samples give status 1, the best data and a log that names them", async () => {
  const { cwd, run } = await withImage(DISC);
  nextDriveHas({ hardErrors: [{ start: 375, count: 1 }] });
  expect(await run("rip sim:IMAGE --no-scan")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("unconfirmed (588 samples)"),
  });
  expect(readFileSync(join(cwd, "disc.log"), "utf8")).toContain("00:01:00  samples 44100 to 44687  unreadable");
  expect(readdirSync(cwd)).toContain("track02.wav");
});

test("the offset is found, used and checked", async () => {
  await using services = await served({ accurateRip: await accurateRipEntriesOf(DISC) });
  const { run } = await withImage(DISC);
  nextDriveHas({ readOffset: 667 });
  expect((await run("rip sim:IMAGE --detect-offset --json", services.env)).json().offset).toBe(667);
  nextDriveHas({ readOffset: -222 });
  const { offset, tracks } = (await run("rip sim:IMAGE --offset auto --json", services.env)).json();
  expect([offset, ...tracks.map(({ status }) => status)]).toEqual([-222, "accurate", "accurate"]);
});

test("a 30-sector hole is repaired from parity, and another pressing is named", async () => {
  const [accurateRip, entry] = [await accurateRipEntriesOf(DISC, { shift: 12 }), await ctdbSubmissionOf(DISC)];
  await using services = await served({ accurateRip, ctdb: [entry] });
  const { cwd, run } = await withImage(DISC);
  nextDriveHas({ hardErrors: [{ start: 400, count: 30 }] });
  const { status, stdout } = await run(
    "rip sim:IMAGE --lookup accuraterip,ctdb --format raw --retries 1",
    services.env,
  );
  expect([status, readFileSync(join(cwd, "track02.raw")).equals(music(470, 2))]).toEqual([0, true]);
  expect(stdout).toContain(
    "accurate (17640 samples repaired; AccurateRip: matches 10 of 10, of a pressing shifted by 12; CTDB: matches 10 of 10)",
  );
  expect(readFileSync(join(cwd, "disc.log"), "utf8")).toMatch(/Repaired samples: 17640[\s\S]*No sample is in doubt/);
});

test("matches are listed and chosen; an approximate one is not used unasked", async () => {
  await using services = await served({
    albums: [album("Near", { approximate: true }), album("Far", { approximate: true })],
  });
  const { run } = await withImage(DISC);
  expect((await run("rip IMAGE --list --lookup gnudb", services.env)).stdout).toContain("Match 2: Band - Far");
  expect((await run("rip IMAGE --lookup gnudb --json", services.env)).json().cue).toBe("disc.cue");
  expect((await run("rip IMAGE --lookup musicbrainz --match 2 --json", services.env)).json().cue).toBe(
    "Band - Far.cue",
  );
});

test("look-ups that fail do not fail the rip", async () => {
  await using services = await served({}, { gnudbRefusal: "album" });
  const { run } = await withImage(DISC);
  const line = "rip IMAGE --lookup musicbrainz,gnudb,accuraterip --accuraterip-server nowhere --json";
  const { status, json } = await run(line, services.env);
  expect([status, ...json().warnings.map(({ code }) => code)]).toEqual([
    0,
    "lookup-not-found",
    "lookup-refused",
    "lookup-bad-server",
  ]);
});

test.each([
  ["--tracks 3-1", 2],
  ["--format mp3", 2],
  ["--name {year}", 2],
  ["--lookup amazon", 2],
  ["--offset x", 2],
  ["--tracks 3", 1],
  ["--tracks 0", 1],
])("%s is refused", async (flags, status) => {
  const { cwd, run } = await withImage(DISC);
  expect([(await run(`rip IMAGE ${flags}`)).status, readdirSync(cwd)]).toEqual([status, []]);
});

test("the bar keeps the worst trouble of each place", () => {
  const map = new TroubleMap({ start: 100, end: 200 }, 10);
  for (const [kind, sector] of [
    ["skip", 125],
    ["dispute", 126],
    ["error", 140],
    ["read", 170],
  ])
    map.note({ kind, sector });
  expect(map.draw({ done: 0.6, fill: "#" })).toBe("##V#e# >  ");
});
