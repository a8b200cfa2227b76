import { expect, test } from "vitest";
import { discwire } from "../support/cli.js";

/** These three print the help of the programs that they stand in for. */
const COMPATIBLE = ["cdilink", "cdparanoia", "cdda2wav"];

async function helpPages(path: string[] = []): Promise<{ name: string; text: string; isLeaf: boolean }[]> {
  const { stdout: text } = await discwire([...path, "--help"]);
  const listed = /^Commands:\n((?: {2}.*\n)+)/m.exec(text)?.[1] ?? "";
  const names = [...listed.matchAll(/^ {2}(\w[\w-]*)/gm)]
    .map(([, name]) => name)
    .filter((name) => name !== "help" && !COMPATIBLE.includes(name));
  const below = await Promise.all(names.map((name) => helpPages([...path, name])));
  return [{ name: ["discwire", ...path].join(" "), text, isLeaf: names.length === 0 }, ...below.flat()];
}

const pages = await helpPages();

test("every command's help has an example of that command", () => {
  const leaves = pages.filter(({ isLeaf }) => isLeaf);
  expect(leaves.length).toBeGreaterThan(50);
  expect(
    leaves.filter(({ name, text }) => !text.split(/^Examples?:/m)[1]?.includes(name)).map(({ name }) => name),
  ).toEqual([]);
});

test("help fits 80 columns", () => {
  const long = pages.flatMap(({ name, text }) =>
    text
      .split("\n")
      .filter((line) => line.length > 80)
      .map((line) => `${name}: ${line}`),
  );
  expect(long).toEqual([]);
});
