/** The part of `npm run build` that follows the compiler: it copies the .proto files and bundles the page. */
import { cp, rm } from "node:fs/promises";
import { build } from "esbuild";

await cp("protocol", "dist/protocol", { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
await rm("dist/page", { recursive: true, force: true });
await build({
  entryPoints: ["src/web/main.ts", "src/web/style.css", "src/web/index.html"],
  loader: { ".html": "copy" },
  outdir: "dist/page",
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
});
