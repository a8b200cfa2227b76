import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { afterAll, describe, expect, test } from "vitest";
import manifest from "../../package.json";
import { declarationsOf, promiseOf } from "../api/promise.js";
import { createConsumer, examplesIn, PAGE_GLOBALS } from "../support/consumer.js";

const consumer = createConsumer();
afterAll(consumer.remove);

const entries = Object.keys(manifest.exports)
  .filter((subpath) => !subpath.endsWith(".json"))
  .map((subpath) => `discwire${subpath.slice(1)}`);

describe("a strict project, with neither msw nor skipLibCheck", () => {
  const programs = readdirSync("test/sdk/program").map((file) => file.replace(/\.ts$/, ""));

  test("compiles against every entry point", async () => {
    for (const name of programs)
      consumer.write(`program/${name}.ts`, readFileSync(`test/sdk/program/${name}.ts`, "utf8"));
    consumer.write("program/all.ts", entries.map((entry, at) => `export * as entry${at} from "${entry}";`).join("\n"));
    expect(await consumer.compile("program")).toBe("");
  });

  test.each(programs)("does what the commands do: %s", async (name) => {
    await expect(consumer.run(`program/${name}.js`)).resolves.toMatchObject({ stderr: "" });
  });

  test("may pass any text as an error code, unless it asks for them to be checked", async () => {
    const use = `import { DiscwireError, isDiscwireError } from "discwire";
      isDiscwireError(new DiscwireError("disk-full", ""), "disk-ful");`;
    consumer.write("open/codes.ts", `${use}\nisDiscwireError(0, String(1));`);
    consumer.write(
      "closed/codes.ts",
      `${use}\ndeclare module "discwire" { interface ErrorCodeChecks { strict: true } }`,
    );
    expect(await consumer.compile("open", { noEmit: true, skipLibCheck: true })).toBe("");
    expect(await consumer.compile("closed", { noEmit: true, skipLibCheck: true })).toMatch(
      /^[^\n]*"disk-ful"[^\n]*\n$/,
    );
  });
});

describe("release a65fe47", () => {
  const report = (entry: string) => `test/api/released/${entry.replace("/", "-")}.api.md`;
  const released = ["discwire", "discwire/node", "discwire/sim", "discwire/testing"];
  const examples = examplesIn("test/api/released/examples.md");
  const lenient = { skipLibCheck: true, verbatimModuleSyntax: false, lib: ["ESNext", "DOM"] };

  test("its API reports still describe the package", async () => {
    consumer.borrow("msw", "reports");
    const shared = declarationsOf(report("discwire")).names;
    for (const [at, entry] of released.entries())
      consumer.write(`reports/${at}.ts`, promiseOf(report(entry), entry, shared));
    consumer.write("reports/unexported.d.ts", readFileSync("test/api/released/unexported.d.ts", "utf8"));
    expect(await consumer.compile("reports", { ...lenient, noEmit: true })).toBe("");
  });

  test("its examples still compile", async () => {
    consumer.borrow("msw");
    for (const { name, code } of examples) consumer.write(`released/${name}.ts`, code);
    consumer.write("released/page.d.ts", PAGE_GLOBALS);
    expect(await consumer.compile("released", { ...lenient, noUncheckedIndexedAccess: false })).toBe("");
  });

  test.concurrent.each(examples.filter(({ runs }) => runs))("$name still runs", async ({ name }) => {
    await expect(consumer.run(`released/${name}.js`)).resolves.toMatchObject({ stderr: "" });
  });
});

describe("a browser's bundle", () => {
  async function bundle(contents: string) {
    const { outputFiles } = await build({
      stdin: { contents, resolveDir: consumer.root },
      bundle: true,
      minify: true,
      format: "esm",
      platform: "browser",
      write: false,
      logLevel: "silent",
    });
    return outputFiles[0];
  }

  test.each([
    ["lba", "discwire/disc", 3000],
    ["lba", "discwire", 3000],
    ["connectPlayer, openWebSerialLink", "discwire/cdi", 120_000],
  ])("of %s from %s is under %i bytes", async (names, entry, most) => {
    expect((await bundle(`export { ${names} } from "${entry}";`)).contents.length).toBeLessThan(most);
  });

  test.each(entries.filter((entry) => !/node|testing/.test(entry)))(
    "of all of %s needs nothing of Node",
    async (entry) => {
      expect((await bundle(`export * from "${entry}";`)).text).not.toContain('"node:');
    },
  );
});

test("no link in the packed pages is dead", () => {
  const packed = join(consumer.root, "node_modules/discwire");
  const pages = readdirSync(packed, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".md"));
  const dead = pages.flatMap((page) =>
    [...readFileSync(join(packed, page), "utf8").matchAll(/\]\((?!\w+:)([^)#]+)/g)]
      .filter(([, file]) => !existsSync(join(packed, dirname(page), file)))
      .map(([, file]) => `${page}: ${file}`),
  );
  expect(pages.length).toBeGreaterThan(20);
  expect(dead).toEqual([]);
});
