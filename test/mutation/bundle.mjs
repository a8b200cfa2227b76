// The tests start afresh for each of some two thousand mutants. As bundles they load in a fraction of the time.
import { build } from "esbuild";
import { chosen } from "./verdicts.mjs";

await build({
  entryPoints: chosen.flatMap(({ tests }) => tests),
  outdir: "bundled",
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  logLevel: "error",
});
