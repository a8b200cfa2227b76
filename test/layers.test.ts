import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const files = ["protocol", "firmware-stubs", "src", "sim"].flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts") && !/(\.d|build\.node)\.ts$/.test(name))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
);

const codeOf = (file: string) => readFileSync(file, "utf8").replace(/^\s*(\/\*[\s\S]*?\*\/|\/\/.*)/gm, "");

function importsIn(file: string, code: string) {
  const pattern = /^(?:import|export) (type )?[^;]*?from "([^"]+)"|^import "([^"]+)"|\bimport\(\s*"([^"]+)"/gm;
  return [...code.matchAll(pattern)].map(([, typeOnly, named, bare, lazy]) => {
    const name = named ?? bare ?? lazy;
    const target = name.startsWith(".") ? posix.join(posix.dirname(file), name).replace(/\.js$/, ".ts") : name;
    return { file, target, isOurs: name.startsWith("."), typeOnly: Boolean(typeOnly), eager: !lazy && !typeOnly };
  });
}
type Import = ReturnType<typeof importsIn>[number];

const imports = files.flatMap((file) => importsIn(file, codeOf(file)));
const offenders = (broken: (entry: Import) => boolean) =>
  imports.filter(broken).map(({ file, target }) => `${file} -> ${target}`);

/** From the ground up. A folder may use only the floors below its own. */
const FLOORS = [
  ["protocol", "firmware-stubs"],
  ["src/core"],
  ["src/codecs"],
  ["src/disc", "src/link"],
  ["src/mmc", "src/cdi"],
  ["src/drive"],
  ["src/audio", "src/pce"],
  ["sim", "src/bridge", "src/recording"],
  ["src/open"],
  ["src/cli", "src/web", "src/entries"],
];
const folderOf = (file: string) => /^(src\/[^/]+(?=\/)|(?!src)[^/]+)/.exec(file)?.[0] ?? "src/entries";
const floorOf = (file: string) => FLOORS.findIndex((floor) => floor.includes(folderOf(file)));
const crosses = ({ file, target, isOurs }: Import) => isOurs && folderOf(file) !== folderOf(target);
const climbs = (entry: Import) => crosses(entry) && floorOf(entry.target) >= floorOf(entry.file);
const passesDoor = (entry: Import) => crosses(entry) && !/\/index(\.node)?\.ts$/.test(entry.target);

/** Rings of files that load each other, whether at once or later. */
function cyclesOf(all: Import[]) {
  const next = new Map<string, string[]>();
  for (const { file, target, isOurs, typeOnly } of all) {
    if (isOurs && !typeOnly) next.set(file, [...(next.get(file) ?? []), target]);
  }
  const [cycles, done] = [[] as string[], new Set<string>()];
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(" -> "));
    if (path.includes(file) || done.has(file)) return;
    for (const target of next.get(file) ?? []) visit(target, [...path, file]);
    done.add(file);
  };
  for (const file of next.keys()) visit(file, []);
  return cycles;
}

test("each folder has a floor, and imports only from those below it", () => {
  expect(imports.length).toBeGreaterThan(1000);
  expect(files.filter((file) => floorOf(file) < 0)).toEqual([]);
  expect(offenders(climbs)).toEqual([]);
});

test("a folder is entered only through its index files", () => {
  expect(offenders(passesDoor)).toEqual([]);
});

test("no files load each other in a ring", () => {
  expect(cyclesOf(imports)).toEqual([]);
  expect(files.filter((file) => /\bimport\(\s*[^"\s]/.test(codeOf(file)))).toEqual([]);
});

test("the rules catch what they are for", () => {
  const [upward, hidden] = importsIn(
    "src/mmc/a.ts",
    'import { b } from "../audio/index.js";\nawait import("../disc/b.js");',
  );
  expect([climbs(upward), passesDoor(upward), climbs(hidden), passesDoor(hidden)]).toEqual([true, false, false, true]);
  const ring = [hidden, ...importsIn("src/disc/b.ts", 'export * from "../mmc/a.js";')];
  expect(cyclesOf(ring)).toEqual(["src/mmc/a.ts -> src/disc/b.ts -> src/mmc/a.ts"]);
});

const NATIVE = /^(serialport|koffi|@serialport\/|@grpc\/)/;
const isForNode = (file: string) => /\.node\.ts$|\/(linux|windows|macos)\.ts$|^src\/(cli|entries\/node)\//.test(file);

test("only files named for Node or for a system use Node", () => {
  expect(
    offenders(
      ({ file, target }) =>
        !isForNode(file) && (target.startsWith("node:") || NATIVE.test(target) || isForNode(target)),
    ),
  ).toEqual([]);
  expect(files.filter((file) => !isForNode(file) && /(?<![\w/-])(Buffer|process)\.\w/.test(codeOf(file)))).toEqual([]);
});

test("portable code reaches Node's own modules in one place only", () => {
  expect(files.filter((file) => codeOf(file).includes("getBuiltinModule"))).toEqual(["src/core/builtin.ts"]);
});

test("native modules load on first use", () => {
  expect(offenders(({ target, eager }) => eager && /^(serialport|koffi)$/.test(target))).toEqual([]);
});

test("the libraries speak of their own options, and not of flags or commands", () => {
  const WORDING =
    /(?<![\w)\]-])--[a-z]{2,}|\s-nostub\b|`(discwire|cdi|rom|disc|drive|rip|bram) [a-z]+\\?`|`discwire |DISCWIRE_[A-Z_]+ to/;
  const libraries = files.filter((file) => !/^src\/(cli|web)\//.test(file));
  const strings = (file: string) => codeOf(file).match(/"(?:[^"\\\n]|\\.)*"|`(?:[^`\\]|\\.)*`/g) ?? [];
  const found = libraries.flatMap((file) =>
    strings(file)
      .filter((text) => WORDING.test(text.slice(1)))
      .map((text) => `${file}: ${text.slice(0, 100)}`),
  );
  expect(found).toEqual([]);
});
