import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { discwire } from "../support/cli.js";
import { proveLosesNothing } from "./harness.js";

// Run from source, the command would look for the built page beside the source.
vi.mock("../../src/cli/web/page.js", () => ({
  loadPage: async () => new Map(["index.html", "main.js", "style.css"].map((name) => [name, Buffer.from(name)])),
}));

test("web --out loses nothing", async () => {
  const prepare = (folder: string) => {
    mkdirSync(join(folder, "site"));
    for (const name of ["index.html", "main.js"]) writeFileSync(join(folder, "site", name), "an older page");
  };
  const run = (cwd: string) => discwire(["web", "--out", "site", "--force"], { cwd });
  expect(await proveLosesNothing({ prepare, run })).toBeGreaterThan(0);
});
