import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";

test("the builders bundle for a browser, and run with nothing of Node's", async () => {
  const contents = `
    import { buildCdiDisc, buildIsoImage } from "./sim/disc/build-files.ts";
    import { openFileSystem } from "./src/disc/filesystems/filesystem.ts";
    const files = { "A/B.TXT": "hello" };
    globalThis.result = openFileSystem(buildCdiDisc({ files })).then(async (system) =>
      [new TextDecoder().decode(await system.readFile("a/b.txt")), buildIsoImage({ files }).length].join());`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    write: false,
    platform: "browser",
    target: "es2022",
  });
  const page = { atob, TextDecoder, TextEncoder, MessageChannel, performance, result: undefined };
  runInNewContext(outputFiles[0].text, page);
  expect(await page.result).toBe(`hello,${23 * 2048}`);
});
