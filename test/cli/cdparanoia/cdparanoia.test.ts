import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseSettings } from "../../../src/cli/cdparanoia/options.js";
import { audioDisc, music } from "../../audio/support.js";
import { nextDriveHas, withImage } from "../rip/support.js";

const TRUTH = Buffer.from(music(600));
const DISC = audioDisc(TRUTH.subarray(0, 300 * 2352), TRUTH.subarray(300 * 2352));
const sectors = (start, end) => Buffer.from(TRUTH.subarray(start * 2352, end * 2352));

/** Every option in the manuals of cdparanoia and cd-paranoia: letter, name, and a value if it takes one. */
const MANUALS = `A analyze-drive,v verbose,q quiet,e stderr-progress,l log-summary a.log,L log-debug a.log,V version,Q query,
s search-for-drive,h help,p output-raw,r output-raw-little-endian,R output-raw-big-endian,w output-wav,f output-aiff,
a output-aifc,B batch,c force-cdrom-little-endian,C force-cdrom-big-endian,n force-default-sectors 8,d force-cdrom-device x,
k force-cooked-device x,g force-generic-device x,S force-read-speed 4,t toc-offset -2,T toc-bias,O sample-offset -30,
Z disable-paranoia,z never-skip,Y disable-extra-paranoia,X abort-on-skip,E force-overread,x test-flags 0x10`;

test.each(MANUALS.split(/,\s*/))("-%s is taken in both spellings", (option) => {
  const [letter, name, ...value] = option.split(" ");
  expect(parseSettings([`-${letter}`, ...value, "1"])).toMatchObject({
    ...parseSettings([`--${name}`, ...value, "1"]),
    span: "1",
  });
});

test.each([
  ["-l 1 out.wav", { summaryLog: "cdparanoia.log", span: "1", outfile: "out.wav" }],
  ["1 -l out.wav", { summaryLog: "cdparanoia.log", span: "1", outfile: "out.wav" }],
  ["-lmy.log -z5 --sample-off=6 -- -2", { summaryLog: "my.log", retries: 5, sampleOffset: 6, span: "-2" }],
  ["-qBz", { verbosity: "quiet", batch: true, retries: Infinity }],
])("%s", (line, settings) => expect(parseSettings(line.split(" "))).toMatchObject(settings));

test.each([
  ["-r 2", sectors(300, 600)],
  ["-p 1:[1.5]-2[.9]", sectors(80, 310)],
  ["-R -- -[1]", sectors(0, 76).swap16()],
  ["-rC 1[3]-", sectors(225, 600).swap16()],
  ["-r -t 5 1", sectors(5, 305)],
  ["-r -O -600 2", TRUTH.subarray(300 * 2352 - 2400, -2400)],
])("%s writes the right samples", async (line, expected) => {
  const { run } = await withImage(DISC);
  const { status, bytes } = await run(`cdparanoia -d IMAGE ${line} -`);
  expect([status, bytes.equals(expected)]).toEqual([0, true]);
});

test.each([
  "",
  "-j 1",
  "--force 1",
  "-n 0 1",
  "-k x 1",
  "-O",
  "1 a b",
  "3",
  "2-1",
  "1[5]",
  "x",
  "1 no/such.wav",
  "-lno/such.log 1",
])('"%s" fails with status 1 and writes nothing', async (line) => {
  const { cwd, run } = await withImage(DISC);
  expect([(await run(`cdparanoia -d IMAGE ${line}`.trim())).status, readdirSync(cwd)]).toEqual([1, []]);
});

test("a skip is shown, logged and warned of; with -X the track is given up", async () => {
  const { cwd, run } = await withImage(DISC);
  nextDriveHas({ hardErrors: [{ start: 100, count: 1 }] });
  const aborted = await run("cdparanoia -d sim:IMAGE -BXEl");
  expect(aborted.stderr).toMatch(
    /\[ {10}V {19}\| \d{6} 00 \] == 8-X \* ==\)[\s\S]*Removing aborted file: track01[\s\S]*:\^D/,
  );
  expect(readdirSync(cwd)).toEqual(["cdparanoia.log", "track02.cdda.wav"]);
  expect(readFileSync(join(cwd, "cdparanoia.log"), "utf8")).toContain("samples 58800 to 59387: unreadable");
  nextDriveHas({ hardErrors: [{ start: 100, count: 1 }] });
  const { stderr } = await run("cdparanoia -d sim:IMAGE -qe 1");
  expect(stderr).toContain("##: 6 [skip] @ 117600\n");
  expect(stderr).toContain("588 samples of cdda.wav are unconfirmed");
});

test("-Z reads once, so a scratch gets through that is otherwise mended", async () => {
  const { run } = await withImage(DISC);
  for (const [flags, right] of [
    ["-rZ", false],
    ["-rY", true],
  ]) {
    nextDriveHas({ scratches: [{ start: 100, count: 20 }] });
    expect((await run(`cdparanoia -d sim:IMAGE ${flags} 1 -`)).bytes.equals(sectors(0, 300))).toBe(right);
  }
});

test("-A measures the cache, and fails if it cannot be got round", async () => {
  const { cwd, run } = await withImage(DISC);
  nextDriveHas({ cacheSectors: 200, jitter: 9 });
  const { status, stderr } = await run("cdparanoia -d sim:IMAGE -A");
  expect([status, readdirSync(cwd)]).toEqual([0, ["cdparanoia.log"]]);
  expect(stderr).toMatch(
    /TOTAL[\s\S]*Seek: 101 ms[\s\S]*(15\.9|16\.0)x[\s\S]*size: (19\d|200) [\s\S]*Jitter: yes[\s\S]*Drive tests OK/,
  );
  nextDriveHas({ cacheSectors: 2000, cachePolicy: "segments", refuse: [0x1b] });
  expect((await run("cdparanoia -d sim:IMAGE -A")).status).toBe(1);
});
