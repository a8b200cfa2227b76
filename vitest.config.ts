import { defineConfig } from "vitest/config";

// Node 20 cannot parse `await using`, so it has to be lowered.
const oxc = { target: "node20" };

export default defineConfig({
  test: {
    projects: [
      { oxc, test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/peers/**"], testTimeout: 120_000 } },
      {
        oxc,
        test: { name: "peers", include: ["test/peers/**/*.test.ts"], testTimeout: 600_000, hookTimeout: 600_000 },
      },
    ],
  },
});
