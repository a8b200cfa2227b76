// Images with the faults of public reports, built by a script that shares no code with Discwire.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { concatBytes } from "../../../protocol/bytes.js";
import { cut, same } from "../../disc/images/support.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms, hasSamples, samplePath } from "../../support/peers.js";

function made(name: string) {
  const cwd = join(scratchFolder(), name);
  execFileSync("python3", [samplePath("field", "make.py"), join(cwd, ".."), name], { stdio: "pipe" });
  const run = (line: string) => discwire(["disc", ...line.split(" ")], { cwd });
  const succeed = async (line: string) => {
    const result = await run(line);
    expect(result.status, result.stderr).toBe(0);
    return result;
  };
  const tracksOf = async (source: string) =>
    (await succeed(`info ${source} --json`))
      .json()
      .tracks.map((track) => `${track.session}.${track.number} ${track.type} ${track.start}+${track.sectors}`);
  return { run, succeed, tracksOf, read: (file: string) => readFileSync(join(cwd, file)) };
}

describe.runIf(hasSamples() && hasPrograms("python3", "chdman"))("the field case", () => {
  test("cdi-ready", async () => {
    const { run, succeed, read } = made("cdi-ready");
    const iso = concatBytes(Array.from({ length: 200 }, (_, at) => cut(read("bare/d.cdi"), at, 1).subarray(24, 2072)));
    for (const source of [
      "plain.cue",
      "scr.cue",
      "plain.chd",
      "scr.chd",
      "bare/scr.cdi",
      "bare/lead.cdi",
      "sim:scr.cue",
    ]) {
      await succeed(`convert ${source} out.iso -f`);
      expect(same(read("out.iso"), iso), source).toBe(true);
    }
    const hurt = await run("verify hurt.cue --json");
    expect([hurt.status, hurt.json().badSectors]).toMatchObject([1, [{ address: 20 }]]);
  });

  test("patched-edc", async () => {
    const { succeed, read } = made("patched-edc");
    for (const flags of ["--fresh-edc", "--repair --ignore-edc"]) {
      await succeed(`convert p.cue q.cue -f ${flags}`);
      await succeed("verify q.cue");
      expect(read("q.bin").includes("LIVES=999")).toBe(true);
    }
  });

  test("gdrom-cue", async () => {
    const { succeed, tracksOf, read } = made("gdrom-cue");
    expect((await tracksOf("g.cue"))[2]).toBe("2.3 mode1 45000+40");
    expect((await succeed("ls g.cue")).stdout).toContain("GAME.BIN");
    await succeed("convert g.cue out/g.cue --split");
    expect(read("out/g.cue").toString()).toBe(read("g.cue").toString());
  });

  test("cdi-called-mode1", async () => {
    const { succeed, read } = made("cdi-called-mode1");
    for (const source of ["m1.chd", "m2.chd", "m1.cue"]) {
      await succeed(`convert ${source} out/p.cue --split -f`);
      expect([read("out/p.cue").toString(), same(read("out/p.bin"), read("p.bin"))]).toEqual([
        read("p.cue").toString(),
        true,
      ]);
    }
  });

  test("chd-session-tag", async () => {
    expect(await made("chd-session-tag").tracksOf("p.chd")).toEqual([
      "1.1 audio 0+60",
      "1.2 audio 60+40",
      "2.3 audio 11500+50",
    ]);
  });

  test("postgap-bytes", async () => {
    const { succeed, read } = made("postgap-bytes");
    for (const source of ["p.cue", "p.chd"]) {
      await succeed(`convert ${source} out/p.cue -f`);
      expect(same(read("out/p.bin"), read("p.bin"))).toBe(true);
      expect(read("out/p.cue").toString().split(/\s+/)).toEqual(read("p.cue").toString().split(/\s+/));
    }
  });

  test("sessions-renumbered", async () => {
    const { succeed, tracksOf } = made("sessions-renumbered");
    for (const source of ["d.cue", "renumbered.cue"]) {
      expect(await tracksOf(source)).toEqual([
        "1.1 mode2 0+30",
        "1.2 mode2 30+40",
        "2.3 mode2 11470+30",
        "2.4 mode2 11500+40",
      ]);
      expect((await succeed(`ls ${source}`)).stdout).toContain("NEW.TXT");
    }
  });

  test("track-zero", async () => {
    const { succeed, tracksOf, read } = made("track-zero");
    expect(await tracksOf("p.cue")).toEqual(["1.1 audio 150+90"]);
    await succeed("convert p.cue q.cue");
    expect(same(read("q.bin"), concatBytes([read("p (Track 0).bin"), read("p (Track 1).bin")]))).toBe(true);
  });

  test("audio-declared-data", async () => {
    const { stderr } = await made("audio-declared-data").succeed("verify p.cue --dat p.dat");
    expect(stderr).toMatch(/Track 2 .* holds no data sectors and is probably AUDIO/);
  });

  test("wrong-sector-size", async () => {
    const { stdout, stderr } = await made("wrong-sector-size").succeed("cat d.cue HELLO.TXT");
    expect([stdout, stderr]).toEqual(["hello\n", expect.stringContaining("d.iso has 2048-byte sectors")]);
  });

  test("other-containers", async () => {
    const { succeed, tracksOf, read } = made("other-containers");
    for (const source of [
      "mds/p.mds",
      "mds/p.mdf",
      "ecm/p.cue",
      "ecm/p.bin.ecm",
      "stored.zip",
      "packed.zip",
      "packed.zip/p.cue",
    ]) {
      expect(await tracksOf(source)).toEqual(["1.1 mode1 0+40", "1.2 audio 40+300"]);
      await succeed(`convert ${source} q.cue -f`);
      expect(same(read("q.bin"), read("bare/p.bin")), source).toBe(true);
    }
  });

  test("chd-refused-kinds", async () => {
    const { succeed, read } = made("chd-refused-kinds");
    for (const name of ["base", "huff", "flac", "child"]) {
      await succeed(`convert ${name}.chd q.cue -f`);
      expect(same(read("q.bin"), read("p.bin")), name).toBe(true);
    }
  });
});
