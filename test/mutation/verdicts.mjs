/** The files that decide whether something is verified, confirmed, accurate or safe to write, with their own tests. */
export const VERDICTS = {
  writing: {
    files: ["permission", "places", "exchange", "journal"].map((name) => `src/core/output/${name}.node.ts`),
    tests: ["exchange", "guards", "other-runs"].map((name) => `test/writing/${name}.test.ts`),
  },
};

/** All of them, or those that DISCWIRE_MUTATE lists with commas. */
export const chosen = (process.env.DISCWIRE_MUTATE?.split(",") ?? Object.keys(VERDICTS)).map((name) => VERDICTS[name]);
