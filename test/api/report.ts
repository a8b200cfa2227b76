/**
 * Writes the report of the public surface, and the list of what each entry point exports, beside this file. With
 * --check, a stale one fails. So does every warning of the extractor, a missing doc comment included.
 */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import manifest from "../../package.json";

const root = fileURLToPath(new URL("../..", import.meta.url));
const isCheck = process.argv.includes("--check");
const entries = Object.entries(manifest.exports).flatMap(([subpath, target]) =>
  typeof target === "string" ? [] : [{ name: `discwire${subpath.slice(1)}`, types: `${root}${target.types}` }],
);
const compilerOptions = { module: "NodeNext", lib: ["ESNext", "DOM"], types: ["node"], skipLibCheck: true };

function listExports() {
  // The compiler that builds the project has no API, so the extractor's own is borrowed.
  const ts = createRequire(import.meta.resolve("@microsoft/api-extractor"))("typescript");
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, root);
  const program = ts.createProgram(
    entries.map(({ types }) => types),
    options,
  );
  const checker = program.getTypeChecker();
  const sections = entries.map(({ name, types }) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)));
    return [`# ${name}`, ...symbols.map((symbol) => symbol.name).sort(), ""].join("\n");
  });
  return sections.join("\n");
}

/** One entry point may name a type that another exports, so they are examined together. */
function extract() {
  const everything = `${root}dist/everything.d.ts`;
  const lines = entries.map(
    ({ types }) => `export * from "${types.slice(root.length).replace(/^\.\/dist(.*)\.d\.ts$/, ".$1.js")}";`,
  );
  writeFileSync(everything, lines.join("\n"));
  const loud = { logLevel: ExtractorLogLevel.Error, addToApiReportFile: false };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: `${root}package.json`,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: everything,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions, files: [everything] } },
      apiReport: {
        enabled: true,
        reportFileName: "discwire",
        reportFolder: `${root}test/api`,
        reportTempFolder: tmpdir(),
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
        extractorMessageReporting: { default: loud },
        tsdocMessageReporting: { default: loud },
      },
    },
  });
  try {
    return Extractor.invoke(config, {
      localBuild: !isCheck,
      messageCallback(message) {
        message.handled = message.logLevel === "info";
      },
    });
  } finally {
    rmSync(everything);
  }
}

const listPath = `${root}test/api/exports.txt`;
const list = listExports();
if (!isCheck) writeFileSync(listPath, list);
const { errorCount, apiReportChanged } = extract();
const isStale = isCheck && (apiReportChanged || readFileSync(listPath, "utf8") !== list);
if (isStale) console.error("The public surface has changed. If that is meant, run: npm run api");
if (errorCount > 0 || isStale) process.exitCode = 1;
