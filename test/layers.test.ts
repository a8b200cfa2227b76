import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const files = ["protocol", "firmware-stubs/built", "src", "sim"].flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
);

const imports = files.flatMap((file) =>
  [
    ...readFileSync(file, "utf8").matchAll(/^(?:import|export) (type )?[^;]*?from "([^"]+)"|\bimport\("([^"]+)"\)/gm),
  ].map(([, typeOnly, eager, lazy]) => {
    const name = eager ?? lazy;
    const target = name.startsWith(".") ? posix.join(posix.dirname(file), name).replace(/\.js$/, ".ts") : name;
    return { file, target, eager: eager !== undefined && !typeOnly };
  }),
);

const LAYERS = [/^(protocol|firmware-stubs)\//, /^src\/(?!cli\/|web\/)/, /^sim\//, /^src\/(cli|web)\//];
const layerOf = (file: string) => LAYERS.findIndex((layer) => layer.test(file));
const NATIVE = /^(serialport|koffi|@serialport\/|@grpc\/)/;
const isForNode = (file: string) => /\.node\.ts$|\/(linux|windows|macos)\.ts$|^src\/cli\//.test(file);
const offenders = (broken: (entry: (typeof imports)[number]) => boolean) =>
  imports.filter(broken).map(({ file, target }) => `${file} -> ${target}`);

test("imports point one way: protocol, libraries, simulator, applications", () => {
  expect(imports.length).toBeGreaterThan(1000);
  expect(offenders(({ file, target }) => layerOf(target) > layerOf(file))).toEqual([]);
});

test("only files named for Node or for a system use Node", () => {
  expect(
    offenders(
      ({ file, target }) =>
        !isForNode(file) && (target.startsWith("node:") || NATIVE.test(target) || isForNode(target)),
    ),
  ).toEqual([]);
  const code = (file: string) => readFileSync(file, "utf8").replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, "");
  expect(files.filter((file) => !isForNode(file) && /(?<![\w/-])(Buffer|process)\.\w/.test(code(file)))).toEqual([]);
});

test("native modules load on first use", () => {
  expect(offenders(({ target, eager }) => eager && /^(serialport|koffi)$/.test(target))).toEqual([]);
});
