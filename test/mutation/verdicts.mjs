/** The files that decide whether something is verified, confirmed, accurate or safe to write, with their own tests. */
export const VERDICTS = {
  writing: {
    files: ["permission", "places", "exchange", "journal"].map((name) => `src/core/output/${name}.node.ts`),
    tests: ["exchange", "guards", "other-runs"].map((name) => `test/writing/${name}.test.ts`),
  },
  player: {
    files: ["rom-verdict", "nvram/chip", "files/unfinished-copy"].map((name) => `src/cdi/${name}.ts`),
    tests: ["test/cdi/verdicts.test.ts"],
  },
  drive: {
    files: ["audio/verdict", "data/verdict", "reading/history", "reading/timings"].map(
      (name) => `src/drive/${name}.ts`,
    ),
    tests: ["verdicts", "data-verdict", "reading"].map((name) => `test/drive/${name}.test.ts`),
  },
  audio: {
    files: ["accuraterip/verdict", "ctdb/verdict", "rip/status", "rip/succession"].map(
      (name) => `src/audio/${name}.ts`,
    ),
    tests: ["test/audio/verdicts.test.ts", "test/audio/succession.test.ts"],
  },
  discs: {
    files: [
      "verify/match",
      "verify/verdict",
      "collections/status",
      "filesystems/extract/links.node",
      "convert/own-source.node",
    ].map((name) => `src/disc/${name}.ts`),
    tests: ["verify/verdict", "filesystems/links", "own-source"].map((name) => `test/disc/${name}.test.ts`),
  },
  packing: {
    files: ["src/codecs/hunks/pack-checked.ts", "src/disc/images/chd/data-hash.ts"],
    tests: ["test/codecs/hunks.test.ts", "test/disc/images/chd/data-hash.test.ts"],
  },
  saves: {
    files: ["src/pce/saves/lossless.ts", "src/pce/saves/rolling-backups.ts"],
    tests: ["test/pce/save-guards.test.ts"],
  },
};

/** All of them, or those that DISCWIRE_MUTATE lists with commas. */
export const chosen = (process.env.DISCWIRE_MUTATE?.split(",") ?? Object.keys(VERDICTS)).map((name) => VERDICTS[name]);
