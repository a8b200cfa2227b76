import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { Random } from "../../../sim/random.js";
import { driveContract } from "../../mmc/contract.js";
import { hasPrograms } from "../../support/peers.js";
import { PROJECT, runInGuest } from "./guest.js";
import { kernelChecks } from "./in-guest.js";

const PROGRAMS = ["qemu-system-x86_64", "busybox", "cpio", "genisoimage", "apt-cache"];

describe.runIf(process.arch === "x64" && hasPrograms(...PROGRAMS))("QEMU's drive through Linux", () => {
  let output = "";
  let outcomes = new Map();

  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "discwire-guest-"));
    try {
      mkdirSync(join(folder, "files"));
      writeFileSync(join(folder, "files/noise.bin"), new Random(6).bytes(200_000));
      execFileSync("genisoimage", ["-quiet", "-r", "-o", "disc.iso", "files"], { cwd: folder });
      await build({
        stdin: {
          contents: 'import { main } from "./test/peers/drive/in-guest.ts"; await main();',
          resolveDir: PROJECT,
        },
        outfile: join(folder, "checks.mjs"),
        bundle: true,
        format: "esm",
        platform: "node",
        target: "node20",
      });
      output = await runInGuest(folder, join(folder, "disc.iso"), "checks.mjs");
      outcomes = new Map([...output.matchAll(/RESULT (.*)/g)].map((match) => JSON.parse(match[1])));
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });

  test.each(Object.keys({ ...driveContract, ...kernelChecks }))("%s", (name) => {
    expect(outcomes.get(name) ?? output).toBe("passed");
  });
});
