// A project outside the checkout that has installed the packed package, and nothing that the package does not need.
import { execFile, execSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import manifest from "../../package.json";

const run = promisify(execFile);

const STRICT = {
  target: "ES2022",
  module: "NodeNext",
  lib: ["ES2023", "ESNext.Disposable"],
  types: ["node"],
  strict: true,
  skipLibCheck: false,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
};

/** What examples for a web page take for granted. */
export const PAGE_GLOBALS = `
  interface Navigator { serial: { requestPort(): Promise<import("discwire").WebSerialPort> } }
  declare const input: { files: FileList };
  declare const openDisc: typeof import("discwire").openDisc;
  declare const blobSource: typeof import("discwire").blobSource;`;

/** It is packed from a copy with no scripts: npm 10 would build again, under the feet of the other tests. */
function pack(root: string) {
  const copy = join(root, "checkout");
  const shipped = manifest.files.filter((name) => !name.startsWith("!")).map((name) => name.split("/")[0]);
  for (const name of [...new Set([...shipped, "README.md", "LICENSE"])].filter(existsSync))
    cpSync(name, join(copy, name), { recursive: true });
  writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  execSync(`tar -xzf ${execSync("npm pack --silent", { cwd: copy }).toString().trim()}`, { cwd: copy });
  renameSync(join(copy, "package"), join(root, "node_modules/discwire"));
  rmSync(copy, { recursive: true });
}

export function createConsumer() {
  const root = mkdtempSync(join(tmpdir(), "discwire-consumer-"));
  const write = (name: string, text: string) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  };
  /** Tests have no registry, so other packages are borrowed from the checkout. */
  const borrow = (name: string, folder = ".") => {
    const place = join(root, folder, "node_modules", name);
    mkdirSync(dirname(place), { recursive: true });
    symlinkSync(resolve("node_modules", name), place, "junction");
  };
  write("package.json", '{ "type": "module" }');
  for (const name of [...Object.keys(manifest.dependencies), "@types/node"]) borrow(name);
  pack(root);
  return {
    root,
    write,
    borrow,
    read: (name: string) => readFileSync(join(root, name), "utf8"),
    /** Compiles the TypeScript in `folder` in place, and gives the compiler's complaints. */
    async compile(folder: string, options: object = {}) {
      write(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions: { ...STRICT, ...options } }));
      const compiler = [resolve("node_modules/typescript/bin/tsc"), "--pretty", "false"];
      const { stdout, stderr } = await run(process.execPath, compiler, { cwd: join(root, folder) }).catch(
        (failure) => failure,
      );
      return `${stdout}${stderr}`;
    },
    /** Runs a compiled file in an empty folder of its own. */
    run: (file: string) => run(process.execPath, [join(root, file)], { cwd: mkdtempSync(join(root, "run-")) }),
    remove: () => rmSync(root, { recursive: true, force: true }),
  };
}

/** The TypeScript blocks of a page. One that is marked `no-run` needs hardware or files. */
export function examplesIn(page: string) {
  return [...readFileSync(page, "utf8").matchAll(/^```ts( no-run)?\n(.*?)^```/gms)].map(([, noRun, code], index) => ({
    name: `${page.replace(/\W/g, "-")}-${index + 1}`,
    code,
    runs: !noRun,
  }));
}
