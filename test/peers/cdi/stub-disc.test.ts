import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scanModules } from "../../../src/cdi/module.js";
import { writeStubDisc } from "../../../src/cdi/stub-disc/write.node.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";

async function madeDisc(bridge: boolean) {
  const cwd = scratchFolder();
  await writeStubDisc(join(cwd, "my stub.cue"), { bridge });
  const run = (program: string, ...args: string[]) => {
    const { status, stdout, stderr } = spawnSync(program, args, { cwd, encoding: "utf8" });
    expect([status, stderr.match(/ERROR.*|WARN.*/g)]).toEqual([0, null]);
    return stdout;
  };
  return { cwd, run };
}

describe.runIf(hasPrograms("cd-info", "cdrdao", "isoinfo"))("a stub disc", () => {
  test.each([
    [false, "CD_I", /CD-Interactive/],
    [true, "CD_ROM_XA", /CD-Bridge|CD-RTOS CD-BRIDGE/],
  ])("is accepted by cdrdao and cd-info (bridge: %s)", async (bridge, type, kind) => {
    const { run } = await madeDisc(bridge);
    expect(run("cdrdao", "show-toc", "my stub.toc")).toMatch(new RegExp(`TOC TYPE: ${type}\\b[^]*MODE2_RAW`));
    expect(run("cdrdao", "show-toc", "my stub.cue")).toContain("MODE2_RAW");
    expect(run("cd-info", "--no-cddb", "--no-device-info", "--cue-file", "my stub.cue")).toMatch(kind);
  });

  test("as a Bridge disc is ISO 9660, with the stub where its descriptor says", async () => {
    const { cwd, run } = await madeDisc(true);
    const raw = readFileSync(join(cwd, "my stub.bin"));
    const blocks = Array.from({ length: raw.length / 2352 }, (_, block) =>
      raw.subarray(block * 2352 + 24).subarray(0, 2048),
    );
    writeFileSync(join(cwd, "disc.iso"), Buffer.concat(blocks));
    const application = /Application id: (\S+)/.exec(run("isoinfo", "-d", "-i", "disc.iso"))![1];
    const file = execFileSync("isoinfo", ["-i", "disc.iso", "-x", `/${application}`], { cwd });
    expect(scanModules(file)).toMatchObject([{ name: "cdi_stub", size: file.length, crcOk: true }]);
  });
});
