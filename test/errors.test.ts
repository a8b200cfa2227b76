import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ERROR_CATALOGUE } from "../protocol/errors/catalogue.js";
import { Os9Error } from "../protocol/os9.js";
import { os9Failure } from "../src/cdi/os9-calls.js";
import { errorList } from "./api/error-list.js";
import { discwire } from "./support/cli.js";
import { scratchFolder } from "./support/files.js";

const codes = Object.values(ERROR_CATALOGUE).flatMap((part) => Object.keys(part));

test("each code is listed once, and the source uses it", () => {
  const source = ["protocol", "src", "sim"]
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name}`))
    .filter((file) => file.endsWith(".ts") && !/^protocol.errors|advice/.test(file))
    .map((file) => readFileSync(file, "utf8"))
    .join("\n");
  const composed = [...Object.values(Os9Error), 1].map((number) => os9Failure("", number).code);
  expect(new Set(codes).size).toBe(codes.length);
  expect(codes.filter((code) => code.startsWith("os9-")).sort()).toEqual(composed.sort());
  expect(codes.filter((code) => !/^(os9|sector)-/.test(code) && !source.includes(`"${code}"`))).toEqual([]);
});

test("the manual's list of codes is the catalogue; `npm run docs` renews it", () => {
  expect(readFileSync("docs/errors.md", "utf8").replaceAll("\r", "")).toBe(errorList());
});

test.each([
  [["disc", "info", "absent.cue", "--json"], 1, "file-missing", null],
  [["disc", "info", "--json"], 2, "usage", "Add --help to see the usage."],
  [["cdi", "info", "--json", "--port", "tcp:nowhere"], 2, "usage", "Write it as tcp:HOST:PORT."],
])("%j prints its failure as JSON", async (args, status, code, hint) => {
  const result = await discwire(args, { cwd: scratchFolder() });
  expect([result.status, result.json()]).toEqual([status, { error: { code, message: expect.any(String), hint } }]);
  expect(result.stderr).toContain(result.json().error.message);
});

test("so does an interrupted command, but not one that was given a file called --json", async () => {
  const stopped = await discwire(["cdi", "info", "--port", "sim", "--json"], { signal: AbortSignal.abort() });
  expect([stopped.status, stopped.json().error.code]).toEqual([130, "interrupted"]);
  expect(await discwire(["disc", "info", "--", "--json"])).toMatchObject({ status: 1, stdout: "" });
});
