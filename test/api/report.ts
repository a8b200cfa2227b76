/**
 * Writes the report of the public surface, and the list of what each entry point exports, beside this file. With
 * --check, a stale one fails. So does every warning of the extractor, a missing doc comment included.
 */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import { COMPILER_OPTIONS, ENTRIES, ROOT, readSurface } from "./surface.js";

const isCheck = process.argv.includes("--check");

/** One entry point may name a type that another exports, so they are examined together. */
function extract() {
  const everything = `${ROOT}dist/everything.d.ts`;
  const lines = ENTRIES.map(({ types }) => `export * from "${types.replace(/^\.\/dist(.*)\.d\.ts$/, ".$1.js")}";`);
  writeFileSync(everything, lines.join("\n"));
  const loud = { logLevel: ExtractorLogLevel.Error, addToApiReportFile: false };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: `${ROOT}package.json`,
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: everything,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions: COMPILER_OPTIONS, files: [everything] } },
      apiReport: {
        enabled: true,
        reportFileName: "discwire",
        reportFolder: `${ROOT}test/api`,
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

const listPath = `${ROOT}test/api/exports.txt`;
const list = readSurface()
  .map(({ name, exports }) => [`# ${name}`, ...exports.map((each) => each.name), ""].join("\n"))
  .join("\n");
if (!isCheck) writeFileSync(listPath, list);
const { errorCount, apiReportChanged } = extract();
const isStale = isCheck && (apiReportChanged || readFileSync(listPath, "utf8") !== list);
if (isStale) console.error("The public surface has changed. If that is meant, run: npm run api");
if (errorCount > 0 || isStale) process.exitCode = 1;
