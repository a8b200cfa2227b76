/** The part of `npm run build` that follows the compiler: it copies the .proto files, and bundles the command and page. */

import { readFileSync } from "node:fs";
import { chmod, cp, rm } from "node:fs/promises";
import { dirname, posix, relative, resolve, sep } from "node:path";
import { build, type Plugin } from "esbuild";

const COMMAND_FOLDER = "src/cli";
const WORKER = "src/codecs/pool/discwire-worker.ts";

const INDEX_IMPORT = /^(import|export) \{([^}]*)\} from "(\.[^"]*\/index(?:\.node)?)\.js";/gm;
const RE_EXPORT = /^export \{([^}]*)\} from "(\.[^"]*)";/gm;

const valuesIn = (list: string): string[] =>
  list
    .split(",")
    .map((name) => name.trim())
    .filter((name) => name !== "" && !name.startsWith("type "));

/** The bundler would put all that an index file offers into one piece, and a command would load the whole of it. */
function passIndexFiles(source: string, path: string): string {
  return source.replace(INDEX_IMPORT, (_, keyword: string, list: string, index: string) => {
    const offers = [...readFileSync(resolve(dirname(path), `${index}.ts`), "utf8").matchAll(RE_EXPORT)];
    const statements = valuesIn(list).map((name) => {
      const home = offers.find(([, offered]) => valuesIn(offered!).includes(name.split(" ")[0]!))?.[2];
      return `${keyword} { ${name} } from "${home ? `${posix.dirname(index)}/${home}` : `${index}.js`}";`;
    });
    return statements.join(" ");
  });
}

/** Code that finds a file by its own address goes on seeing the address that its module has outside the bundle. */
function keepAddress(source: string, path: string): string {
  const address = JSON.stringify(relative(COMMAND_FOLDER, path).replaceAll(sep, "/").replace(/\.ts$/, ".js"));
  return source.replaceAll("import.meta.url", `new URL(${address}, import.meta.url).href`);
}

const commandSources: Plugin = {
  name: "command-sources",
  setup(bundler): void {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: keepAddress(passIndexFiles(readFileSync(path, "utf8"), path), path),
      loader: "ts",
    }));
  },
};

await cp("protocol", "dist/protocol", { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });

// Through the folders' index files, the command would otherwise load hundreds of modules before it did anything.
await rm(`dist/${COMMAND_FOLDER}`, { recursive: true, force: true });
await build({
  // The second is for tests that run a command in their own process.
  entryPoints: [`${COMMAND_FOLDER}/main.ts`, `${COMMAND_FOLDER}/run.ts`],
  outdir: `dist/${COMMAND_FOLDER}`,
  plugins: [commandSources],
  bundle: true,
  splitting: true,
  // Every command needs commander, and finding and loading its files would be a quarter of the start-up.
  external: Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies)
    .filter((name) => name !== "commander")
    .concat("msw"),
  banner: { js: "const require = (name) => process.getBuiltinModule(name);" },
  platform: "node",
  format: "esm",
  target: "node20",
  logLevel: "warning",
});
await cp("node_modules/commander/LICENSE", `dist/${COMMAND_FOLDER}/commander.LICENSE`);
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
