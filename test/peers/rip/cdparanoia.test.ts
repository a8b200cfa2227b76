import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { simulateDrive } from "../../../sim/drive/drive.js";
import { convertDisc } from "../../../src/disc/index.node.js";
import { music } from "../../audio/support.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { DEVICE, runOnDrive } from "../drive/sg-io.js";

const audio = (sectors, more = {}) => ({ type: "audio", data: music(sectors, sectors), ...more });
const DISCS = {
  plain: buildDisc({
    tracks: [
      audio(310),
      audio(320, { pregapData: music(30), flags: { preEmphasis: true } }),
      audio(330, { flags: { copyPermitted: true } }),
    ],
  }),
  hidden: buildDisc({ tracks: [audio(300, { pregapData: music(40) }), audio(310)] }),
  mixed: buildDisc({ tracks: [{ type: "mode1", sectors: 300 }, audio(310, { pregap: 150 }), audio(320)] }),
};

const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name)).toString("base64")]));
const messages = (text) =>
  text
    .split("\n")
    .filter((line) => /^(Ripping|\t {2}to|outputting|Done|Track #|Time\/|Selected|Error pars)/.test(line));

async function both(discName, line) {
  const disc = DISCS[discName];
  const [theirFolder, ourFolder, image] = [scratchFolder(), scratchFolder(), join(scratchFolder(), "disc.cue")];
  await convertDisc(disc, image);
  const args = line.split(" ");
  const drive = simulateDrive({ disc, overread: "read" });
  const theirs = await runOnDrive(drive, "cdparanoia", ["-d", DEVICE, ...args], { cwd: theirFolder });
  const ours = await discwire(["cdparanoia", "-d", `sim:${image}`, ...args], { cwd: ourFolder });
  return [
    { ...ours, files: filesIn(ourFolder) },
    { ...theirs, files: filesIn(theirFolder) },
  ];
}

describe.runIf(hasPrograms("cdparanoia", "gcc"))("beside the real cdparanoia", () => {
  test.each(
    [
      ...[
        "1",
        "-w 2 a.wav",
        "-f 3",
        "-a 1-2",
        "-r 2-",
        "-R -- -2",
        "-r 1 -",
        "-w 2 -",
        "-f 2 -",
        "-c -Z 2",
        "-Y -n 8 2",
      ],
      ...[
        "1[2]",
        "1:[1.35]",
        "1:[1.35]-",
        "-- -2:[2.10]",
        "1[:1.12]-1[0:3]",
        "2[::1]-3[.30]",
        "[5]-[2]",
        "[.30]",
        "2-[1.]",
        "1[0:0:2.74]-2",
      ],
      ...["-B", "-B -f 2-3 x.aiff", "-Ba 1[3]-2[1]", "-Br -- -2", "--batch --output-raw-big 3"],
      ...["-O 6 1-", "-O 667 2", "-O -30 2", "-O -1164 2", "-B -O 48", "-t 3 2", "-t -2 2[1]", "-T 2"],
      ...["4", "1[9]", "[30]", "1-2-3", "1]"],
    ]
      .map((line) => ["plain", line])
      .concat([
        ...["-B", "0", "1", "-- -1", "-T 1", "[.10]"].map((line) => ["hidden", line]),
        ...["-B", "2-", "1", "1-2"].map((line) => ["mixed", line]),
      ]),
  )("%s disc: %s", async (disc, line) => {
    const [ours, theirs] = await both(disc, line);
    expect(ours.status).toBe(theirs.status);
    expect(Object.keys(ours.files)).toEqual(Object.keys(theirs.files));
    expect(Object.keys(ours.files).filter((name) => ours.files[name] !== theirs.files[name])).toEqual([]);
    expect(ours.bytes.equals(theirs.bytes)).toBe(true);
    expect(messages(ours.stderr)).toEqual(messages(theirs.stderr));
  });

  test("-p follows the manual, where 10.2 swaps the bytes", async () => {
    const [ours, theirs] = await both("plain", "-p 1[3] -");
    expect(ours.bytes.equals(Buffer.from(theirs.bytes).swap16())).toBe(true);
  });

  test.each(Object.keys(DISCS))("the -Q table of the %s disc", async (disc) => {
    const [ours, theirs] = (await both(disc, "-Q")).map(({ stderr }) => stderr.slice(stderr.indexOf("\nTable of")));
    expect(ours).toContain("TOTAL");
    expect(ours).toBe(theirs);
  });

  test("the lines that front ends count progress by", async () => {
    const [ours, theirs] = (await both("plain", "-e 2")).map(({ stderr }) => stderr.match(/##: -[12] .*/g));
    expect(ours.length).toBeGreaterThan(320);
    expect(ours).toEqual(theirs);
  });
});
