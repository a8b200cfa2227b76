import { chosen } from "./verdicts.mjs";

export default {
  oxc: { target: "node20" },
  test: { include: chosen.flatMap(({ tests }) => tests), testTimeout: 20_000 },
};
