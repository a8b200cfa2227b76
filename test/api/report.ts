/** Writes a report of each entry point's public surface beside this file. With --check, a changed surface fails. */
import { readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import manifest from "../../package.json";

const root = fileURLToPath(new URL("../..", import.meta.url));
const isCheck = process.argv.includes("--check");
const silent = { default: { logLevel: ExtractorLogLevel.None } };

for (const [subpath, target] of Object.entries(manifest.exports)) {
  if (typeof target === "string") continue;
  const name = `discwire${subpath.slice(1).replace("/", "-")}`;
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: `${root}package.json`,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: `${root}${target.types}`,
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: "NodeNext", lib: ["ESNext", "DOM"], types: ["node"], skipLibCheck: true },
          files: [`${root}${target.types}`],
        },
      },
      apiReport: { enabled: true, reportFileName: name, reportFolder: `${root}test/api`, reportTempFolder: tmpdir() },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: !isCheck,
    messageCallback(message) {
      message.handled = message.logLevel === "info";
    },
  });
  const report = readFileSync(`${root}test/api/${name}.api.md`, "utf8");
  const undocumented = [...report.matchAll(/^\/\/ @public \(undocumented\)\n(.*)/gm)].map(([, line]) => line);
  for (const line of undocumented) console.error(`${name}: no doc comment on: ${line}`);
  if (isCheck && !succeeded) console.error(`The surface of ${name} has changed. If that is meant, run: npm run api`);
  if (undocumented.length > 0 || (isCheck && !succeeded)) process.exitCode = 1;
}
