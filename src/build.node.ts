/** The part of `npm run build` that follows the compiler: it copies the .proto files, and bundles the command and page. */
import { chmod, cp, readFile, rm } from "node:fs/promises";
import { relative, sep } from "node:path";
import { build, type Plugin } from "esbuild";

const COMMAND_FOLDER = "src/cli";
const WORKER = "src/codecs/pool/discwire-worker.ts";

/** Code that finds a file by its own address goes on seeing the address that its module has outside the bundle. */
const keepModuleAddresses: Plugin = {
  name: "keep-module-addresses",
  setup(bundler): void {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const address = JSON.stringify(relative(COMMAND_FOLDER, path).replaceAll(sep, "/").replace(/\.ts$/, ".js"));
      const source = await readFile(path, "utf8");
      return {
        contents: source.replaceAll("import.meta.url", `new URL(${address}, import.meta.url).href`),
        loader: "ts",
      };
    });
  },
};

await cp("protocol", "dist/protocol", { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });

// Through the folders' index files, the command would otherwise load hundreds of modules before it did anything.
await rm(`dist/${COMMAND_FOLDER}`, { recursive: true, force: true });
await build({
  // The second is for tests that run a command in their own process.
  entryPoints: [`${COMMAND_FOLDER}/main.ts`, `${COMMAND_FOLDER}/run.ts`],
  outdir: `dist/${COMMAND_FOLDER}`,
  plugins: [keepModuleAddresses],
  bundle: true,
  splitting: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  logLevel: "warning",
});
await chmod(`dist/${COMMAND_FOLDER}/main.js`, 0o755);

// As one file, a thread starts sooner, and a program's own bundler can copy it as an asset.
await build({
  entryPoints: [WORKER],
  outfile: `dist/${WORKER.replace(/\.ts$/, ".js")}`,
  bundle: true,
  external: ["@hpcc-js/wasm-zstd", "zstddec"],
  format: "esm",
  target: "es2022",
  logLevel: "warning",
});

await rm("dist/page", { recursive: true, force: true });
await build({
  entryPoints: ["src/web/main.ts", "src/web/style.css", "src/web/index.html", WORKER],
  entryNames: "[name]",
  loader: { ".html": "copy" },
  outdir: "dist/page",
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
});
