import { chosen } from "./verdicts.mjs";

export default {
  buildCommand: "node test/mutation/bundle.mjs",
  testRunner: "vitest",
  vitest: { configFile: "test/mutation/vitest.config.mjs", related: false },
  plugins: ["@stryker-mutator/vitest-runner", "./test/mutation/wording.mjs"],
  ignorers: ["wording"],
  mutate: chosen.flatMap(({ files }) => files),
  ignorePatterns: ["dist", "docs", "roms"],
  // Stryker would read this file through the compiler's API, which TypeScript 7 does not have.
  tsconfigFile: "none",
  disableTypeChecks: false,
  reporters: ["clear-text"],
  clearTextReporter: { reportTests: false, logTests: false },
  thresholds: { break: 90 },
  timeoutMS: 20_000,
};
