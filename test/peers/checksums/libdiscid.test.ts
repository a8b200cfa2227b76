import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { Random } from "../../../sim/random.js";
import { discIds } from "../../../src/disc/ids.js";
import { listedToc } from "../../audio/support.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";

function randomToc(seed: number) {
  const random = new Random(seed);
  let address = random.pick([0, 0, 32, 3000]);
  const fields = Array.from({ length: 1 + random.below(12) }, () => {
    const start = address;
    address += random.pick([300 + random.below(30_000), 300 + random.below(12_000), 11_400, 5700]);
    return `${random.below(3) === 0 ? "-" : ""}${start}`;
  });
  return [...fields, address].join(":");
}

test.runIf(hasPrograms("gcc"))("ids equal libdiscid's, for any order of audio and data tracks", async () => {
  const program = join(scratchFolder(), "discid");
  const source = fileURLToPath(new URL("discid.c", import.meta.url));
  execFileSync("gcc", ["-Wall", "-Werror", "-o", program, source, "-l:libdiscid.so.0"]);
  const texts = ["0:-3625:23775:38775:-45000:60000", ...Array.from({ length: 2000 }, (_, seed) => randomToc(seed))];
  const tocs = texts.map(listedToc);
  const lineOf = ({ tracks, leadOut }) =>
    [tracks.length, leadOut, ...tracks.flatMap(({ start, type }) => [start, Number(type !== "audio")])].join(" ");
  const answers = String(execFileSync(program, { input: tocs.map(lineOf).join("\n") })).split("\n");
  const [differing, compared] = [[], []];
  for (const [at, toc] of tocs.entries()) {
    // Where libdiscid drops every track, it gives one and the same id for any disc.
    if (answers[at] === "none" || answers[at].endsWith("00")) continue;
    const [theirs, theirCddb] = answers[at].split(" ");
    const { musicBrainz, cddb } = await discIds(toc);
    // libdiscid works out its CDDB id without trailing data tracks, which CDDB servers do count.
    const isCddbWrong = toc.tracks.at(-1).type === "audio" && cddb !== theirCddb;
    if (musicBrainz !== theirs || isCddbWrong) differing.push(texts[at]);
    compared.push(at);
  }
  expect(differing).toEqual([]);
  expect(compared[0]).toBe(0);
  expect(compared.length).toBeGreaterThan(1600);
});
