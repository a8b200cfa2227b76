import { join } from "node:path";
import { expect, test } from "vitest";
import { ripDisc } from "../../src/audio/rip/rip.node.js";
import { convertDisc } from "../../src/disc/index.node.js";
import { audioDisc, music } from "../audio/support.js";
import { discwire } from "../support/cli.js";
import { proveLosesNothing } from "./harness.js";

const DISC = audioDisc(music(14), music(15, 2));
const OTHER = audioDisc(music(4, 3), music(5, 4), music(6, 5));
const normalize = (name, bytes) => (name.endsWith(".log") ? String(bytes).replace(/^(Date|Source):.*/gm, "") : bytes);
const command = (line) => (cwd) => discwire(line.split(" "), { cwd });

test.each([
  ["rip in.cue -o out", () => {}],
  ["rip sim:in.cue -o out --no-scan", () => {}],
  ["rip sim:in.cue -o out --no-scan -f", (folder) => ripDisc(OTHER, join(folder, "out"))],
  ["rip in.cue -o out -t 2", (folder) => ripDisc(DISC, join(folder, "out"), { tracks: [1] })],
  ["cdparanoia -d in.cue 1", () => {}],
  ["cdparanoia -d in.cue 1", command("cdparanoia -d in.cue 2")],
  ["cdda2wav dev=in.cue -t all -cuefile", () => {}],
  ["cdda2wav dev=in.cue -t all -cuefile", command("cdda2wav dev=in.cue -t all -cuefile -c s")],
])("%s loses nothing (%#)", async (line, writeOld) => {
  const prepare = async (folder) => {
    await convertDisc(DISC, join(folder, "in.cue"));
    await writeOld(folder);
  };
  expect(await proveLosesNothing({ prepare, run: command(line), normalize })).toBeGreaterThan(10);
});
