import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { hasPrograms } from "../../support/peers.js";

describe.runIf(hasPrograms("m68k-linux-gnu-gcc"))("the committed firmware", () => {
  test("is what its sources build", () => {
    const { status, stderr } = spawnSync("npm", ["run", "--silent", "firmware", "--", "--check"], { encoding: "utf8" });
    expect(status, stderr).toBe(0);
  });
});
