import { defineConfig } from "vitest/config";

// Node 20 cannot parse `await using`, so it has to be lowered.
const oxc = { target: "node20" };
// Every test file loads most of the source, which is then translated only when it changes.
const experimental = { fsModuleCache: true };

export default defineConfig({
  test: {
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: "100%",
    projects: [
      {
        oxc,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/peers/**"],
          testTimeout: 120_000,
          experimental,
        },
      },
      {
        oxc,
        test: {
          name: "peers",
          include: ["test/peers/**/*.test.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
          experimental,
        },
      },
    ],
  },
});
