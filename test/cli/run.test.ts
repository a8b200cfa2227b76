import { expect, test } from "vitest";
import manifest from "../../package.json";
import { discwire, spawnDiscwire } from "../support/cli.js";

test("the built command gives the package's version", async () => {
  const { status, stdout } = await spawnDiscwire(["--version"]).finished;
  expect([status, stdout]).toEqual([0, `${manifest.version}\n`]);
});

test("an unknown command is wrong usage", async () => {
  const { status, stderr } = await discwire(["dsic"]);
  expect(status).toBe(2);
  expect(stderr).toContain("Did you mean disc?");
});
