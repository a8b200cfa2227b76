import { chosen } from "./verdicts.mjs";

export default {
  testRunner: "vitest",
  vitest: { configFile: "test/mutation/vitest.config.mjs", related: false },
  plugins: ["@stryker-mutator/vitest-runner", "./test/mutation/wording.mjs"],
  ignorers: ["wording"],
  mutate: chosen.flatMap(({ files }) => files),
  ignorePatterns: ["dist", "docs"],
  // Stryker would read this file through the compiler's API, which TypeScript 7 does not have.
  tsconfigFile: "none",
  disableTypeChecks: false,
  reporters: ["clear-text", "json"],
  clearTextReporter: { reportTests: false, logTests: false },
  jsonReporter: { fileName: "node_modules/.cache/mutation.json" },
  thresholds: { break: 90 },
  timeoutMS: 20_000,
};
