/** Bundles the page into dist/page. `npm run build` runs it after the compiler. */
import { rm } from "node:fs/promises";
import { build } from "esbuild";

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
